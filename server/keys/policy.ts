// What a key's state, usages and exportability allow. Every route to a key comes through these checks.
import { quote, rsaError } from '../../core/internal.js';
import type { KeyState, Usage, VersionState } from '../../proto/values.js';
import type { KeyRecord, VersionInfo } from '../model/key-records.js';

export function nameOf(key: KeyRecord): string {
  return key.name === null ? 'the scratch key' : quote(key.name);
}

export function lifeCycleState(key: KeyRecord): KeyState {
  if (key.deleteAt !== null) return 'pending-deletion';
  return key.disabled ? 'disabled' : 'enabled';
}

export function versionStateOf(key: KeyRecord, { version, retired }: VersionInfo): VersionState {
  if (retired) return 'retired';
  if (version === key.staged?.version) return 'staged';
  return version === key.primaryVersion ? 'primary' : 'active';
}

export function checkEnabled(key: KeyRecord): void {
  if (key.deleteAt !== null) {
    throw rsaError(
      'RSAD_R_KEY_PENDING_DELETION',
      `${nameOf(key)} can be restored until ${new Date(key.deleteAt).toISOString()}`,
    );
  }
  if (key.disabled) throw rsaError('RSAD_R_KEY_DISABLED', nameOf(key));
}

export function checkUsable(key: KeyRecord, info: VersionInfo): void {
  checkEnabled(key);
  if (info.retired) throw rsaError('RSAD_R_VERSION_RETIRED', `version ${info.version} of ${nameOf(key)}`);
}

export function checkUsage(key: KeyRecord, usage: Usage): void {
  if (key.name !== null && !key.usages.includes(usage)) {
    throw rsaError('RSAD_R_USAGE_NOT_ALLOWED', `${nameOf(key)} lacks the usage "${usage}"`);
  }
}

/** What a version is asked to make: a ciphertext, a signature, or a signature that asks for or states its own key. */
export type Product = 'ciphertext' | 'signature' | 'certificate';

/** Whether a version that is not retired may make this. */
export function mayMake(key: KeyRecord, version: number, product: Product): boolean {
  if (version === key.primaryVersion) return true;
  if (version === key.staged?.version) return product === 'certificate';
  return product !== 'ciphertext' && version < key.primaryVersion && key.olderVersionsSign === true;
}

/** Refuses a version that may not make new data. */
export function checkMayMake(key: KeyRecord, { version }: VersionInfo, product: Product): void {
  if (mayMake(key, version, product)) return;
  const verbs = key.olderVersionsSign && version < key.primaryVersion ? 'encrypts' : 'signs and encrypts';
  throw rsaError(
    'RSAD_R_VERSION_NOT_PRIMARY',
    `only version ${key.primaryVersion} of ${nameOf(key)} ${verbs}, not ${version}`,
  );
}

export function mayExport(key: KeyRecord, info: VersionInfo): boolean {
  return key.name === null || (key.exportable && lifeCycleState(key) === 'enabled' && !info.retired);
}

export function checkExportable(key: KeyRecord, info: VersionInfo): void {
  if (mayExport(key, info)) return;
  if (key.exportable) checkUsable(key, info);
  throw rsaError('RSAD_R_KEY_NOT_EXPORTABLE', nameOf(key));
}

export function checkScratch(key: KeyRecord): void {
  if (key.name !== null)
    throw rsaError('RSAD_R_KEY_IS_IMMUTABLE', `the numbers of ${nameOf(key)} are never overwritten; rotate it instead`);
}

/** When the scheduler next has something to do for a named key. */
export function dueAt(key: KeyRecord): number | null {
  if (key.deleteAt !== null) return key.deleteAt;
  if (key.disabled) return null;
  return key.staged ? key.staged.activateAt : (key.rotation?.nextAt ?? null);
}
