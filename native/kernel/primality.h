// One round of the Miller-Rabin test (FIPS 186-5, B.3.1, step 4) in each lane.
#pragma once
#include "power.h"

namespace {

// With w - 1 = 2^a m, the standard computes b^m and squares it, which would show a. Here b is raised to w - 1, the last
// bits one at a time, and masks pick out the values that the standard looks at.
class PrimalityTest {
 public:
  // Candidates have the length of the primes of a key that limbsFor knows.
  explicit PrimalityTest(size_t bytes) : field(limbsFor(2 * bytes) / 2), power(field), bytes(bytes) {}

  // Up to kLanes pairs of a candidate w, which is odd and has its highest bit set, and a base b below it.
  NOINLINE void run(const uint8_t* pairs, int count, uint8_t* passed) {
    const int size = field.size;
    const auto limbsOf = [&](int lane, int which) {
      padded.read(limbs, size, pairs + (2 * (lane < count ? lane : count - 1) + which) * bytes, bytes);
      return limbs;
    };
    load(field.n, size, [&](int lane) { return limbsOf(lane, 0); });
    load(base, size, [&](int lane) { return limbsOf(lane, 1); });
    field.prepare(8 * bytes);
    field.toMontgomery(base, base);
    field.montgomeryOne(one);
    field.reduceOnce(one);
    subtract(minusOne, field.n, one, size);

    // w has the bits of w - 1, but for the lowest, which is never read.
    power.setExponents(field.n);
    copy(z, base, size);
    power.raise(z, 8 * bytes, kLastBits);
    Vector passes{};
    for (int bit = kLastBits; bit > 0; bit--) {
      // Now z = b^((w - 1) >> bit). It is one of b^m, b^2m, ... if all the lower bits of w - 1 are zero.
      field.reduceOnce(z);
      const Vector counts = isZero(power.bitsFrom(0) & ((uint64_t{1} << bit) - 2));
      const Vector isFirst = maskOf(power.bitsFrom(bit) & 1);
      passes |= counts & (areEqual(z, minusOne, size) | (isFirst & areEqual(z, one, size)));
      select(factor, maskOf(power.bitsFrom(bit - 1) & 1), base, one, size);
      field.square(z);
      field.multiply(z, z, factor);
    }
    for (int lane = 0; lane < count; lane++) passed[lane] = passes[lane] & 1;
  }

 private:
  // For one prime in 2^32, a is larger than this, and the prime may fail. No composite passes that the standard fails.
  static constexpr int kLastBits = 32;

  Montgomery field;
  SecretPower power;
  const size_t bytes;
  Limb base[kMaxPrimeLimbs], z[kMaxPrimeLimbs], factor[kMaxPrimeLimbs], one[kMaxPrimeLimbs], minusOne[kMaxPrimeLimbs];
  uint64_t limbs[kMaxPrimeLimbs];
  PaddedBytes padded;
};

}  // namespace
