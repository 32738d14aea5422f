import { quote, rsaError } from '../../core/internal.js';
import type { Caller } from '../access/principal.js';
import { type KeyRecord, newVersion, type VersionInfo } from '../model/key-records.js';
import type { KeyDump } from '../model/loaded-key.js';
import { findVersion, hasRequest, saveVersion } from '../store/key-rows.js';
import { refTo } from './cache.js';
import { editKey } from './changes.js';
import { scopedRequestId } from './create.js';
import { discardKey, withDeviceCleanUp } from './devices.js';
import { withUsages } from './hsm-usages.js';
import { checkEnabled, nameOf } from './policy.js';
import { scheduleFromNow } from './requested-policy.js';
import { makeOrResume } from './resumable.js';
import type { KeyServices } from './services.js';

/** For every replica to learn of a version, and for a response that is on its way. */
const PUBLICATION_MARGIN_MS = 2000;

/** When every verifier that may have cached a JWKS without a new version will have dropped it. */
export function activationTime({ settings, store }: Pick<KeyServices, 'settings' | 'store'>): number {
  return store.clock.now() + Math.ceil(settings.jwksMaxAge * 1000) + PUBLICATION_MARGIN_MS;
}

export interface Rotation {
  name: string;
  staged: boolean;
  requestId: string;
  /** For a scheduled rotation, the time that it was due. It happens only if that is still the key's next. */
  scheduledFor?: number;
}

export function rotateKey(
  services: KeyServices,
  caller: Caller,
  { name, staged, requestId, scheduledFor }: Rotation,
): Promise<KeyRecord> {
  const request = scopedRequestId(services, caller, 'RotateKey', requestId);
  const rotate = async (made: (dump: KeyDump) => KeyDump): Promise<KeyRecord> => {
    const { record, info, snapshot } = await services.keys.load(refTo(name), caller.principal);
    // Not the cached record: the first copy of the request may have gone to another replica.
    if (request && (await services.store.read((reader) => hasRequest(reader, record.id, request))))
      return editKey(services, caller, record, () => null);
    checkEnabled(record);
    if (!info.hasPrivateKey)
      throw rsaError('RSA_R_MISSING_PRIVATE_KEY', `${quote(name)} is a public key, so it cannot be rotated`);
    const { minGenerateBits, maxGenerateBits } = services.settings;
    // An imported key may be of a size that this server does not generate.
    const bits = Math.min(Math.max(info.bits, minGenerateBits), maxGenerateBits);
    const primes = info.primes > 2 && bits >= info.bits ? info.primes : null;
    const { method, usages } = record;
    const dump = await makeOrResume(services, caller, {
      request,
      inputs: [record.id, record.stamp, usages, bits, primes],
      start: (onBehalf) =>
        withUsages({ key: snapshot, method, usages }, (successorOf) =>
          services.pool.run(onBehalf, 'generate', { start: { successorOf }, bits, primes, e: null }),
        ),
      discard: (key) => discardKey(services, key),
    }).then(made);

    return editKey(services, caller, record, async (current, writer) => {
      if (request && (await hasRequest(writer, current.id, request))) return null;
      if (scheduledFor !== undefined && current.rotation?.nextAt !== scheduledFor) return null;
      checkEnabled(current);
      // The new version would be in the wrong method's device, or in none.
      if (
        dump.method !== current.method &&
        [dump.method, current.method].some((method) => services.methods.stores(method))
      ) {
        throw rsaError('RSAD_R_CONFLICT', `${quote(name)} changed its method during the rotation; try again`);
      }
      const version = current.latestVersion + 1;
      const added = newVersion(version, dump, request);
      await saveVersion(writer, current, added);
      return {
        changes: {
          latestVersion: version,
          rotation: scheduleFromNow(current.rotation?.periodSeconds ?? 0, services.store.clock.now()),
          ...(staged
            ? { staged: { version, activateAt: activationTime(services) } }
            : { staged: null, primaryVersion: version }),
        },
        event: { action: 'RotateKey', version, details: { fingerprint: added.info.fingerprint, staged } },
        // Queued signatures go to the new primary.
        restricts: !staged,
      };
    });
  };
  return services.locks.run(`name ${name}`, () => withDeviceCleanUp(services, rotate));
}

export function activateStaged(services: KeyServices, caller: Caller, key: KeyRecord): Promise<KeyRecord> {
  return editKey(services, caller, key, ({ staged }) => {
    if (!staged || staged.activateAt > services.store.clock.agreed()) return null;
    return {
      changes: { primaryVersion: staged.version, staged: null },
      event: { action: 'ActivateKeyVersion', version: staged.version },
      restricts: true,
    };
  });
}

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
