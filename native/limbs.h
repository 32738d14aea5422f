// Arithmetic on one number at a time, for setting up a key and for the last step of the CRT. As in montgomery.h, no
// branch and no address depends on a value.
#pragma once
#include "kernel.h"

namespace {

// Reads big-endian bytes into `count` limbs, which must be enough for the value.
void fromBytes(Limb* out, int count, const uint8_t* bytes, size_t length) {
  uint64_t window = 0;
  int held = 0;
  for (int i = 0; i < count; i++) {
    for (; held < kLimbBits; held += 8) window |= uint64_t{length > 0 ? bytes[--length] : uint8_t{0}} << held;
    out[i] = window & kLimbMask;
    window >>= kLimbBits;
    held -= kLimbBits;
  }
}

void toBytes(uint8_t* out, size_t length, const Limb* limbs, int count) {
  uint64_t window = 0;
  for (int i = 0, held = 0; length > 0; held -= 8, window >>= 8) {
    if (held < 8) {
      window |= uint64_t{i < count ? limbs[i++] : 0} << held;
      held += kLimbBits;
    }
    out[--length] = window & 0xff;
  }
}

// out = a - b. Returns 1 if that wrapped around.
Limb subtract(Limb* out, const Limb* a, const Limb* b, int count) {
  Limb borrow = 0;
  for (int i = 0; i < count; i++) {
    const Limb difference = a[i] - b[i] - borrow;
    out[i] = difference & kLimbMask;
    borrow = difference >> 31;
  }
  return borrow;
}

// a = a + (b & mask), dropping the last carry.
void addMasked(Limb* a, const Limb* b, Limb mask, int count) {
  // Hides from the compiler that the mask is all or nothing, so that it cannot turn this into a branch.
  asm("" : "+r"(mask));
  Limb carry = 0;
  for (int i = 0; i < count; i++) {
    const Limb sum = a[i] + (b[i] & mask) + carry;
    a[i] = sum & kLimbMask;
    carry = sum >> kLimbBits;
  }
}

// Subtracts n from a if a >= n.
void reduceOnce(Limb* a, const Limb* n, int count) { addMasked(a, n, 0 - subtract(a, a, n, count), count); }

// a = a R mod n, for a < n.
void timesR(Limb* a, const Limb* n, int count) {
  for (int bit = 0; bit < count * kLimbBits; bit++) {
    addMasked(a, a, ~Limb{0}, count);
    reduceOnce(a, n, count);
  }
}

// out = a b + c, in 2 * count limbs. A column is below 74 * 2^56 + 2^37.
void multiplyAdd(Limb* out, const Limb* a, const Limb* b, const Limb* c, int count) {
  uint64_t column = 0;
  for (int k = 0; k < 2 * count; k++, column >>= kLimbBits) {
    if (k < count) column += c[k];
    for (int i = k < count ? 0 : k - count + 1; i <= k && i < count; i++) column += uint64_t{a[i]} * b[k - i];
    out[k] = column & kLimbMask;
  }
}

// -1 / n mod 2^28, for odd n. Each of Newton's steps doubles the three bits that are right at first.
Limb negatedInverse(Limb n) {
  Limb inverse = n;
  for (int step = 0; step < 4; step++) inverse *= 2 - n * inverse;
  return (0 - inverse) & kLimbMask;
}

}  // namespace
