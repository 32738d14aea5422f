// SHA-256, SHA-384 and SHA-512 (FIPS 180-4). The module links only libc, and a message may be too large to send.
#pragma once
#include <stddef.h>
#include <stdint.h>

typedef struct {
  /** Of the digest, in bytes. */
  size_t size;
  /** SHA-256 uses the low half of each. */
  uint64_t words[8];
  uint8_t block[128];
  /** Of the message so far, in bytes. */
  uint64_t length;
} Sha2;

/** `size` is 32, 48 or 64. */
void sha2_start(Sha2 *sha, size_t size);
void sha2_add(Sha2 *sha, const uint8_t *data, size_t length);
/** Writes `size` bytes, and wipes the state. */
void sha2_finish(Sha2 *sha, uint8_t *digest);
