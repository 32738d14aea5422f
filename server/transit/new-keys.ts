// The routes that generate a key, or its next version.
import { RsaError } from '../../core/index.js';
import { fail, quote } from '../../core/internal.js';
import type { KeySettings__Output } from '../../proto/generated/messages.js';
import { createKey as create } from '../keys/create.js';
import { rotateKey as rotate } from '../keys/rotation.js';
import type { KeyRecord } from '../model/key-records.js';
import { findKey } from '../store/key-rows.js';
import { type Fields, lacks } from './fields.js';
import { isMarked, ROTATION_FORBIDDEN } from './key-labels.js';
import { describeKey, storedKey } from './key-reads.js';
import type { RouteHandler } from './types.js';

const BITS = new Map([
  ['rsa-2048', 2048],
  ['rsa-3072', 3072],
  ['rsa-4096', 4096],
]);

/** The fields that ask for a kind of key which rsad lacks, each with what it asks for. */
export const LACKING_IN_KEYS = [
  ['derived', 'key derivation'],
  ['context', 'key derivation'],
  ['convergent_encryption', 'convergent encryption'],
  ['allow_plaintext_backup', 'plain-text backups'],
  ['key_size', 'a key size apart from the type'],
  ['managed_key_name', 'managed keys'],
  ['managed_key_id', 'managed keys'],
] as const;

/** The size that `type` asks for. Left out, it means AES in Vault, and an RSA key would be a surprise. */
export function bitsIn(fields: Fields): number {
  const type = fields.word('type');
  const what = type ? `the key type ${quote(type)}` : "Vault's default key type, aes256-gcm96";
  return BITS.get(type ?? '') ?? lacks(what, `give one of ${[...BITS.keys()].join(', ')} as type`);
}

/** A key that is made here acts as Vault's do: an older version signs when it is named. */
export function settingsIn(fields: Fields, labels: Record<string, string> = {}): KeySettings__Output {
  fields.refuse(LACKING_IN_KEYS);
  return {
    method: '',
    engine: '',
    usages: [],
    algorithms: [],
    jwks: false,
    labels,
    exportable: fields.flag('exportable') ?? false,
    rotationPeriodSeconds: fields.seconds('auto_rotate_period') ?? 0,
    olderVersionsSign: true,
  };
}

/** As in Vault, a key that is already there is a success with a warning, and stays as it is. */
export const createKey: RouteHandler = async (services, caller, { name, fields }) => {
  const settings = settingsIn(fields);
  const isInUse = async (): Promise<boolean> =>
    (await services.store.read((reader) => findKey(reader, 'name', name)))?.deleteAt === null;
  let existed = fields.word('type') === undefined && (await isInUse());
  try {
    if (!existed) await create(services, caller, { name, bits: bitsIn(fields), primes: 0, settings, requestId: '' });
  } catch (error) {
    existed = error instanceof RsaError && error.code === 'RSAD_R_KEY_EXISTS' && (await isInUse());
    if (!existed) throw error;
  }
  const reply = await describeKey(services, caller, name);
  if (existed) reply.warnings.push(`key ${name} already existed, as ${reply.data.type}, and was not changed`);
  return reply;
};

/** Refuses to generate a version of a key that was imported without `allow_rotation`. */
export function checkMayRotate(key: KeyRecord): void {
  if (!isMarked(key, ROTATION_FORBIDDEN)) return;
  const advice = `"rsad key update ${key.name} --remove-label ${ROTATION_FORBIDDEN}" allows it`;
  fail('RSAD_R_CHANGE_NOT_ALLOWED', `the key was imported without allow_rotation; ${advice}`);
}

/** Makes a new primary version, of the same size unless `type` names another. */
export const rotateKey: RouteHandler = async (services, caller, { name, fields }) => {
  fields.refuse(LACKING_IN_KEYS);
  const bits = fields.word('type') === undefined ? undefined : bitsIn(fields);
  checkMayRotate(await storedKey(services, name));
  await rotate(services, caller, { name, bits, staged: false, requestId: '' });
  return describeKey(services, caller, name);
};
