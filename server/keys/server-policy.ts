// The rules that a server's settings lay on all keys. They hold for keys that were stored or restored before, too.
import { quote, rsaError } from '../../core/internal.js';
import type { Usage } from '../../proto/values.js';
import type { Principal } from '../access/principal.js';
import { flagOf, type Settings } from '../config/settings.js';
import type { KeyRecord, VersionInfo } from '../model/key-records.js';
import { nameOf } from './policy.js';

/** The settings that make up the policy. */
export type ServerPolicy = Pick<
  Settings,
  'requireEngine' | 'forbidExport' | 'onePurpose' | 'forbidWeakHashes' | 'scratchByGrant'
>;

/** Throws the error of a rule, which names its setting. */
export function forbid(setting: keyof ServerPolicy, reason: string): never {
  throw rsaError('RSAD_R_FORBIDDEN_BY_POLICY', `under ${flagOf(setting)}, ${reason}`);
}

/** With `raw` alone, a key can both sign and decrypt. */
function hasTwoPurposes(usages: readonly Usage[]): boolean {
  return usages.includes('raw') || (usages.includes('sign') && usages.length > 1);
}

/** Refuses the settings of a new named key that break the policy. */
export function checkNewKey(
  policy: ServerPolicy,
  { usages, exportable }: Pick<KeyRecord, 'usages' | 'exportable'>,
): void {
  if (policy.forbidExport && exportable) forbid('forbidExport', 'no key can be made exportable');
  if (policy.onePurpose && hasTwoPurposes(usages))
    forbid('onePurpose', 'a key has the usage "sign" alone, or only usages that decrypt, and never "raw"');
}

/** Refuses the private operations of a stored key that has two purposes, until it is narrowed to one. */
export function checkPurpose({ onePurpose }: ServerPolicy, key: KeyRecord): void {
  if (!onePurpose || !hasTwoPurposes(key.usages)) return;
  const advice = `keep one with "rsad key update ${key.name} --usage sign" or "--usage decrypt"`;
  forbid('onePurpose', `${nameOf(key)} may not have the usages ${key.usages.join(', ')}: ${advice}`);
}

/** A key only signs by default here, and what it encrypted could never be read again. */
export function checkMayEncrypt({ onePurpose }: ServerPolicy, key: KeyRecord, { hasPrivateKey }: VersionInfo): void {
  const onlySigns = key.usages.length === 1 && key.usages[0] === 'sign';
  if (onePurpose && onlySigns && hasPrivateKey)
    forbid(
      'onePurpose',
      `${nameOf(key)} only signs, so nothing could decrypt this; make a key with the usage "decrypt"`,
    );
}

/** Refuses a new version of a key that is not on the required engine. The versions that it has keep working. */
export function checkMayGrow({ requireEngine }: ServerPolicy, key: KeyRecord): void {
  if (requireEngine === null || key.engine === requireEngine) return;
  const advice = `move it first, with "rsad key set-method ${key.name} --engine ${requireEngine}"`;
  forbid('requireEngine', `${nameOf(key)} can have new versions only on ${quote(requireEngine)}: ${advice}`);
}

/** The setting that keeps a stored key from signing, decrypting or rotating as it did before, if there is one. */
export function conflictOf({ onePurpose, requireEngine }: ServerPolicy, key: KeyRecord): string | null {
  if (onePurpose && hasTwoPurposes(key.usages)) return flagOf('onePurpose');
  return requireEngine !== null && key.rotation && key.engine !== requireEngine ? flagOf('requireEngine') : null;
}

/** Refuses a principal that may not make or use scratch keys. */
export function checkScratchAllowed({ scratchByGrant }: ServerPolicy, { grants, record }: Principal): void {
  if (scratchByGrant && !grants.scratch)
    throw rsaError(
      'RSAD_R_PERMISSION_DENIED',
      `${quote(record.name)} has no "scratch" grant, which this server asks for`,
    );
}
