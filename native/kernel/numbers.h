// Long numbers: between bytes, limbs and lanes, and the arithmetic on them that needs no multiplication.
// A number in lanes is an array of `size` Limbs. A mask is a Vector whose lanes are all ones or all zeros.
#pragma once
#include "lanes.h"

namespace {

using Number = Limb[kMaxLimbs];

// A number's bytes after enough zeros that the highest limb can be read as a whole word.
struct PaddedBytes {
  static constexpr size_t kLength = kMaxLimbs * kLimbBits / 8 + 8;
  uint8_t bytes[kLength];

  uint8_t* wordOf(int limb) { return bytes + kLength - 8 - limb * kLimbBits / 8; }

  // Reads a big-endian number into `size` limbs, which must hold it.
  NOINLINE void read(uint64_t* limbs, int size, const uint8_t* from, size_t length) {
    uint8_t* start = bytes + kLength - length;
    memset(wordOf(size), 0, start - wordOf(size));
    memcpy(start, from, length);
    for (int i = 0; i < size; i++) {
      uint64_t word;
      memcpy(&word, wordOf(i), 8);
      limbs[i] = __builtin_bswap64(word) >> i * kLimbBits % 8 & kLimbMask;
    }
  }

  NOINLINE void write(uint8_t* to, size_t length, const uint64_t* limbs, int size) {
    for (int i = 0; i < size; i++) {
      // Every other limb starts in the middle of a byte, whose lower half belongs to the limb before it.
      const uint64_t word = __builtin_bswap64(i % 2 ? limbs[i] << 4 | limbs[i - 1] >> 48 : limbs[i]);
      memcpy(wordOf(i), &word, 8);
    }
    memcpy(to, bytes + kLength - length, length);
  }
};

// Fills each lane with the limbs at source(lane).
template <typename Source>
void load(Limb* out, int size, Source source) {
  auto* words = reinterpret_cast<uint64_t*>(out);
  for (int lane = 0; lane < kLanes; lane++) {
    const uint64_t* limbs = source(lane);
    for (int i = 0; i < size; i++) words[i * kLanes + lane] = limbs[i];
  }
  for (int i = 0; i < size; i++) out[i] = toLimb((Vector)out[i]);
}

// Copies the first `lanes` lanes to the limbs at target(lane).
template <typename Target>
void store(const Limb* from, int size, int lanes, Target target) {
  uint64_t* limbs[kLanes];
  for (int lane = 0; lane < lanes; lane++) limbs[lane] = target(lane);
  for (int i = 0; i < size; i++) {
    const Vector words = fromLimb(from[i]);
    for (int lane = 0; lane < lanes; lane++) limbs[lane][i] = words[lane];
  }
}

void copy(Limb* out, const Limb* a, int size) { memcpy(out, a, size * sizeof(Limb)); }

void setPowerOfTwo(Limb* out, int size, int exponent) {
  for (int i = 0; i < size; i++) out[i] = toLimb(Vector{});
  out[exponent / kLimbBits] = toLimb(Vector{} + (uint64_t{1} << exponent % kLimbBits));
}

// The mask of the lanes whose value is 1. The others are 0.
INLINE Vector maskOf(Vector bit) {
  Vector mask = 0 - bit;
  hide(mask);
  return mask;
}

// For values below 2^63.
INLINE Vector isZero(Vector value) { return maskOf((value - 1) >> 63); }

NOINLINE void select(Limb* out, const Vector& mask, const Limb* ifSet, const Limb* ifClear, int size) {
  for (int i = 0; i < size; i++) out[i] = (Limb)(((Vector)ifSet[i] & mask) | ((Vector)ifClear[i] & ~mask));
}

INLINE Vector areEqual(const Limb* a, const Limb* b, int size) {
  Vector difference{};
  for (int i = 0; i < size; i++) difference |= fromLimb(a[i]) ^ fromLimb(b[i]);
  return isZero(difference);
}

// out = a + (b & mask), without the last carry.
NOINLINE void addMasked(Limb* out, const Limb* a, const Limb* b, const Vector& mask, int size) {
  Vector carry{};
  for (int i = 0; i < size; i++) {
    const Vector sum = fromLimb(a[i]) + (fromLimb(b[i]) & mask) + carry;
    out[i] = toLimb(sum);
    carry = sum >> kLimbBits;
  }
}

void add(Limb* out, const Limb* a, const Limb* b, int size) { addMasked(out, a, b, ~Vector{}, size); }

// out = a - b. Returns the mask of the lanes in which that wrapped around.
INLINE Vector subtract(Limb* out, const Limb* a, const Limb* b, int size) {
  Vector borrow{};
  for (int i = 0; i < size; i++) {
    const Vector difference = fromLimb(a[i]) - fromLimb(b[i]) - borrow;
    out[i] = toLimb(difference);
    borrow = difference >> 63;
  }
  return maskOf(borrow);
}

}  // namespace
