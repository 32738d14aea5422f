// RSA's private operation for two requests at once: the two CRT halves of each fill the four lanes of a vector.
// Every function here needs AVX2. Lengths are public; everything else is treated as secret.
#pragma once
#include <stddef.h>
#include <stdint.h>
#include <string.h>

using Limb = uint32_t;
constexpr int kLimbBits = 28;
constexpr Limb kLimbMask = (Limb{1} << kLimbBits) - 1;
constexpr int kMaxLimbs = 74;

// The limbs for primes of up to this many bytes, or 0 if they are too long.
constexpr int limbsFor(size_t primeBytes) {
  return primeBytes <= 129 ? 37 : primeBytes <= 192 ? 55 : primeBytes <= 258 ? kMaxLimbs : 0;
}

// What one of the two primes contributes. R is 2^(28 * limbs).
struct Half {
  Limb prime[kMaxLimbs];
  Limb exponent[kMaxLimbs];
  Limb k0;
  // R^2 mod prime
  Limb rr[kMaxLimbs];
  // Its share of (m1 - m2) / q mod p, times R: 1/q for p's half, and -1/q for q's.
  Limb coefficient[kMaxLimbs];
  // A random A and A^-exponent, times R. There is a pair for each of the two places in a vector.
  Limb blind[2][kMaxLimbs];
  Limb unblind[2][kMaxLimbs];
};

struct Key {
  size_t primeBytes;
  size_t modulusBytes;
  Half halves[2];
};

struct Request {
  Key* key;
  // Each is modulusBytes long, and the input is below the modulus.
  const uint8_t* input;
  uint8_t* output;
};

// `numbers` is p, q, dmp1, dmq1 and iqmp, each as primeBytes big-endian bytes.
void loadKey(Key& key, const uint8_t* numbers, size_t primeBytes, size_t modulusBytes);

// Draws new blinding factors from 4 * primeBytes random bytes. A key needs this before its first use.
void renewBlinding(Key& key, const uint8_t* random);

// One or two requests, whose keys have the same primeBytes.
void privateOperation(const Request* requests, int count);

// A memset that the compiler cannot drop.
static inline void wipe(void* memory, size_t length) {
  memset(memory, 0, length);
  asm volatile("" : : "r"(memory) : "memory");
}
