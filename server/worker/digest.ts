import { digestOf, signatureHash } from '../../core/internal.js';
import type { Jobs } from '../pool/protocol.js';

/** The job that hashes messages which are too long for the main thread. */
export function digest({ data, parts }: Jobs['digest'][0]): Jobs['digest'][1] {
  const digests: Uint8Array[] = [];
  let start = 0;
  for (const { hash, length } of parts) {
    digests.push(new Uint8Array(digestOf(signatureHash(hash), data.subarray(start, start + length))));
    start += length;
  }
  return digests;
}
