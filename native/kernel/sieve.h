// Trial division of candidates for primes. It is scalar, and the same for every back end.
//
// The search stops at a candidate's first small factor, and that candidate is thrown away. One that is kept has met
// every division, by multiplications alone, so its value decided no branch.
#pragma once
#include "kernel.h"

class Sieve {
 public:
  Sieve() {
    bool composite[kLimit] = {};
    int count = 0;
    for (uint64_t prime = 3; prime < kLimit; prime += 2) {
      if (composite[prime]) continue;
      for (uint64_t multiple = prime * prime; multiple < kLimit; multiple += prime) composite[multiple] = true;
      Group& group = groups[count / kPrimesPerGroup];
      const int place = count++ % kPrimesPerGroup;
      group.product = place == 0 ? prime : group.product * prime;
      group.inverse = inverseOf(group.product);
      group.primes[place] = {inverseOf(prime), UINT64_MAX / prime};
    }
  }

  // For a big-endian number of up to kMaxBytes / 2, in whole words.
  bool hasSmallFactor(const uint8_t* number, size_t bytes) const {
    for (const Group* first = groups; first < groups + kGroups; first += kAtOnce) {
      // Each becomes a number that its primes divide exactly if they divide the candidate: Hensel's division.
      uint64_t rests[kAtOnce] = {};
      for (size_t at = bytes; at > 0; at -= 8) {
        uint64_t word;
        memcpy(&word, number + at - 8, 8);
        word = __builtin_bswap64(word);
        _Pragma("GCC unroll 4") for (int i = 0; i < kAtOnce; i++) {
          const uint64_t quotient = (word - rests[i]) * first[i].inverse;
          rests[i] = ((unsigned __int128)quotient * first[i].product >> 64) + (word < rests[i]);
        }
      }
      int factors = 0;
      for (int i = 0; i < kAtOnce; i++) {
        for (const Prime& prime : first[i].primes) factors += rests[i] * prime.inverse <= prime.highestQuotient;
      }
      if (factors > 0) return true;
    }
    return false;
  }

 private:
  // Past this, divisions cost more than the tests that they save. The odd primes below it fill kGroups exactly.
  static constexpr uint64_t kLimit = 32654;
  static constexpr int kPrimesPerGroup = 4;
  static constexpr int kGroups = 876;
  // Groups whose multiplications overlap.
  static constexpr int kAtOnce = 4;

  // A multiple of an odd prime, times the prime's inverse modulo 2^64, is the quotient. Any other number gives more.
  struct Prime {
    uint64_t inverse, highestQuotient;
  };

  struct Group {
    uint64_t product, inverse;
    Prime primes[kPrimesPerGroup];
  };

  Group groups[kGroups];

  static uint64_t inverseOf(uint64_t odd) {
    uint64_t inverse = odd;
    for (int step = 0; step < 5; step++) inverse *= 2 - odd * inverse;
    return inverse;
  }
};
