// RSADP and RSASP1 (RFC 8017, 5.1.2 and 5.2.1) for two-prime keys.
//
// Work modulo n has one operation in each lane. The exponentiations have one prime in each lane, so they take half as
// many operations at a time, and a small group wastes less.
#pragma once
#include "power.h"
#include "public-operation.h"

namespace {

class PrivateOperation {
 public:
  explicit PrivateOperation(size_t bytes) : whole(bytes), half(limbsFor(bytes) / 2), power(half) {}

  void loadKey(PrivateKey& key, const uint8_t* numbers, size_t primeBytes) {
    enum { kP, kQ, kDmp1, kDmq1, kIqmp };
    const auto limbsOf = [&](int number, int size) {
      padded.read(limbs[0], size, numbers + number * primeBytes, primeBytes);
      return limbs[0];
    };
    key.exponentBits = 8 * primeBytes;
    load(half.n, half.size, [&](int lane) { return limbsOf(kP + lane % 2, half.size); });
    half.prepare(8 * (key.publicKey.bytes - primeBytes));
    for (int i = 0; i < 2; i++) {
      half.save(i, key.primes[i]);
      memcpy(key.exponents[i], limbsOf(kDmp1 + i, half.size), half.size * sizeof(uint64_t));
    }

    // p's basis is q iqmp, and q's is 1 minus that.
    Montgomery& field = whole.field;
    whole.useKeys([&](int) -> const PublicKey& { return key.publicKey; });
    load(x, field.size, [&](int) { return limbsOf(kQ, field.size); });
    load(y, field.size, [&](int) { return limbsOf(kIqmp, field.size); });
    field.toMontgomery(x, x);
    field.toMontgomery(y, y);
    field.multiply(x, x, y);
    field.reduceOnce(x);
    store(x, field.size, 1, [&](int) { return key.basis[0]; });
    field.montgomeryOne(y);
    add(y, y, field.n, field.size);
    subtract(y, y, x, field.size);
    store(y, field.size, 1, [&](int) { return key.basis[1]; });
    for (Blinding& blinding : key.blindings) blinding.usesLeft = 0;
  }

  void run(Group<PrivateKey> group, Random random) {
    for (int lane = 0; lane < group.count; lane++) {
      PrivateKey& key = *group[lane].key;
      if (key.blindings[lane].usesLeft == 0) renewBlindings(key, random);
      key.blindings[lane].usesLeft--;
    }
    const auto blindingOf = [&](int lane) -> Blinding& { return group[lane].key->blindings[group.indexOf(lane)]; };
    whole.useKeys([&](int lane) -> const PublicKey& { return group[lane].key->publicKey; });
    whole.read(x, [&](int lane) { return group[lane].input; });
    applyAndSquare(group.count, [&](int lane) { return blindingOf(lane).blind; });
    raise(group, Exponent::kD);
    applyAndSquare(group.count, [&](int lane) { return blindingOf(lane).unblind; });
    whole.field.reduceOnce(x);
    whole.write(x, group.count, [&](int lane) { return group[lane].output; });
    confirm(group);
  }

 private:
  // Between renewals the factors are squared. A renewal costs as much as one full group.
  static constexpr int kUsesPerBlinding = 256;
  enum class Exponent { kD, kMinusD };

  PublicOperation whole;
  Montgomery half;
  SecretPower power;
  Number x, y, z;
  // Each operation's number, and its residues modulo p and q, on their way between the two arrangements of lanes.
  uint64_t limbs[kLanes][kMaxLimbs];
  uint64_t residues[kLanes][2][kMaxLimbs] = {};
  uint8_t randomBytes[kLanes][kMaxBytes];
  PaddedBytes padded;

  // Multiplies x by a blinding factor, and squares the factor for its next use.
  template <typename Factor>
  void applyAndSquare(int count, Factor factor) {
    load(y, whole.field.size, factor);
    whole.field.multiply(x, x, y);
    whole.field.square(y);
    store(y, whole.field.size, count, factor);
  }

  NOINLINE void renewBlindings(PrivateKey& key, Random random) {
    Montgomery& field = whole.field;
    Request<PrivateKey> requests[kLanes];
    for (int lane = 0; lane < kLanes; lane++) {
      requests[lane] = {&key, nullptr, nullptr, nullptr};
      random(randomBytes[lane], key.publicKey.bytes);
      key.blindings[lane].usesLeft = kUsesPerBlinding;
    }
    whole.useKeys([&](int) -> const PublicKey& { return key.publicKey; });
    whole.read(x, [&](int lane) { return randomBytes[lane]; });
    field.toMontgomery(y, x);
    store(y, field.size, kLanes, [&](int lane) { return key.blindings[lane].blind; });
    raise({requests, kLanes}, Exponent::kMinusD);
    field.toMontgomery(y, x);
    store(y, field.size, kLanes, [&](int lane) { return key.blindings[lane].unblind; });
  }

  // x = x^d or x^-d by the CRT, below 4 n.
  NOINLINE void raise(Group<PrivateKey> group, Exponent exponent) {
    Montgomery& field = whole.field;
    store(x, field.size, group.count, [&](int lane) { return limbs[lane]; });
    for (int first = 0; first < group.count; first += kLanes / 2) raiseHalves(group, first, exponent);
    // m = m1 basis[0] + m2 basis[1] mod n
    Limb* terms[2] = {x, y};
    for (int i = 0; i < 2; i++) {
      load(terms[i], field.size, [&](int lane) { return residues[group.indexOf(lane)][i]; });
      load(z, field.size, [&](int lane) { return group[lane].key->basis[i]; });
      field.multiply(terms[i], terms[i], z);
    }
    add(x, x, y, field.size);
  }

  // m1 and m2 (step 2b.i) of the kLanes / 2 operations from `first`, with p in the even lanes and q in the odd ones.
  NOINLINE void raiseHalves(Group<PrivateKey> group, int first, Exponent exponent) {
    const auto indexOf = [&](int lane) { return group.indexOf(first + lane / 2); };
    const auto keyOf = [&](int lane) -> const PrivateKey& { return *group[indexOf(lane)].key; };
    const int size = half.size;
    half.use([&](int lane) -> const Modulus& { return keyOf(lane).primes[lane % 2]; });

    load(y, size, [&](int lane) { return keyOf(lane).exponents[lane % 2]; });
    if (exponent == Exponent::kMinusD) {
      // Any number to the power prime - 1 is 1, so this exponent inverts with no division.
      setPowerOfTwo(z, size, 0);
      add(y, y, z, size);
      subtract(y, half.n, y, size);
    }
    power.setExponents(y);

    // The number is high R + low. Its Montgomery form modulo the prime is the sum of two terms below twice the prime.
    load(y, size, [&](int lane) { return limbs[indexOf(lane)]; });
    load(z, size, [&](int lane) { return limbs[indexOf(lane)] + size; });
    half.toMontgomery(y, y);
    half.toMontgomery(z, z);
    half.toMontgomery(z, z);
    add(y, y, z, size);

    int bits = 0;
    for (int lane = 0; lane < kLanes; lane++) bits = keyOf(lane).exponentBits > bits ? keyOf(lane).exponentBits : bits;
    power.raise(y, bits);
    half.fromMontgomery(y, y);
    store(y, size, kLanes, [&](int lane) { return residues[indexOf(lane)][lane % 2]; });
  }

  // One result with a fault in one half gives away a factor of n (the Bellcore attack). So the very bytes that were
  // written are raised to e modulo n, and any that do not give the input back are erased.
  NOINLINE void confirm(Group<PrivateKey> group) {
    whole.read(x, [&](int lane) { return group[lane].output; });
    whole.raise(x);
    whole.read(y, [&](int lane) { return group[lane].input; });
    const Vector right = areEqual(x, y, whole.field.size);
    for (int lane = 0; lane < group.count; lane++) {
      const Request<PrivateKey>& request = group[lane];
      const uint64_t mask = right[lane];
      for (size_t at = 0, end = request.key->publicKey.bytes; at < end; at += 8) {
        uint64_t word;
        memcpy(&word, request.output + at, 8);
        word &= mask;
        memcpy(request.output + at, &word, 8);
      }
      *request.confirmed = mask & 1;
    }
  }
};

}  // namespace
