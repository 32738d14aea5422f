import { fail } from '../errors/error-queue.js';

/** Refuses a message longer than the `room` that a padding leaves for it. */
export function checkRoom(message: Buffer, room: number): void {
  if (message.length <= room) return;
  const limit = room < 0 ? 'this key is too small for this padding' : `this key and padding take at most ${room}`;
  fail('RSA_R_DATA_TOO_LARGE_FOR_KEY_SIZE', `the input is ${message.length} bytes, and ${limit}`);
}

/** RSA_NO_PADDING: the message is the block. */
export function padNone(message: Buffer, k: number): Buffer {
  checkRoom(message, k);
  if (message.length < k) {
    fail('RSA_R_DATA_TOO_SMALL_FOR_KEY_SIZE', `unpadded input must be ${k} bytes, not ${message.length}`);
  }
  return message;
}

/** Reads a ciphertext or signature as a k-byte block. Like libcrypto, it restores leading zeros that were dropped. */
export function toBlock(input: Buffer, k: number): Buffer {
  if (input.length === k) return input;
  if (input.length > k) {
    fail('RSA_R_DATA_GREATER_THAN_MOD_LEN', `the input is ${input.length} bytes, and the key's size is ${k}`);
  }
  return Buffer.concat([Buffer.alloc(k - input.length), input]);
}

/** A copy in memory of its own: a view would carry the rest of the block with it, and a pooled Buffer other data. */
export function copyOf(bytes: Uint8Array): Buffer {
  const copy = Buffer.alloc(bytes.length);
  copy.set(bytes);
  return copy;
}
