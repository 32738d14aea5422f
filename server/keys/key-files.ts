// A request may bring its key file as it is, inside a PKCS #12 file that holds several, or wrapped.
import { BUILT_IN_METHOD, checkKeyFileSize, encodePkcs8, encodeSpki, invalid, isPrivate } from '../../core/internal.js';
import type { ReceivedRequest } from '../../proto/index.js';
import type { Caller } from '../access/principal.js';
import { decodeMaterial } from '../model/key-records.js';
import type { KeyServices } from './services.js';
import { unwrapKeyFile } from './wrapping-key.js';

type FileServices = Pick<KeyServices, 'pool' | 'settings' | 'store'>;
type ImportRequest = ReceivedRequest<'ImportKey'>;

/** The fields of a request that bring a key. */
export type KeyFileFields = Pick<ImportRequest, 'data' | 'passphrase' | 'bundledKey'> &
  Partial<Pick<ImportRequest, 'wrappedKey'>>;

async function unbundle(
  { pool, settings }: FileServices,
  caller: Caller,
  bundle: { data: Uint8Array; alias: string; passphrase: Uint8Array },
): Promise<Buffer> {
  const { secret } = await pool.run(caller, 'read', {
    ...bundle,
    choice: { method: BUILT_IN_METHOD.name },
    encoding: 0,
    named: false,
    allowWeak: false,
    minBits: settings.minKeyBits,
  });
  const material = decodeMaterial(secret);
  return isPrivate(material) ? encodePkcs8(material) : encodeSpki(material);
}

/** The file of the one key that the request means. */
export async function keyFileOf(
  services: FileServices,
  caller: Caller,
  { data, passphrase, bundledKey, wrappedKey }: KeyFileFields,
): Promise<Uint8Array> {
  if (bundledKey && wrappedKey) invalid('bundled_key and wrapped_key', 'given one at a time');
  if ((bundledKey || wrappedKey) && data.length > 0)
    invalid('data', `left out when ${bundledKey ? 'bundled_key' : 'wrapped_key'} is given`);
  checkKeyFileSize(bundledKey?.data ?? wrappedKey?.data ?? data);
  if (bundledKey) return unbundle(services, caller, { ...bundledKey, passphrase });
  return wrappedKey ? unwrapKeyFile(services, caller, wrappedKey) : data;
}
