// All that differs between the back ends: the width of a vector, and how two limbs are multiplied.
//
//   Vector       a 64-bit integer in each lane
//   Limb         a 52-bit number in each lane, in the form that the multiplier takes
//   toLimb       a Vector's low 52 bits as a Limb; fromLimb is the way back
//   multiplyAdd  adds a product's low and high 52 bits to two sums, along with kLowBias and kHighBias
//   lowProduct   a product's low 52 bits
//   kRows        how many rows of a long multiplication the registers hold at once
#pragma once
#include "kernel.h"

#if !defined(BACK_END_MODEL)
#include <immintrin.h>
#endif

#define INLINE inline __attribute__((always_inline))
#define NOINLINE __attribute__((noinline))

// The namespace keeps the linker from taking one back end's copy of a function for another's.
namespace {

#if defined(BACK_END_AVX2) || defined(BACK_END_MODEL)
constexpr int kLanes = 4;
constexpr int kRows = 5;
#else
constexpr int kLanes = 8;
constexpr int kRows = 10;
#endif

typedef uint64_t Vector __attribute__((vector_size(8 * kLanes), may_alias));

#if defined(BACK_END_MODEL)
#define UNROLLED
// Hides a value from the compiler, which could otherwise turn a mask into a branch or a masked load.
INLINE void hide(Vector& value) { asm("" : "+m"(value)); }
#else
#define UNROLLED _Pragma("GCC unroll 20")
INLINE void hide(Vector& value) { asm("" : "+v"(value)); }
#endif

#if defined(BACK_END_IFMA) || defined(BACK_END_MODEL)
using Limb = Vector;
constexpr uint64_t kLowBias = 0, kHighBias = 0;
INLINE Limb toLimb(Vector a) { return a & kLimbMask; }
INLINE Vector fromLimb(Limb a) { return a; }
#endif

#if defined(BACK_END_IFMA)

INLINE Limb lowProduct(Vector a, Limb b) { return (Vector)_mm512_madd52lo_epu64(__m512i{}, (__m512i)a, (__m512i)b); }

INLINE void multiplyAdd(Vector& low, Vector& high, Limb a, Limb b) {
  low = (Vector)_mm512_madd52lo_epu64((__m512i)low, (__m512i)a, (__m512i)b);
  high = (Vector)_mm512_madd52hi_epu64((__m512i)high, (__m512i)a, (__m512i)b);
}

#elif defined(BACK_END_MODEL)

// What IFMA computes, in plain C++.
INLINE Limb lowProduct(Vector a, Limb b) { return a * b & kLimbMask; }

INLINE void multiplyAdd(Vector& low, Vector& high, Limb a, Limb b) {
  low += a * b & kLimbMask;
  for (int lane = 0; lane < kLanes; lane++) high[lane] += (unsigned __int128)a[lane] * b[lane] >> kLimbBits;
}

#else

// Rounded toward zero, a b + 2^104 has the product's high half in its mantissa, and a second FMA gives the low half.
// Their bit patterns are added as integers, so the exponents add up too: those are the biases. No value is ever
// subnormal, which is the one case in which floating-point time depends on the data.
typedef double Limb __attribute__((vector_size(8 * kLanes), may_alias));
constexpr uint64_t kLowBias = uint64_t{1023 + 52} << 52, kHighBias = uint64_t{1023 + 104} << 52;

#if defined(BACK_END_AVX512)
INLINE Limb fused(Limb a, Limb b, Limb c) { return _mm512_fmadd_pd(a, b, c); }
#else
INLINE Limb fused(Limb a, Limb b, Limb c) { return _mm256_fmadd_pd(a, b, c); }
#endif

INLINE Limb toLimb(Vector a) { return (Limb)((a & kLimbMask) | kLowBias) - 0x1p52; }
INLINE Vector fromLimb(Limb a) { return (Vector)(a + 0x1p52) & kLimbMask; }
INLINE Limb highHalf(Limb a, Limb b) { return fused(a, b, Limb{} + 0x1p104); }
INLINE Limb lowHalf(Limb a, Limb b, Limb high) { return fused(a, b, (0x1p104 + 0x1p52) - high); }

INLINE Limb lowProduct(Vector column, Limb b) {
  const Limb a = toLimb(column);
  return lowHalf(a, b, highHalf(a, b)) - 0x1p52;
}

INLINE void multiplyAdd(Vector& low, Vector& high, Limb a, Limb b) {
  const Limb upper = highHalf(a, b);
  high += (Vector)upper;
  low += (Vector)lowHalf(a, b, upper);
  // Or the compiler regroups the sums, and runs out of registers.
  asm("" : "+v"(low), "+v"(high));
}

#endif

// While it lives, floating point rounds toward zero and raises no exception. It then restores the caller's state,
// and clears the vector registers.
class VectorState {
#if !defined(BACK_END_MODEL)
 public:
  VectorState() : saved(_mm_getcsr()) { _mm_setcsr(_MM_ROUND_TOWARD_ZERO | _MM_MASK_MASK); }

  ~VectorState() {
    _mm_setcsr(saved);
    _mm256_zeroall();
#if !defined(BACK_END_AVX2)
#define CLEAR(n) asm volatile("vpxord %%zmm" #n ", %%zmm" #n ", %%zmm" #n ::: "xmm" #n);
    CLEAR(16) CLEAR(17) CLEAR(18) CLEAR(19) CLEAR(20) CLEAR(21) CLEAR(22) CLEAR(23)
    CLEAR(24) CLEAR(25) CLEAR(26) CLEAR(27) CLEAR(28) CLEAR(29) CLEAR(30) CLEAR(31)
#endif
  }

 private:
  const unsigned saved;
#endif
};

}  // namespace
