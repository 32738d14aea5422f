// A key that is chosen by alias from a PKCS #12 file.
import {
  BUILT_IN_METHOD,
  checkKeyFileSize,
  encodePkcs8,
  encodeSpki,
  invalid,
  isPrivate,
} from '../../../core/internal.js';
import type { ReceivedRequest } from '../../../proto/index.js';
import type { Caller } from '../../access/principal.js';
import type { KeyServices } from '../../keys/services.js';
import { decodeMaterial } from '../../model/key-records.js';

/** The same request, with the key that `bundled_key` chooses as its `data`. */
export async function unbundle<R extends ReceivedRequest<'ImportKey' | 'DecodeKey'>>(
  { pool, settings }: Pick<KeyServices, 'pool' | 'settings'>,
  caller: Caller,
  request: R,
): Promise<R> {
  const { bundledKey, passphrase } = request;
  if (!bundledKey) return request;
  if (request.data.length > 0) invalid('data', 'left out when bundled_key is given');
  checkKeyFileSize(bundledKey.data);
  const { secret } = await pool.run(caller, 'read', {
    ...bundledKey,
    choice: { method: BUILT_IN_METHOD.name },
    passphrase,
    encoding: 0,
    named: false,
    allowWeak: false,
    minBits: settings.minKeyBits,
  });
  const material = decodeMaterial(secret);
  return { ...request, data: isPrivate(material) ? encodePkcs8(material) : encodeSpki(material) };
}
