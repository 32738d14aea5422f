// The routes that bring in a key which is wrapped under the server's wrapping key, or a public key.
import * as core from '../../core/index.js';
import { invalid } from '../../core/internal.js';
import type { ReceivedRequest } from '../../proto/index.js';
import { importKey as store } from '../keys/create.js';
import { importKeyVersion } from '../keys/rotation.js';
import { wrappingKey as publicWrappingKey } from '../keys/wrapping-key.js';
import { chosen, type Fields } from './fields.js';
import { ROTATION_FORBIDDEN } from './key-labels.js';
import { describeKey, storedKey } from './key-reads.js';
import { bitsIn, settingsIn } from './new-keys.js';
import type { RouteHandler } from './types.js';

const NOTHING = Buffer.alloc(0);
const HASHES = new Map([
  ['SHA1', core.NID_sha1],
  ['SHA224', core.NID_sha224],
  ['SHA256', core.NID_sha256],
  ['SHA384', core.NID_sha384],
  ['SHA512', core.NID_sha512],
]);

/** What the requests for a key and for a version have in common. */
type KeyFile = Omit<ReceivedRequest<'ImportKey'>, 'settings'>;

function keyFileIn(name: string, fields: Fields): KeyFile {
  const version = fields.count('version') ?? 0;
  const file = { name, version, passphrase: NOTHING, bundledKey: null, allowWeak: false, requestId: '' };
  const publicKey = fields.text('public_key');
  if (Boolean(publicKey) === Boolean(fields.text('ciphertext'))) invalid('one of ciphertext and public_key', 'given');
  if (publicKey) {
    if (!publicKey.includes('PUBLIC KEY-----') || publicKey.includes('PRIVATE KEY'))
      invalid('public_key', 'a public key as PEM; a private key is wrapped, and given as ciphertext');
    return { ...file, data: Buffer.from(publicKey), wrappedKey: null };
  }
  const hash = chosen('hash_function', fields.word('hash_function')?.toUpperCase() ?? 'SHA256', HASHES);
  return { ...file, data: NOTHING, wrappedKey: { data: fields.base64('ciphertext'), hash: hash as never } };
}

/** The public key under which to wrap. */
export const wrappingKey: RouteHandler = async (services, caller) => ({
  data: { public_key: (await publicWrappingKey(services, caller)).pem },
});

/** Stores a new key. Its size is known only once it is unwrapped, so a `type` that disagrees gives a warning. */
export const importKey: RouteHandler = async (services, caller, { name, fields }) => {
  const type = `rsa-${bitsIn(fields)}`;
  const mayRotate = fields.flag('allow_rotation') ?? false;
  const settings = settingsIn(fields, mayRotate ? {} : { [ROTATION_FORBIDDEN]: 'true' });
  if (settings.rotationPeriodSeconds && !mayRotate) invalid('allow_rotation', 'true, for an auto_rotate_period');
  await store(services, caller, { ...keyFileIn(name, fields), settings });
  const reply = await describeKey(services, caller, name);
  if (reply.data.type !== type) reply.warnings.push(`the key that was imported is ${reply.data.type}, not ${type}`);
  return reply;
};

/** Stores the next version, and makes it primary. */
export const importVersion: RouteHandler = async (services, caller, { name, fields }) => {
  const file = keyFileIn(name, fields);
  await storedKey(services, name);
  await importKeyVersion(services, caller, { ...file, staged: false, untilCertified: false });
  return describeKey(services, caller, name);
};
