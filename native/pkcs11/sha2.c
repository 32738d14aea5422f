#define _GNU_SOURCE
#include "sha2.h"

#include <string.h>

/** FIPS 180-4, 4.2.3. SHA-256's constants are the high halves of the first 64. */
static const uint64_t K[80] = {
    0x428a2f98d728ae22, 0x7137449123ef65cd, 0xb5c0fbcfec4d3b2f, 0xe9b5dba58189dbbc, 0x3956c25bf348b538,
    0x59f111f1b605d019, 0x923f82a4af194f9b, 0xab1c5ed5da6d8118, 0xd807aa98a3030242, 0x12835b0145706fbe,
    0x243185be4ee4b28c, 0x550c7dc3d5ffb4e2, 0x72be5d74f27b896f, 0x80deb1fe3b1696b1, 0x9bdc06a725c71235,
    0xc19bf174cf692694, 0xe49b69c19ef14ad2, 0xefbe4786384f25e3, 0x0fc19dc68b8cd5b5, 0x240ca1cc77ac9c65,
    0x2de92c6f592b0275, 0x4a7484aa6ea6e483, 0x5cb0a9dcbd41fbd4, 0x76f988da831153b5, 0x983e5152ee66dfab,
    0xa831c66d2db43210, 0xb00327c898fb213f, 0xbf597fc7beef0ee4, 0xc6e00bf33da88fc2, 0xd5a79147930aa725,
    0x06ca6351e003826f, 0x142929670a0e6e70, 0x27b70a8546d22ffc, 0x2e1b21385c26c926, 0x4d2c6dfc5ac42aed,
    0x53380d139d95b3df, 0x650a73548baf63de, 0x766a0abb3c77b2a8, 0x81c2c92e47edaee6, 0x92722c851482353b,
    0xa2bfe8a14cf10364, 0xa81a664bbc423001, 0xc24b8b70d0f89791, 0xc76c51a30654be30, 0xd192e819d6ef5218,
    0xd69906245565a910, 0xf40e35855771202a, 0x106aa07032bbd1b8, 0x19a4c116b8d2d0c8, 0x1e376c085141ab53,
    0x2748774cdf8eeb99, 0x34b0bcb5e19b48a8, 0x391c0cb3c5c95a63, 0x4ed8aa4ae3418acb, 0x5b9cca4f7763e373,
    0x682e6ff3d6b2b8a3, 0x748f82ee5defb2fc, 0x78a5636f43172f60, 0x84c87814a1f0ab72, 0x8cc702081a6439ec,
    0x90befffa23631e28, 0xa4506cebde82bde9, 0xbef9a3f7b2c67915, 0xc67178f2e372532b, 0xca273eceea26619c,
    0xd186b8c721c0c207, 0xeada7dd6cde0eb1e, 0xf57d4f7fee6ed178, 0x06f067aa72176fba, 0x0a637dc5a2c898a6,
    0x113f9804bef90dae, 0x1b710b35131c471b, 0x28db77f523047d84, 0x32caab7b40c72493, 0x3c9ebe0a15c9bebc,
    0x431d67c49c100d4c, 0x4cc5d4becb3e42b6, 0x597f299cfc657e2a, 0x5fcb6fab3ad6faec, 0x6c44198c4a475817,
};

/** 5.3.5. SHA-256 starts with the high halves. */
static const uint64_t START_512[8] = {
    0x6a09e667f3bcc908, 0xbb67ae8584caa73b, 0x3c6ef372fe94f82b, 0xa54ff53a5f1d36f1,
    0x510e527fade682d1, 0x9b05688c2b3e6c1f, 0x1f83d9abfb41bd6b, 0x5be0cd19137e2179,
};

/** 5.3.4. */
static const uint64_t START_384[8] = {
    0xcbbb9d5dc1059ed8, 0x629a292a367cd507, 0x9159015a3070dd17, 0x152fecd8f70e5939,
    0x67332667ffc00b31, 0x8eb44a8768581511, 0xdb0c2e0d64f98fa7, 0x47b5481dbefa4fa4,
};

/** A block is 16 words. */
static size_t word_size(const Sha2 *sha) { return sha->size == 32 ? 4 : 8; }

static uint64_t load(const uint8_t *from, size_t size) {
  uint64_t word = 0;
  for (size_t i = 0; i < size; i++) word = word << 8 | from[i];
  return word;
}

static void store(uint8_t *to, size_t size, uint64_t word) {
  for (size_t i = size; i > 0; i--, word >>= 8) to[i - 1] = (uint8_t)word;
}

#define ROTR(x, n) ((x) >> (n) | (x) << (8 * sizeof(x) - (n)))
#define BIG_SIGMA(x, a, b, c) (ROTR(x, a) ^ ROTR(x, b) ^ ROTR(x, c))
#define SMALL_SIGMA(x, a, b, c) (ROTR(x, a) ^ ROTR(x, b) ^ (x) >> (c))
#define CH(x, y, z) (((x) & (y)) ^ (~(x) & (z)))
#define MAJ(x, y, z) (((x) & (y)) ^ ((x) & (z)) ^ ((y) & (z)))

/** 6.2.2. `v` holds the working variables a to h. */
static void compress_256(Sha2 *sha) {
  uint32_t w[64], v[8];
  for (int t = 0; t < 16; t++) w[t] = (uint32_t)load(sha->block + 4 * t, 4);
  for (int t = 16; t < 64; t++)
    w[t] = SMALL_SIGMA(w[t - 2], 17, 19, 10) + w[t - 7] + SMALL_SIGMA(w[t - 15], 7, 18, 3) + w[t - 16];
  for (int i = 0; i < 8; i++) v[i] = (uint32_t)sha->words[i];
  for (int t = 0; t < 64; t++) {
    uint32_t t1 = v[7] + BIG_SIGMA(v[4], 6, 11, 25) + CH(v[4], v[5], v[6]) + (uint32_t)(K[t] >> 32) + w[t];
    uint32_t t2 = BIG_SIGMA(v[0], 2, 13, 22) + MAJ(v[0], v[1], v[2]);
    v[7] = v[6], v[6] = v[5], v[5] = v[4], v[4] = v[3] + t1, v[3] = v[2], v[2] = v[1], v[1] = v[0], v[0] = t1 + t2;
  }
  for (int i = 0; i < 8; i++) sha->words[i] = (uint32_t)(sha->words[i] + v[i]);
}

/** 6.4.2. */
static void compress_512(Sha2 *sha) {
  uint64_t w[80], v[8];
  for (int t = 0; t < 16; t++) w[t] = load(sha->block + 8 * t, 8);
  for (int t = 16; t < 80; t++)
    w[t] = SMALL_SIGMA(w[t - 2], 19, 61, 6) + w[t - 7] + SMALL_SIGMA(w[t - 15], 1, 8, 7) + w[t - 16];
  for (int i = 0; i < 8; i++) v[i] = sha->words[i];
  for (int t = 0; t < 80; t++) {
    uint64_t t1 = v[7] + BIG_SIGMA(v[4], 14, 18, 41) + CH(v[4], v[5], v[6]) + K[t] + w[t];
    uint64_t t2 = BIG_SIGMA(v[0], 28, 34, 39) + MAJ(v[0], v[1], v[2]);
    v[7] = v[6], v[6] = v[5], v[5] = v[4], v[4] = v[3] + t1, v[3] = v[2], v[2] = v[1], v[1] = v[0], v[0] = t1 + t2;
  }
  for (int i = 0; i < 8; i++) sha->words[i] += v[i];
}

void sha2_start(Sha2 *sha, size_t size) {
  *sha = (Sha2){.size = size};
  const uint64_t *start = size == 48 ? START_384 : START_512;
  for (int i = 0; i < 8; i++) sha->words[i] = size == 32 ? start[i] >> 32 : start[i];
}

void sha2_add(Sha2 *sha, const uint8_t *data, size_t length) {
  size_t block_size = 16 * word_size(sha);
  while (length > 0) {
    size_t used = sha->length % block_size;
    size_t taken = length < block_size - used ? length : block_size - used;
    memcpy(sha->block + used, data, taken);
    sha->length += taken;
    data += taken;
    length -= taken;
    if (used + taken < block_size) return;
    if (sha->size == 32) compress_256(sha);
    else compress_512(sha);
  }
}

void sha2_finish(Sha2 *sha, uint8_t *digest) {
  // 5.1: a one bit, zeros, and the length in bits in the block's last two words.
  size_t word = word_size(sha);
  uint8_t bits[16];
  store(bits, 8, sha->length >> 61);
  store(bits + 8, 8, sha->length << 3);
  sha2_add(sha, &(uint8_t){0x80}, 1);
  while (sha->length % (16 * word) != 14 * word) sha2_add(sha, &(uint8_t){0}, 1);
  sha2_add(sha, bits + sizeof bits - 2 * word, 2 * word);
  for (size_t i = 0; i < sha->size / word; i++) store(digest + i * word, word, sha->words[i]);
  explicit_bzero(sha, sizeof *sha);
}
