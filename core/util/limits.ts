import { fail } from '../errors/error-queue.js';

/** A 16384-bit key with a long certificate chain is a twentieth of this. */
export const MAX_KEY_FILE_BYTES = 1024 * 1024;

export function checkKeyFileSize(bytes: Uint8Array): void {
  if (bytes.length > MAX_KEY_FILE_BYTES) fail('RSAD_R_INPUT_TOO_LARGE', 'a key file is limited to 1 MiB');
}
/** About 23 days: what a timer can wait, with room for gRPC's rounding of a deadline. */
export const MAX_TIMER_MS = 2_000_000_000;
