// The store's own RSA key, under which a key can be sent for import. It is no named key, and nothing else can use it.
import { NID_sha256 } from '../../core/index.js';
import { BUILT_IN_METHOD, encodeSpki, fail, fingerprint, quote, writePem } from '../../core/internal.js';
import type { Caller } from '../access/principal.js';
import { writeInTurn } from '../access/writes.js';
import { decodeMaterial } from '../model/key-records.js';
import { readWrappingKey, WRAPPING_KEY, writeSealedMeta } from '../store/meta-rows.js';
import type { KeyServices } from './services.js';

type WrappingServices = Pick<KeyServices, 'store' | 'locks' | 'pool'>;

/** As Vault's, whose clients count on it. */
const BITS = 4096;

async function makeWrappingKey(services: WrappingServices, caller: Caller): Promise<string> {
  const start = { choice: { method: BUILT_IN_METHOD.name } };
  const { secret } = await services.pool.run(caller, 'generate', { start, bits: BITS, primes: null, e: null });
  return writeInTurn(services, caller, async (writer) => {
    const ofAnotherReplica = await readWrappingKey(writer);
    if (ofAnotherReplica) return ofAnotherReplica;
    await writeSealedMeta(writer, WRAPPING_KEY, secret);
    const details = { fingerprint: fingerprint(decodeMaterial(secret)) };
    writer.events.push({ principal: caller.principal.record.name, action: 'CreateWrappingKey', details });
    return secret;
  });
}

/** Its public half. The first call generates it. */
export async function wrappingKey(
  services: WrappingServices,
  caller: Caller,
): Promise<{ pem: string; fingerprint: string }> {
  const { grants, record } = caller.principal;
  if (!grants.allowsSomewhere('create') && !grants.allowsSomewhere('import'))
    fail('RSAD_R_PERMISSION_DENIED', `${quote(record.name)} has no "create" or "import" grant`);
  const secret = await services.locks.run(
    WRAPPING_KEY,
    async () => (await services.store.read(readWrappingKey)) ?? makeWrappingKey(services, caller),
  );
  const material = decodeMaterial(secret);
  return { pem: writePem('PUBLIC KEY', encodeSpki(material)).toString(), fingerprint: fingerprint(material) };
}

/** The key file inside a wrapped key. */
export async function unwrapKeyFile(
  { store, pool }: Pick<KeyServices, 'store' | 'pool'>,
  caller: Caller,
  { data, hash }: { data: Uint8Array; hash: number },
): Promise<Uint8Array> {
  const secret = await store.read(readWrappingKey);
  if (!secret)
    fail('RSAD_R_BAD_KEY_FILE', 'it is wrapped under a key that this store lacks; get the present wrapping key');
  return pool.run(caller, 'unwrap', { secret, data, hash: hash || NID_sha256 });
}
