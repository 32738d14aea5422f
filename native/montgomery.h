// Montgomery arithmetic on four numbers at once, one in each 64-bit lane of an AVX2 vector, each with its own modulus.
// No branch and no address depends on a value: every loop bound is a constant or a public length.
//
// A number is L limbs of 28 bits, and R = 2^(28 L). A modulus n has at most 28 L - 4 bits, so 16 n < R.
//
// Values. A product is (a b + m n) / R with m < R, which is less than a b / R + n. If a, b < 4 n, or if a < R and
// b < n, that is less than 2 n. Results can therefore be multiplied again without ever being reduced below n.
//
// Limbs. Inputs have limbs below 2^28, so each partial product is below 2^56. A column gathers at most L of them from
// a b (in a square, half as many of twice the size) and L from m n, and one carry below 2^36. With L <= 74 that is below
// 148 * 2^56 + 2^36 < 2^64, so no carry is needed until the end. A doubled limb is below 2^29, and fits the 32 bits
// that the multiplier reads.
#pragma once
#include <immintrin.h>

#include "kernel.h"

namespace {

using Vector = __m256i;

// Rows that are multiplied in one pass over an operand. They take 2 * kRows + 1 of the 16 registers.
constexpr int kRows = 6;

#define INLINE inline __attribute__((always_inline))
#define UNROLLED _Pragma("GCC unroll 8")

INLINE Vector add(Vector a, Vector b) { return _mm256_add_epi64(a, b); }
INLINE Vector mul(Vector a, Vector b) { return _mm256_mul_epu32(a, b); }
INLINE Vector low(Vector a) { return _mm256_and_si256(a, _mm256_set1_epi64x(kLimbMask)); }
INLINE Vector high(Vector a) { return _mm256_srli_epi64(a, kLimbBits); }

// Adds x[0 .. count) times the B rows y to the columns t. `open` holds the sums, so far, of the B - 1 columns that
// are still receiving products, which keeps them in registers: there is one load and one store for B products.
template <int B>
INLINE void addRows(Vector* t, const Vector* x, int count, const Vector (&y)[B], Vector (&open)[B]) {
  _Pragma("GCC unroll 2") for (int j = 0; j < count; j++) {
    const Vector v = x[j];
    t[j] = add(t[j], B > 1 ? add(open[0], mul(v, y[0])) : mul(v, y[0]));
    UNROLLED for (int r = 1; r < B; r++) open[r - 1] = r < B - 1 ? add(open[r], mul(v, y[r])) : mul(v, y[r]);
  }
  UNROLLED for (int r = 0; r < B - 1; r++) t[count + r] = add(t[count + r], open[r]);
}

template <int L>
class Montgomery {
  static_assert(L <= 74, "the columns could overflow");

 public:
  using Number = Vector[L];

  Number n;
  // -1 / n mod 2^28
  Vector k0;

  // out = a b / R mod n. It may be a or b.
  __attribute__((noinline)) void multiply(Number out, const Number a, const Number b) {
    clear();
    for (int i = 0; i < kWhole; i += kRows) multiplyRows<kRows>(a, b, i);
    if constexpr (kRest > 0) multiplyRows<kRest>(a, b, kWhole);
    reduce(out);
  }

  // a = a a / R mod n, with each product of two different limbs made once and doubled.
  __attribute__((noinline)) void square(Number a) {
    clear();
    for (int i = 0; i < kWhole; i += kRows) squareRows<kRows>(a, i);
    if constexpr (kRest > 0) squareRows<kRest>(a, kWhole);
    reduce(a);
  }

  // a = a + b, with limbs brought back below 2^28. The sum must be below R.
  static void addTo(Number a, const Number b) {
    Vector carry = _mm256_setzero_si256();
    for (int i = 0; i < L; i++) {
      const Vector sum = add(add(a[i], b[i]), carry);
      a[i] = low(sum);
      carry = high(sum);
    }
  }

 private:
  static constexpr int kRest = L % kRows;
  static constexpr int kWhole = L - kRest;

  // The columns of the double-length product.
  Vector t[2 * L];

  INLINE void clear() {
    // Not memset, whose call costs more than the stores.
    for (int i = 0; i < 2 * L; i++) {
      t[i] = _mm256_setzero_si256();
      asm("");
    }
  }

  template <int B>
  INLINE void multiplyRows(const Number a, const Number b, int i) {
    Vector y[B], open[B] = {};
    UNROLLED for (int r = 0; r < B; r++) y[r] = b[i + r];
    addRows<B>(t + i, a, L, y, open);
  }

  template <int B>
  INLINE void squareRows(const Number a, int i) {
    Vector y[B], open[B] = {};
    UNROLLED for (int r = 0; r < B; r++) y[r] = add(a[i + r], a[i + r]);
    // The products among these rows' own limbs. Those in the upper columns start off the pass over the later limbs.
    _Pragma("GCC unroll 16") for (int column = 0; column < 2 * B - 1; column++) {
      Vector sum = column % 2 == 0 ? mul(a[i + column / 2], a[i + column / 2]) : _mm256_setzero_si256();
      UNROLLED for (int r = 0; r < B; r++) {
        if (r < column - r && column - r < B) sum = add(sum, mul(y[r], a[i + column - r]));
      }
      if (column < B) t[2 * i + column] = add(t[2 * i + column], sum);
      else open[column - B] = sum;
    }
    addRows<B>(t + 2 * i + B, a + i + B, L - i - B, y, open);
  }

  // Adds the multiple m n that clears the B columns from i, and returns their carry.
  template <int B>
  INLINE Vector reduceRows(int i, Vector carry) {
    Vector m[B], open[B] = {};
    UNROLLED for (int r = 0; r < B; r++) {
      Vector column = t[i + r];
      UNROLLED for (int s = 0; s < r; s++) column = add(column, mul(m[s], n[r - s]));
      column = add(column, carry);
      m[r] = low(mul(column, k0));
      carry = high(add(column, mul(m[r], n[0])));
    }
    UNROLLED for (int r = 0; r < B - 1; r++) {
      UNROLLED for (int s = r + 1; s < B; s++) open[r] = add(open[r], mul(m[s], n[B + r - s]));
    }
    addRows<B>(t + i + B, n + B, L - B, m, open);
    return carry;
  }

  INLINE void reduce(Number out) {
    Vector carry = _mm256_setzero_si256();
    for (int i = 0; i < kWhole; i += kRows) carry = reduceRows<kRows>(i, carry);
    if constexpr (kRest > 0) carry = reduceRows<kRest>(kWhole, carry);
    for (int i = 0; i < L; i++) {
      const Vector column = add(t[L + i], carry);
      out[i] = low(column);
      carry = high(column);
    }
  }
};

}  // namespace
