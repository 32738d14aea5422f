// Exponentiation with a secret exponent in each lane.
#pragma once
#include "montgomery.h"

namespace {

// Fixed windows: the same multiplications in the same order, whatever the exponents.
class SecretPower {
 public:
  // Five bits save a fifth of the multiplications, and lose that again in reading a table of twice the size.
  static constexpr int kWindow = 4;

  explicit SecretPower(Montgomery& field) : field(field) {}

  void setExponents(const Limb* from) {
    for (int i = 0; i < field.size; i++) exponents[i] = fromLimb(from[i]);
  }

  // The exponents' bits from this one up, as far as its limb goes.
  INLINE Vector bitsFrom(int bit) const { return exponents[bit / kLimbBits] >> bit % kLimbBits; }

  // x = x^(exponent >> lowestBit), in Montgomery form. The exponents are below 2^bits, and lowestBit starts a window.
  NOINLINE void raise(Limb* x, int bits, int lowestBit = 0) {
    field.montgomeryOne(entry(0));
    copy(entry(1), x, field.size);
    for (int i = 2; i < kEntries; i++) {
      if (i % 2) {
        field.multiply(entry(i), entry(i - 1), x);
      } else {
        copy(entry(i), entry(i / 2), field.size);
        field.square(entry(i));
      }
    }
    int bit = (bits - 1) / kWindow * kWindow;
    lookUp(x, bit);
    for (bit -= kWindow; bit >= lowestBit; bit -= kWindow) {
      for (int i = 0; i < kWindow; i++) field.square(x);
      lookUp(factor, bit);
      field.multiply(x, x, factor);
    }
  }

 private:
  static_assert(kLimbBits % kWindow == 0, "a window must not cross limbs");
  static constexpr int kEntries = 1 << kWindow;
  // Limbs that one pass over the table gathers.
  static constexpr int kPass = 10;

  Montgomery& field;
  Vector exponents[kMaxPrimeLimbs];
  Limb table[kEntries * kMaxPrimeLimbs];
  Limb factor[kMaxPrimeLimbs];

  Limb* entry(int i) { return table + i * field.size; }

  // Reads every entry, so that the cache shows nothing of which one is wanted.
  NOINLINE void lookUp(Limb* out, int bit) {
    const int size = field.size;
    const Vector wanted = bitsFrom(bit) & (kEntries - 1);
    for (int i = 0; i < size; i += kPass) {
      Vector found[kPass] = {};
      for (int candidate = 0; candidate < kEntries; candidate++) {
        const Vector mask = isZero(wanted ^ candidate);
        const Limb* limbs = table + candidate * size + i;
        UNROLLED for (int r = 0; r < kPass; r++) found[r] |= (Vector)limbs[r] & mask;
      }
      UNROLLED for (int r = 0; r < kPass; r++) out[i + r] = (Limb)found[r];
    }
  }
};

}  // namespace
