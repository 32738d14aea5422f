// RSA in the lanes of a vector: each lane has its own number and its own key. This is what a back end offers.
// Lengths, n and e are public. Everything else is secret, and decides no branch and no address.
#pragma once
#include <stddef.h>
#include <stdint.h>
#include <string.h>

// Numbers are held in 52-bit limbs, lowest first: what IFMA multiplies, and what a double holds exactly.
constexpr int kLimbBits = 52;
constexpr uint64_t kLimbMask = (uint64_t{1} << kLimbBits) - 1;
constexpr int kMaxLimbs = 80;
constexpr int kMaxPrimeLimbs = kMaxLimbs / 2;
constexpr size_t kMaxBytes = 512;
constexpr int kMaxLanes = 8;

// The limbs of a modulus of 2048, 3072 or 4096 bits, or 0 for any other length. Its primes take half as many.
constexpr int limbsFor(size_t modulusBytes) {
  return modulusBytes == 256 ? 40 : modulusBytes == 384 ? 60 : modulusBytes == 512 ? 80 : 0;
}

// A prime may be this much longer than half of its modulus.
constexpr size_t kSparePrimeBytes = 1;

// An odd number, with what Montgomery's multiplication needs. R is 2^(52 * limbs).
struct Modulus {
  uint64_t n[kMaxLimbs];
  // R^2 mod n
  uint64_t rr[kMaxLimbs];
  // -1 / n mod 2^52
  uint64_t k0;
};

struct PublicKey {
  size_t bytes;
  // Odd, and at least 3.
  uint32_t e;
  Modulus modulus;
};

// A random A and A^-d, both times R. Multiplying the input by the first and the result by the second changes nothing.
struct Blinding {
  uint64_t blind[kMaxLimbs];
  uint64_t unblind[kMaxLimbs];
  int usesLeft;
};

struct PrivateKey {
  PublicKey publicKey;
  int exponentBits;
  // Each of these three is for p and then for q.
  Modulus primes[2];
  uint64_t exponents[2][kMaxPrimeLimbs];
  // The number that is 1 modulo this prime and 0 modulo the other, times R.
  uint64_t basis[2][kMaxLimbs];
  // One for each lane, so that no two operations share a factor.
  Blinding blindings[kMaxLanes];
};

// Input and output are big-endian and as long as the modulus. The input is below the modulus.
template <typename Key>
struct Request {
  Key* key;
  const uint8_t* input;
  uint8_t* output;
  // For a private operation: set to 1 if the public key confirms the output. Otherwise 0, and the output is zeros.
  uint8_t* confirmed;
};

// Fills a buffer with secret random bytes.
using Random = void (*)(uint8_t* bytes, size_t length);

// Every function leaves no secret in its working memory or the vector registers, and the floating-point state as it was.
struct BackEnd {
  const char* name;
  int lanes;
  // `n` has its highest bit set, and a length that limbsFor knows.
  void (*loadPublicKey)(PublicKey& key, const uint8_t* n, size_t bytes, uint32_t e);
  // key.publicKey is loaded already. `numbers` is p, q, dmp1, dmq1 and iqmp, each of primeBytes.
  void (*loadPrivateKey)(PrivateKey& key, const uint8_t* numbers, size_t primeBytes);
  // Each takes any number of requests whose keys are of one size.
  void (*publicOperations)(const Request<PublicKey>* requests, int count);
  void (*privateOperations)(const Request<PrivateKey>* requests, int count, Random random);
  // One Miller-Rabin round for each pair of a candidate and a base; see primality.h. Each number is `bytes` long.
  void (*testPrimes)(const uint8_t* pairs, int count, size_t bytes, uint8_t* passed);
};

// back-end.cc, compiled once for each instruction set. Only the model runs on every processor.
extern const BackEnd kIfmaBackEnd, kAvx512BackEnd, kAvx2BackEnd, kModelBackEnd;

// A memset that the compiler cannot drop.
static inline void wipe(void* memory, size_t length) {
  memset(memory, 0, length);
  asm volatile("" : : "r"(memory) : "memory");
}
