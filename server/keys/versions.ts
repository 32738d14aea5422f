// The states of a key's versions: staged, primary and retired.
import { rsaError } from '../../core/internal.js';
import type { Caller } from '../access/principal.js';
import type { KeyRecord, VersionInfo } from '../model/key-records.js';
import { findVersion, saveVersion } from '../store/key-rows.js';
import { refTo } from './cache.js';
import { editKey } from './changes.js';
import { nameOf } from './policy.js';
import type { KeyServices } from './services.js';

/** For every replica to learn of a version, and for a response that is on its way. */
const PUBLICATION_MARGIN_MS = 2000;

/** When every verifier that may have cached a JWKS without a new version will have dropped it. */
export function activationTime({ settings, store }: Pick<KeyServices, 'settings' | 'store'>): number {
  return store.clock.now() + Math.ceil(settings.jwksMaxAge * 1000) + PUBLICATION_MARGIN_MS;
}

/** Makes the staged version primary, if its time has come. */
export function activateStaged(services: KeyServices, caller: Caller, key: KeyRecord): Promise<KeyRecord> {
  return editKey(services, caller, key, ({ staged }) => {
    if (!staged?.activateAt || staged.activateAt > services.store.clock.agreed()) return null;
    return {
      changes: { primaryVersion: staged.version, staged: null },
      event: { action: 'ActivateKeyVersion', version: staged.version },
      restricts: true,
    };
  });
}

/** Takes a version that is neither primary nor staged out of use, or puts it back. */
export async function setRetired(
  services: KeyServices,
  caller: Caller,
  name: string,
  version: number,
  retired: boolean,
): Promise<[KeyRecord, VersionInfo]> {
  let info: VersionInfo | undefined;
  const { record } = await services.keys.load(refTo(name), caller.principal);
  const changed = await editKey(services, caller, record, async (current, writer) => {
    const found = version <= current.latestVersion ? await findVersion(writer, current.id, version) : null;
    if (!found) throw rsaError('RSAD_R_VERSION_NOT_FOUND', `${nameOf(current)} has no version ${version}`);
    if (version === current.primaryVersion || version === current.staged?.version) {
      throw rsaError(
        'RSAD_R_CHANGE_NOT_ALLOWED',
        `version ${version} of ${nameOf(current)} is primary or staged; rotate the key first`,
      );
    }
    info = { ...found.info, retired };
    if (found.info.retired === retired) return null;
    await saveVersion(writer, current, { ...found, info });
    return { changes: {}, event: { action: 'RetireKeyVersion', version, details: { retired } }, restricts: retired };
  });
  return [changed, info as VersionInfo];
}
