// Montgomery multiplication, with a modulus in each lane. R is 2^(52 * size).
//
// Bounds. A product is reduced to below a b / R + n, so it is below 2 n whenever a b < R n. Each modulus leaves at least
// 8 bits of R unused, so factors of up to 16 n are allowed, and nothing is subtracted between multiplications.
// A column sums at most 4 * 80 halves of 52 bits and a carry, which is below 2^61.
#pragma once
#include "numbers.h"

// Keeps the compiler from hoisting loads until it runs out of registers.
#define IN_ORDER asm("" ::: "memory")

namespace {

class Montgomery {
 public:
  // In limbs: a multiple of kRows.
  const int size;
  Number n;
  // R^2 mod n. Multiplying by it gives a number's Montgomery form, which is the number times R.
  Number rr;

  explicit Montgomery(int size) : size(size) {
    const auto products = [size](int column) { return column < size ? column + 1 : 2 * size - 1 - column; };
    for (int k = 0; k < 2 * size; k++) start[k] = 0 - 2 * (products(k) * kLowBias + products(k - 1) * kHighBias);
    setPowerOfTwo(one, size, 0);
  }

  // Gives each lane the Modulus that source(lane) returns.
  template <typename Source>
  void use(Source source) {
    load(n, size, [&](int lane) { return source(lane).n; });
    load(rr, size, [&](int lane) { return source(lane).rr; });
    load(&k0, 1, [&](int lane) { return &source(lane).k0; });
  }

  // Works out the constants for the moduli in `n`, which are odd and have at least `minBits` bits.
  NOINLINE void prepare(int minBits) {
    // Newton's method for -1 / n. Each step doubles the bits that are right, of which there are three at first.
    k0 = toLimb(0 - fromLimb(n[0]));
    for (int step = 0; step < 5; step++) k0 = lowProduct(fromLimb(lowProduct(fromLimb(n[0]), k0)) + 2, k0);
    // Doubling reaches R mod n, the Montgomery form of 1. From there, 2 is raised to the power 52 * size.
    const int bitsOfR = size * kLimbBits;
    setPowerOfTwo(rr, size, minBits - 1);
    for (int bit = minBits - 1; bit < bitsOfR; bit++) twice(rr);
    for (int bit = 31 - __builtin_clz(bitsOfR); bit >= 0; bit--) {
      square(rr);
      reduceOnce(rr);
      if (bitsOfR >> bit & 1) twice(rr);
    }
  }

  void save(int lane, Modulus& out) const {
    for (int i = 0; i < size; i++) {
      out.n[i] = fromLimb(n[i])[lane];
      out.rr[i] = fromLimb(rr[i])[lane];
    }
    out.k0 = fromLimb(k0)[lane];
  }

  // out = a b / R mod n. It may be a or b.
  NOINLINE void multiply(Limb* out, const Limb* a, const Limb* b) {
    const int size = this->size;
    for (int k = 0; k < 2 * size; k += kRows) {
      UNROLLED for (int r = 0; r < kRows; r++) t[k + r] = Vector{} + (kLowBias ? start[k + r] : 0);
      IN_ORDER;
    }
    for (int i = 0; i < size; i += kRows) {
      Vector open[kRows];
      Limb rows[kRows];
      UNROLLED for (int r = 0; r < kRows; r++) rows[r] = b[i + r], open[r] = t[i + r];
      addRows(t + i, open, a, size, rows);
    }
    reduce(out);
  }

  // a = a a / R mod n. Each product of two different limbs is made once, and doubled.
  NOINLINE void square(Limb* a) {
    const int size = this->size;
    for (int k = 0; k < 2 * size; k += kRows) {
      UNROLLED for (int r = 0; r < kRows; r++) t[k + r] = Vector{};
      IN_ORDER;
    }
    for (int i = 0; i < size; i += kRows) addSquareRows(t + 2 * i, a + i, size - i);
    for (int block = 0; block < size; block += kRows) {
      UNROLLED for (int r = 0; r < kRows; r++) {
        const int i = block + r;
        Vector low = 2 * t[2 * i] + (kLowBias ? start[2 * i] : 0);
        Vector high = 2 * t[2 * i + 1] + (kLowBias ? start[2 * i + 1] : 0);
        multiplyAdd(low, high, a[i], a[i]);
        t[2 * i] = low, t[2 * i + 1] = high;
      }
    }
    reduce(a);
  }

  void toMontgomery(Limb* out, const Limb* a) { multiply(out, a, rr); }
  void fromMontgomery(Limb* out, const Limb* a) { multiply(out, a, one); }
  void montgomeryOne(Limb* out) { multiply(out, rr, one); }

  // Brings a number below 2 n to below n.
  NOINLINE void reduceOnce(Limb* a) const { addMasked(a, a, n, subtract(a, a, n, size), size); }

 private:
  // -1 / n mod 2^52
  Limb k0;
  Number one;
  // The columns of the double-length product.
  Vector t[2 * kMaxLimbs];
  // What each column starts from, so that the biases of a product and its reduction cancel.
  uint64_t start[2 * kMaxLimbs];

  void twice(Limb* a) const {
    add(a, a, a, size);
    reduceOnce(a);
  }

  // Adds x[0 .. count) times `rows` to the columns. `open` holds the first kRows of them, which are not yet stored.
  static INLINE void addRows(Vector* columns, Vector (&open)[kRows], const Limb* x, int count, const Limb (&rows)[kRows]) {
    for (const Limb* end = x + count; x != end; x += kRows, columns += kRows) {
      Vector c[2 * kRows];
      UNROLLED for (int r = 0; r < kRows; r++) c[r] = open[r];
      UNROLLED for (int j = 0; j < kRows; j++) {
        const Limb factor = x[j];
        c[j + kRows] = columns[j + kRows];
        UNROLLED for (int r = 0; r < kRows; r++) multiplyAdd(c[j + r], c[j + r + 1], factor, rows[r]);
        columns[j] = c[j];
        IN_ORDER;
      }
      UNROLLED for (int r = 0; r < kRows; r++) open[r] = c[kRows + r];
    }
    UNROLLED for (int r = 0; r < kRows; r++) columns[r] = open[r];
  }

  // Adds the products of a's first kRows limbs with each other, and with the rest of its `count` limbs.
  static INLINE void addSquareRows(Vector* columns, const Limb* a, int count) {
    Vector c[2 * kRows], open[kRows];
    Limb rows[kRows];
    UNROLLED for (int r = 0; r < kRows; r++) rows[r] = a[r];
    c[1] = columns[1];
    UNROLLED for (int k = 1; k < 2 * kRows - 1; k++) {
      c[k + 1] = columns[k + 1];
      UNROLLED for (int r = 0; r < kRows; r++) {
        if (r < k - r && k - r < kRows) multiplyAdd(c[k], c[k + 1], rows[r], rows[k - r]);
      }
      if (k < kRows) columns[k] = c[k];
    }
    UNROLLED for (int r = 0; r < kRows; r++) open[r] = c[kRows + r];
    addRows(columns + kRows, open, a + kRows, count - kRows, rows);
  }

  // Adds the multiple m n that clears the lower half of the columns, and leaves the upper half in `out`.
  NOINLINE void reduce(Limb* out) {
    const int size = this->size;
    for (int i = 0; i < size; i += kRows) {
      Vector c[2 * kRows], open[kRows];
      Limb m[kRows];
      UNROLLED for (int r = 0; r < kRows; r++) c[r] = t[i + r];
      UNROLLED for (int r = 0; r < kRows; r++) {
        m[r] = lowProduct(c[r], k0);
        c[r + kRows] = t[i + r + kRows];
        // The low half of m n[0] only clears the column, so its carry is known without waiting for that product.
        c[r + 1] += (c[r] + (kLowBias + kLimbMask)) >> kLimbBits;
        UNROLLED for (int j = 0; j < kRows; j++) multiplyAdd(c[r + j], c[r + j + 1], m[r], n[j]);
        IN_ORDER;
      }
      UNROLLED for (int r = 0; r < kRows; r++) open[r] = c[kRows + r];
      addRows(t + i + kRows, open, n + kRows, size - kRows, m);
    }
    Vector carry{};
    for (int i = 0; i < size; i += kRows) {
      UNROLLED for (int r = 0; r < kRows; r++) {
        const Vector column = t[size + i + r] + carry;
        out[i + r] = toLimb(column);
        carry = column >> kLimbBits;
      }
    }
  }
};

}  // namespace
