// Runs the kernel against libcrypto: harness COUNT SEED [PRIME_BITS...]
// Under valgrind, every secret is marked undefined, so that a branch or an address that depends on one is reported.
#include <openssl/bn.h>
#include <stdio.h>
#include <stdlib.h>
#include <valgrind/memcheck.h>

#include <algorithm>
#include <random>
#include <vector>

#include "../../native/kernel.h"

using Bytes = std::vector<uint8_t>;

static std::mt19937_64 rng;
static BN_CTX* ctx;
static std::vector<BIGNUM*> numbers;

static BIGNUM* number() { return numbers.emplace_back(BN_new()); }

static Bytes randomBytes(size_t length) {
  Bytes bytes(length);
  for (auto& byte : bytes) byte = rng();
  return bytes;
}

static Bytes secret(Bytes bytes) {
  VALGRIND_MAKE_MEM_UNDEFINED(bytes.data(), bytes.size());
  return bytes;
}

// The first prime below a number of this size: all ones, one and then zeros, or random.
static BIGNUM* prime(int bits, int shape) {
  BIGNUM* p = number();
  Bytes bytes = shape == 2 ? randomBytes(bits / 8 + 1) : Bytes(bits / 8 + 1, shape == 0 ? 0xff : 0);
  bytes[bytes.size() - 3] = rng() | 1;
  BN_mask_bits(BN_bin2bn(bytes.data(), bytes.size(), p), bits);
  BN_set_bit(p, bits - 1);
  BN_set_bit(p, 0);
  while (BN_check_prime(p, ctx, nullptr) != 1) BN_sub_word(p, 2);
  return p;
}

struct TestKey {
  BIGNUM *p, *q, *n = number(), *dp = number(), *dq = number(), *qinv = number();
  BIGNUM* e = number();
  Key native;
  bool isRsa;

  // With `odd`, the exponents are not RSA's but extreme or random, which the kernel must raise to just the same.
  TestKey(BIGNUM* p, BIGNUM* q, size_t primeBytes, bool odd) : p(p), q(q), isRsa(!odd) {
    BN_set_word(e, 65537);
    BN_mul(n, p, q, ctx);
    BN_mod_inverse(qinv, q, p, ctx);
    for (auto [d, m] : {std::pair{dp, p}, std::pair{dq, q}}) {
      BIGNUM* order = BN_copy(number(), m);
      BN_sub_word(order, 1);
      if (isRsa && BN_mod_inverse(d, e, order, ctx)) continue;
      isRsa = false;
      BN_bin2bn(randomBytes(primeBytes).data(), primeBytes, d);
      BN_mask_bits(d, BN_num_bits(m) - 1);
      if (d == dp) BN_sub_word(BN_copy(d, m), 2);
      BN_set_bit(d, 0);
    }
    Bytes all(5 * primeBytes);
    size_t at = 0;
    for (const BIGNUM* part : {p, q, dp, dq, qinv}) at += BN_bn2binpad(part, &all[at], primeBytes);
    loadKey(native, secret(all).data(), primeBytes, BN_num_bytes(n));
    renew();
  }

  void renew() { renewBlinding(native, secret(randomBytes(4 * native.primeBytes)).data()); }

  Bytes input() {
    Bytes bytes = randomBytes(native.modulusBytes);
    BIGNUM* c = BN_bin2bn(bytes.data(), bytes.size(), nullptr);
    switch (rng() % 24) {
      case 0: BN_zero(c); break;
      case 1: BN_one(c); break;
      case 2: BN_sub_word(BN_copy(c, n), 1); break;
      case 3: BN_copy(c, p); break;
      case 4: BN_sub(c, n, q); break;
      case 5: BN_zero(c), BN_set_bit(c, 1 + rng() % (BN_num_bits(n) - 1)), BN_sub_word(c, 1); break;
      case 6: BN_mask_bits(c, rng() % BN_num_bits(n)); break;
    }
    BN_mod(c, c, n, ctx);
    BN_bn2binpad(c, bytes.data(), bytes.size());
    BN_free(c);
    return bytes;
  }

  // Only one number below n gives the input back, and only one has both residues.
  bool isAnswer(const Bytes& input, Bytes& output) {
    VALGRIND_MAKE_MEM_DEFINED(output.data(), output.size());
    BN_CTX_start(ctx);
    BIGNUM *c = BN_CTX_get(ctx), *m = BN_CTX_get(ctx), *expected = BN_CTX_get(ctx), *actual = BN_CTX_get(ctx);
    BN_bin2bn(input.data(), input.size(), c);
    bool right = BN_cmp(BN_bin2bn(output.data(), output.size(), m), n) < 0;
    if (isRsa) right = right && BN_mod_exp(actual, m, e, n, ctx) && BN_cmp(actual, c) == 0;
    for (auto [d, prime] : {std::pair{dp, p}, std::pair{dq, q}}) {
      if (isRsa) break;
      BN_mod_exp(expected, c, d, prime, ctx);
      BN_mod(actual, m, prime, ctx);
      right = right && BN_cmp(expected, actual) == 0;
    }
    BN_CTX_end(ctx);
    return right;
  }
};

// Keys whose longer prime has this size: balanced and not, with either prime the larger.
static std::vector<TestKey> keysOf(int bits) {
  // Finding a large prime under valgrind takes minutes, and the kernel's path is the same for any value.
  const int real = RUNNING_ON_VALGRIND ? 96 : bits;
  BIGNUM *ones = prime(real, 0), *zeros = prime(real, 1), *random = prime(real, 2), *shorter = prime(real * 3 / 4 - 3, 2), *tiny = prime(61, 2);
  std::vector<TestKey> keys;
  for (auto [p, q] : {std::pair{ones, random}, {zeros, ones}, {random, zeros}, {random, shorter}, {shorter, ones}, {tiny, random}, {ones, tiny}}) {
    keys.emplace_back(p, q, (bits + 7) / 8, keys.size() == 2);
    if (RUNNING_ON_VALGRIND) break;
  }
  return keys;
}

int main(int argc, char** argv) {
  rng.seed(atol(argv[2]));
  ctx = BN_CTX_new();
  long checked = 0, wrong = 0;
  for (int arg = 3; arg < argc; arg++) {
    std::vector<TestKey> keys = keysOf(atoi(argv[arg]));
    for (long left = atol(argv[1]); left > 0;) {
      const int count = left == 1 || rng() % 8 == 0 ? 1 : 2;
      TestKey* chosen[2];
      Bytes inputs[2], hidden[2], outputs[2];
      Request requests[2];
      for (int i = 0; i < count; i++) {
        chosen[i] = &keys[rng() % keys.size()];
        if (rng() % 256 == 0) chosen[i]->renew();
        inputs[i] = chosen[i]->input();
        hidden[i] = secret(inputs[i]);
        outputs[i].resize(inputs[i].size());
        requests[i] = {&chosen[i]->native, hidden[i].data(), outputs[i].data()};
      }
      privateOperation(requests, count);
      for (int i = 0; i < count; i++, left--, checked++) wrong += !chosen[i]->isAnswer(inputs[i], outputs[i]);
    }
  }
  printf("%ld checked, %ld wrong\n", checked, wrong);
  std::for_each(numbers.begin(), numbers.end(), BN_free);
  BN_CTX_free(ctx);
  return wrong > 0;
}
