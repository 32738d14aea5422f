// The routes that configure and delete a key.
import { fail, invalid, quote } from '../../core/internal.js';
import type { Caller } from '../access/principal.js';
import { authorizeRequest } from '../access/rules.js';
import { scheduleDeletion, updateKey } from '../keys/manage.js';
import { setRetired } from '../keys/versions.js';
import type { KeyRecord, VersionInfo } from '../model/key-records.js';
import { type Fields, lacks } from './fields.js';
import { DELETION_ALLOWED, isMarked } from './key-labels.js';
import { describeKey, storedKey, versionsInStore } from './key-reads.js';
import { checkMayRotate, LACKING_IN_KEYS } from './new-keys.js';
import type { RouteHandler, TransitServices } from './types.js';

/** A wrapper for a value that is to change. Clients send what they have read, which must not count as a change. */
function changed<T>(asked: T | undefined, present: T): { value: T } | null {
  return asked === undefined || asked === present ? null : { value: asked };
}

/** What `min_encryption_version` asks for. A key can let all its versions in use sign, or only the primary. */
function olderVersionsSignIn(fields: Fields, key: KeyRecord, oldestInUse: number): boolean | undefined {
  const lowest = fields.count('min_encryption_version');
  if (lowest === undefined) return undefined;
  if (lowest === key.primaryVersion) return false;
  if (lowest <= oldestInUse) return true;
  const advice = `give 0 to let every version in use sign, or ${key.primaryVersion} for the latest alone`;
  return lacks(`a min_encryption_version of ${lowest}`, advice);
}

/**
 * Retires the versions below `lowest`, and brings back those between it and the oldest in use. One that was retired
 * alone, above that, stays so. In this order, an interruption leaves a minimum between the old and the new.
 */
async function moveMinimum(
  services: TransitServices,
  caller: Caller,
  { name, versions, from, to }: { name: string; versions: VersionInfo[]; from: number; to: number },
): Promise<void> {
  const retiring = versions.filter(({ version, retired }) => !retired && version < to).reverse();
  const returning = versions.filter(({ version }) => version >= to && version < from);
  for (const { version, retired } of [...retiring, ...returning]) {
    // Each would have been a call of its own.
    authorizeRequest('RetireKeyVersion', { name }, caller.principal);
    caller.principal.rate.charge(1);
    await setRetired(services, caller, name, version, !retired);
  }
}

/** Every field is checked before anything changes. */
export const configureKey: RouteHandler = async (services, caller, { name, fields }) => {
  fields.refuse(LACKING_IN_KEYS);
  const key = await storedKey(services, name);
  const minimum = fields.count('min_decryption_version');
  if (minimum !== undefined && minimum > key.primaryVersion)
    invalid('min_decryption_version', `at most ${key.primaryVersion}, the latest version`);
  const versions = await versionsInStore(services, caller, key, { live: minimum === undefined });
  const oldestInUse = versions.findLast(({ retired }) => !retired)?.version ?? key.primaryVersion;

  const deletion = changed(fields.flag('deletion_allowed'), isMarked(key, DELETION_ALLOWED));
  const period = changed(fields.seconds('auto_rotate_period'), key.rotation?.periodSeconds ?? 0);
  if (period?.value) checkMayRotate(key);
  const olderVersionsSign = olderVersionsSignIn(fields, key, minimum ?? oldestInUse);
  await updateKey(services, caller, {
    name,
    setLabels: deletion?.value ? { [DELETION_ALLOWED]: 'true' } : {},
    removeLabels: deletion?.value === false ? [DELETION_ALLOWED] : [],
    rotationPeriodSeconds: period,
    exportable: changed(fields.flag('exportable'), key.exportable && !services.settings.forbidExport),
    olderVersionsSign: changed(olderVersionsSign, key.olderVersionsSign ?? false),
    jwks: null,
    usages: [],
    algorithms: [],
  });
  if (minimum !== undefined) await moveMinimum(services, caller, { name, versions, from: oldestInUse, to: minimum });
  return describeKey(services, caller, name);
};

/** Starts the server's waiting period, after which the key is destroyed. */
export const deleteKey: RouteHandler = async (services, caller, { name }) => {
  if (!isMarked(await storedKey(services, name), DELETION_ALLOWED)) {
    const advice = `set deletion_allowed at keys/${name}/config first`;
    fail('RSAD_R_CHANGE_NOT_ALLOWED', `deletion is not allowed for ${quote(name)}; ${advice}`);
  }
  await scheduleDeletion(services, caller, name, undefined);
  return {};
};
