// Runs a back end against libcrypto: harness BACK_END COUNT SEED BITS...
// For each size it makes COUNT operations, half of them private, and tests some primes and composites.
// Under valgrind, every secret is marked undefined, so that a branch or an address that depends on one is reported.
#include <openssl/bn.h>
#include <stdio.h>
#include <stdlib.h>
#include <valgrind/memcheck.h>
#include <xmmintrin.h>

#include <algorithm>
#include <deque>
#include <random>
#include <vector>

#include "../../native/kernel/processor.h"
#include "../../native/kernel/sieve.h"

using Bytes = std::vector<uint8_t>;

static const BackEnd* backEnd;
static std::mt19937_64 rng;
static BN_CTX* ctx;
static std::vector<BIGNUM*> numbers;
static long checked, wrong;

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

static void secretRandom(uint8_t* out, size_t length) { memcpy(out, secret(randomBytes(length)).data(), length); }

static Bytes bytesOf(const BIGNUM* value, size_t length) {
  Bytes bytes(length);
  BN_bn2binpad(value, bytes.data(), length);
  return bytes;
}

static void expect(bool right, const char* what) {
  if (!right && wrong++ < 5) fprintf(stderr, "wrong: %s\n", what);
}

enum Shape { kOnes, kZeros, kRandom };

// The first prime below a number of this size and shape. Under valgrind, where a search takes minutes and the path is
// the same for any value, just that odd number.
static BIGNUM* prime(int bits, Shape shape) {
  Bytes bytes = shape == kRandom ? randomBytes(bits / 8 + 1) : Bytes(bits / 8 + 1, shape == kOnes ? 0xff : 0);
  bytes[bytes.size() - 3] = rng() | 1;
  BIGNUM* p = BN_bin2bn(bytes.data(), bytes.size(), number());
  BN_mask_bits(p, bits);
  for (int bit : {bits - 1, bits - 2, 0}) BN_set_bit(p, bit);
  while (!RUNNING_ON_VALGRIND && (BN_mod_word(p, 3) != 2 || BN_check_prime(p, ctx, nullptr) != 1)) BN_sub_word(p, 2);
  return p;
}

struct TestKey {
  BIGNUM *p, *q, *n = number(), *e = number();
  BN_MONT_CTX* mont = BN_MONT_CTX_new();
  size_t bytes;
  PublicKey publicKey;
  PrivateKey privateKey;

  // It takes the first odd exponent from `exponent` that suits the primes.
  TestKey(BIGNUM* p, BIGNUM* q, uint32_t exponent) : p(p), q(q) {
    BIGNUM *dp = number(), *dq = number(), *qinv = number(), *order = number();
    const auto invert = [&](BIGNUM* d, BIGNUM* prime) { return BN_sub_word(BN_copy(order, prime), 1) && BN_mod_inverse(d, e, order, ctx); };
    while (!(BN_set_word(e, exponent) && invert(dp, p) && invert(dq, q))) exponent += 2;
    BN_mul(n, p, q, ctx);
    BN_mod_inverse(qinv, q, p, ctx);
    BN_MONT_CTX_set(mont, n, ctx);
    bytes = BN_num_bytes(n);
    const size_t primeBytes = std::max(BN_num_bytes(p), BN_num_bytes(q));
    Bytes all;
    for (const BIGNUM* part : {p, q, dp, dq, qinv}) {
      for (uint8_t byte : bytesOf(part, primeBytes)) all.push_back(byte);
    }
    backEnd->loadPublicKey(publicKey, bytesOf(n, bytes).data(), bytes, exponent);
    privateKey.publicKey = publicKey;
    backEnd->loadPrivateKey(privateKey, secret(all).data(), primeBytes);
    // A longer exponent only goes round the same loop more often.
    if (RUNNING_ON_VALGRIND) privateKey.exponentBits = 64;
  }

  ~TestKey() { BN_MONT_CTX_free(mont); }

  Bytes input() {
    BIGNUM* c = BN_bin2bn(randomBytes(bytes).data(), bytes, nullptr);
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
    const Bytes result = bytesOf(c, bytes);
    BN_free(c);
    return result;
  }

  // Only one number below n has this power, so it also judges a private result.
  bool raisesTo(const Bytes& base, const Bytes& power) {
    BIGNUM* value = BN_bin2bn(base.data(), base.size(), nullptr);
    const bool right = BN_cmp(value, n) < 0 && BN_mod_exp_mont(value, value, e, n, ctx, mont) && bytesOf(value, bytes) == power;
    BN_free(value);
    return right;
  }
};

// One call with this many requests, each on any of the keys.
static void operate(std::deque<TestKey>& keys, int count, bool isPrivate) {
  std::vector<TestKey*> chosen;
  std::vector<Bytes> inputs, hidden, outputs;
  std::vector<Request<PublicKey>> publics;
  std::vector<Request<PrivateKey>> privates;
  Bytes confirmed(count);
  const bool oneKey = rng() % 4 == 0;
  for (int i = 0; i < count; i++) {
    TestKey* key = oneKey && i > 0 ? chosen[0] : &keys[rng() % keys.size()];
    chosen.push_back(key);
    const uint8_t* input = hidden.emplace_back(secret(inputs.emplace_back(key->input()))).data();
    uint8_t* output = outputs.emplace_back(key->bytes).data();
    publics.push_back({&key->publicKey, input, output, nullptr});
    privates.push_back({&key->privateKey, input, output, &confirmed[i]});
  }
  if (isPrivate) backEnd->privateOperations(privates.data(), count, secretRandom);
  else backEnd->publicOperations(publics.data(), count);
  checked += count;
  if (RUNNING_ON_VALGRIND) return;
  for (int i = 0; i < count; i++) {
    if (isPrivate) expect(confirmed[i] == 1 && chosen[i]->raisesTo(outputs[i], inputs[i]), "a private operation");
    else expect(chosen[i]->raisesTo(inputs[i], outputs[i]), "a public operation");
  }
}

// A fault in one key's memory must erase that key's result, and no other.
static void injectFaults(TestKey& sound, TestKey& victim) {
  PrivateKey& key = victim.privateKey;
  for (uint64_t* limb : {key.exponents[1] + 3, key.primes[0].n + 2, key.basis[0], key.blindings[1].unblind + 5}) {
    const Bytes input = randomBytes(victim.bytes - 1);
    Bytes block(1, 0), outputs[2] = {Bytes(sound.bytes), Bytes(sound.bytes, 1)}, confirmed(2);
    block.insert(block.end(), input.begin(), input.end());
    const Request<PrivateKey> requests[] = {{&sound.privateKey, block.data(), outputs[0].data(), &confirmed[0]},
                                            {&key, block.data(), outputs[1].data(), &confirmed[1]}};
    backEnd->privateOperations(requests, 2, secretRandom);
    const PrivateKey before = key;
    *limb ^= 16;
    backEnd->privateOperations(requests, 2, secretRandom);
    expect(confirmed == Bytes{1, 0} && sound.raisesTo(outputs[0], block) && outputs[1] == Bytes(victim.bytes), "a fault");
    key = before;
  }
}

// FIPS 186-5, B.3.1, step 4, as it is written.
static bool passesRound(const BIGNUM* w, const BIGNUM* b) {
  BIGNUM *last = BN_copy(number(), w), *m = number(), *z = number();
  BN_sub_word(last, 1);
  int a = 1;
  while (!BN_is_bit_set(last, a)) a++;
  BN_rshift(m, last, a);
  BN_mod_exp(z, b, m, w, ctx);
  if (BN_is_one(z)) return true;
  for (int j = 1; j < a && BN_cmp(z, last) != 0; j++) BN_mod_sqr(z, z, w, ctx);
  return BN_cmp(z, last) == 0;
}

static void testPrimes(std::vector<BIGNUM*> candidates, int bits) {
  const size_t bytes = bits / 8;
  for (int i = 0; i < 3; i++) BN_sub_word(candidates.emplace_back(BN_copy(number(), candidates[i])), 2 + 2 * (rng() % 99));
  // With w = 3 k, the base below is a square root of 1 that is neither 1 nor -1: it fools Fermat's test, and not this one.
  BIGNUM *multiple = BN_copy(number(), candidates[0]), *root = number();
  while (BN_mod_word(multiple, 9) != 3 || BN_mod_word(multiple, 8) != 1) BN_sub_word(multiple, 2);
  BN_div_word(BN_copy(root, multiple), 3);
  BN_add_word(root, 1);

  std::vector<std::pair<BIGNUM*, BIGNUM*>> pairs = {{multiple, root}};
  for (BIGNUM* w : candidates) {
    BIGNUM *random = BN_bin2bn(randomBytes(bytes - 1).data(), bytes - 1, number()), *last = BN_copy(number(), w);
    BN_sub_word(last, 1);
    pairs.insert(pairs.end(), {{w, random}, {w, last}});
  }
  if (RUNNING_ON_VALGRIND) pairs.resize(1);
  Bytes all, passed(pairs.size());
  for (auto [w, b] : pairs) {
    for (const BIGNUM* part : {w, b}) {
      for (uint8_t byte : bytesOf(part, bytes)) all.push_back(byte);
    }
  }
  backEnd->testPrimes(secret(all).data(), pairs.size(), bytes, passed.data());
  if (RUNNING_ON_VALGRIND) return;
  expect(passed[0] == 0 && passed[1] == 1, "a known composite and a known prime");
  for (size_t i = 0; i < pairs.size(); i++) expect(passed[i] == passesRound(pairs[i].first, pairs[i].second), "a Miller-Rabin round");
}

static void testSieve(BIGNUM* aPrime, int bits) {
  static const Sieve sieve;
  const size_t bytes = bits / 8;
  expect(!sieve.hasSmallFactor(bytesOf(aPrime, bytes).data(), bytes), "a prime in the sieve");
  for (BN_ULONG factor = 3; factor <= 32653; factor += 2) {
    BIGNUM* multiple = BN_bin2bn(randomBytes(bytes).data(), bytes, nullptr);
    BN_sub_word(multiple, BN_mod_word(multiple, factor));
    expect(sieve.hasSmallFactor(bytesOf(multiple, bytes).data(), bytes), "a multiple in the sieve");
    BN_free(multiple);
  }
}

static void testSize(int bits, long count) {
  const int half = bits / 2;
  BIGNUM *ones = prime(half, kOnes), *zeros = prime(half, kZeros), *random = prime(half, kRandom);
  // The longest and shortest primes that the kernel takes.
  BIGNUM *longer = prime(half + 8, kOnes), *shorter = prime(half - 8, kZeros);
  std::deque<TestKey> keys;
  keys.emplace_back(ones, random, 65537);
  keys.emplace_back(shorter, longer, 3);
  if (!RUNNING_ON_VALGRIND) {
    keys.emplace_back(zeros, ones, 3);
    keys.emplace_back(random, zeros, 0xffffff01);
    keys.emplace_back(longer, shorter, 65537);
    keys.emplace_back(random, ones, 17);
    injectFaults(keys[0], keys[2]);
    testSieve(random, half);
  }
  for (const bool isPrivate : {true, false}) {
    for (long left = count / 2; left > 0;) {
      const int some = std::min<long>(left, 1 + rng() % 40);
      operate(keys, some, isPrivate);
      left -= some;
    }
  }
  if (!RUNNING_ON_VALGRIND || bits == 2048) testPrimes({ones, zeros, random}, half);
}

int main(int argc, char** argv) {
  for (const BackEnd* each : kBackEnds) {
    if (strcmp(each->name, argv[1]) == 0 && runsHere(*each)) backEnd = each;
  }
  if (!backEnd) return fprintf(stderr, "this processor does not run %s\n", argv[1]), 2;
  rng.seed(atol(argv[3]));
  ctx = BN_CTX_new();
  // Not the default, nor what the kernel uses.
  _MM_SET_ROUNDING_MODE(_MM_ROUND_UP);
  const unsigned control = _mm_getcsr() & ~_MM_EXCEPT_MASK;
  for (int arg = 4; arg < argc; arg++) testSize(atoi(argv[arg]), atol(argv[2]));
  expect((_mm_getcsr() & ~_MM_EXCEPT_MASK) == control, "the floating-point state");
  printf("%ld checked, %ld wrong\n", checked, wrong);
  std::for_each(numbers.begin(), numbers.end(), BN_free);
  BN_CTX_free(ctx);
  return wrong > 0;
}
