// The jobs that put a key into the HSM are told its usages, since some HSMs forbid one key to both sign and decrypt.

import type { Usage } from '../../proto/values.js';
import type { Caller } from '../access/principal.js';
import { PURPOSE_FLAGS, purposeFlags } from '../engines/pkcs11/purposes.js';
import type { KeyDump, KeySnapshot } from '../model/loaded-key.js';
import type { AcceptedKey, Choice, Jobs } from '../pool/protocol.js';
import type { KeyServices } from './services.js';

type HsmServices = Pick<KeyServices, 'pool' | 'methods'>;

/** The name of the pkcs11 engine, and of its method. */
const PKCS11 = 'pkcs11';

/** Runs a job that gives `key` to `method`. The HSM's method sees the usages; the key that comes back has its own flags. */
export async function withUsages(
  { key, method, usages }: { key: KeySnapshot; method: string; usages: readonly Usage[] },
  job: (key: KeySnapshot) => Promise<KeyDump>,
): Promise<KeyDump> {
  if (method !== PKCS11) return job(key);
  const made = await job({ ...key, flags: (key.flags & ~PURPOSE_FLAGS) | purposeFlags(usages) });
  return { ...made, flags: (made.flags & ~PURPOSE_FLAGS) | (key.flags & PURPOSE_FLAGS) };
}

function unstored(dump: KeyDump): KeySnapshot {
  return { ...dump, id: '', version: 1, stamp: 0 };
}

/** An empty key of the HSM's method, if that is where `choice` leads. Only a worker can tell where the defaults do. */
async function emptyHsmKey({ pool, methods }: HsmServices, caller: Caller, choice: Choice): Promise<KeyDump | null> {
  const mayBeHsm = 'defaults' in choice || Object.values(choice).includes(PKCS11);
  if (!mayBeHsm || !methods.stores(PKCS11)) return null;
  const empty = await pool.run(caller, 'create', { choice });
  return empty.method === PKCS11 ? empty : null;
}

/** Generates a new named key. */
export async function generateKey(
  services: HsmServices,
  caller: Caller,
  { choice, bits, primes }: { choice: Choice; bits: number; primes: number | null },
  usages: readonly Usage[],
): Promise<KeyDump> {
  const generate = (start: Jobs['generate'][0]['start']): Promise<KeyDump> =>
    services.pool.run(caller, 'generate', { start, bits, primes, e: null });
  const empty = await emptyHsmKey(services, caller, choice);
  if (!empty) return generate({ choice });
  return withUsages({ key: unstored(empty), method: PKCS11, usages }, (key) => generate({ key }));
}

/** Reads and checks a new named key, and hands it to its method's device. */
export async function readKey(
  services: HsmServices,
  caller: Caller,
  input: Jobs['read'][0],
  usages: readonly Usage[],
): Promise<AcceptedKey> {
  const { pool, methods } = services;
  const empty = await emptyHsmKey(services, caller, input.choice);
  if (!empty) return pool.run(caller, 'read', input);
  const { secret, weakness } = await pool.run(caller, 'read', { ...input, choice: { method: methods.builtIn.name } });
  // No usage is tried, as it is before a move: the caller still has the key's file.
  const stored = await withUsages({ key: unstored({ ...empty, secret }), method: PKCS11, usages }, (key) =>
    pool.run(caller, 'moveIn', { key, choice: input.choice, usages: [] }),
  );
  return { ...stored, weakness };
}
