// The server's policy. Asking for it also shows whether the server knows the fields that came with it.
import { RsaError } from '../../core/index.js';
import type { CallOptions } from '../transport/connection.js';
import type { Calls } from './calls.js';
import { serverTooOld } from './wire.js';

/** The rules that a server applies to all keys. Each is a setting of `rsad serve`. */
export interface ServerPolicy {
  /** The engine that new named keys and versions must use, or null for any. */
  requireEngine: string | null;
  /** No named key can be exported. */
  forbidExport: boolean;
  /** A named key signs or decrypts, and not both. */
  onePurpose: boolean;
  /** No signature with MD5 or SHA-1 is made or verified, and no raw private operation is run. */
  forbidWeakHashes: boolean;
  /** Scratch keys need the `scratch` grant. */
  scratchByGrant: boolean;
  /** The smallest existing key that it accepts. */
  minKeyBits: number;
}

/** An older server would drop these fields and do the rest. So if any is set, this first makes sure that it is not one. */
export async function checkServerKnows(
  { connection }: Calls,
  fields: Record<string, unknown>,
  options: CallOptions | undefined,
): Promise<void> {
  const name = Object.keys(fields).find((field) => fields[field]);
  if (!name) return;
  try {
    await connection.unary('GetServerPolicy', {}, options);
  } catch (error) {
    if (error instanceof RsaError && error.code === 'RSAD_R_UNIMPLEMENTED') serverTooOld(`take the option ${name}`);
    throw error;
  }
}
