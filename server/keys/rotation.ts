// A named key gets its next version here, by generation or import.
import { invalid, quote, rsaError } from '../../core/internal.js';
import type { ReceivedRequest } from '../../proto/index.js';
import type { Caller } from '../access/principal.js';
import { isPssOnly, type KeyRecord, newVersion, type VersionInfo } from '../model/key-records.js';
import { checkGeneratedSize } from '../model/key-sizes.js';
import type { LoadedKey } from '../model/loaded-key.js';
import type { AcceptedKey } from '../pool/protocol.js';
import { allVersions, hasRequest, saveVersion } from '../store/key-rows.js';
import type { Reader } from '../store/store.js';
import { refTo } from './cache.js';
import { editKey } from './changes.js';
import { importedKey, scopedRequestId } from './create.js';
import { discardKey, withDeviceCleanUp } from './devices.js';
import { withUsages } from './hsm-usages.js';
import { checkEnabled, nameOf } from './policy.js';
import { checkVersionNumber, scheduleFromNow } from './requested-policy.js';
import { makeOrResume } from './resumable.js';
import { checkMayGrow } from './server-policy.js';
import type { KeyServices } from './services.js';
import { activationTime } from './versions.js';

/** Which key gets a version, and when that becomes primary. */
interface NextVersion {
  name: string;
  requestId: string;
  staged: boolean;
  /** It is staged, and its wait starts only once it has a certificate chain. */
  untilCertified?: boolean;
  /** By default, the next number. */
  version?: number;
  /** For a scheduled rotation, the time that it was due. It happens only if that is still the key's next. */
  scheduledFor?: number;
}

/** A rotation. Without `bits`, the size stays. */
export interface Rotation extends NextVersion {
  bits?: number;
}

function stateWith(
  services: KeyServices,
  version: number,
  { staged, untilCertified }: NextVersion,
): Partial<KeyRecord> {
  if (untilCertified) return { staged: { version, activateAt: null, untilCertified } };
  if (staged) return { staged: { version, activateAt: activationTime(services) } };
  return { staged: null, primaryVersion: version };
}

/** Refuses a version that would be in the wrong method's device, or in none. */
function checkSameDevice({ methods }: KeyServices, key: KeyRecord, { method }: AcceptedKey): void {
  if (method !== key.method && (methods.stores(method) || methods.stores(key.method)))
    throw rsaError('RSAD_R_CONFLICT', `${nameOf(key)} changed its method during the rotation; try again`);
}

function addVersion(
  services: KeyServices,
  caller: Caller,
  action: 'RotateKey' | 'ImportKeyVersion',
  next: NextVersion,
  make: (primary: LoadedKey, request: string | null) => Promise<AcceptedKey>,
): Promise<KeyRecord> {
  const { store, settings } = services;
  const request = scopedRequestId(services, caller, action, next.requestId);
  const isRepeat = async (reader: Reader, id: string): Promise<boolean> =>
    request !== null && hasRequest(reader, id, request);
  const checkKey = (key: KeyRecord): void => {
    checkEnabled(key);
    checkMayGrow(settings, key);
    if (next.version && next.version <= key.latestVersion)
      invalid('version', `above ${key.latestVersion}, the latest of ${nameOf(key)}`);
  };

  const add = async (made: (dump: AcceptedKey) => AcceptedKey): Promise<KeyRecord> => {
    const primary = await services.keys.load(refTo(next.name), caller.principal);
    const { record } = primary;
    // Not the cached record: the first copy of the request may have gone to another replica.
    if (await store.read((reader) => isRepeat(reader, record.id))) return editKey(services, caller, record, () => null);
    checkKey(record);
    const dump = made(await make(primary, request));
    const imported = action === 'ImportKeyVersion' ? newVersion(0, dump, request).info : null;
    if (imported) {
      checkSameKind(primary, dump, imported);
      await store.read((reader) => checkIsNew(reader, record, imported, 0));
    }

    return editKey(services, caller, record, async (current, writer) => {
      if (await isRepeat(writer, current.id)) return null;
      if (next.scheduledFor !== undefined && current.rotation?.nextAt !== next.scheduledFor) return null;
      checkKey(current);
      checkSameDevice(services, current, dump);
      // Another replica may have added some since. Going through them all here would hold up every write.
      if (imported) await checkIsNew(writer, current, imported, record.latestVersion);
      const version = next.version || current.latestVersion + 1;
      const added = newVersion(version, dump, request);
      await saveVersion(writer, current, added);
      const changes = {
        ...stateWith(services, version, next),
        latestVersion: version,
        skippedVersions: (current.skippedVersions ?? 0) + version - current.latestVersion - 1,
        rotation: scheduleFromNow(current.rotation?.periodSeconds ?? 0, store.clock.now()),
      };
      const { fingerprint, bits } = added.info;
      const staged = changes.staged !== null;
      const details = { fingerprint, staged, bits, allowedWeakness: dump.weakness };
      // Unless it is staged, queued signatures go to the new primary.
      return { changes, event: { action, version, details }, restricts: !staged };
    });
  };
  return services.locks.run(`name ${next.name}`, () => withDeviceCleanUp(services, add));
}

/** Refuses an import that could not do what the key's callers ask of it, or could do more. */
function checkSameKind(primary: LoadedKey, dump: AcceptedKey, imported: VersionInfo): void {
  const name = nameOf(primary.record);
  if (primary.info.hasPrivateKey && !imported.hasPrivateKey)
    throw rsaError('RSA_R_MISSING_PRIVATE_KEY', `the file holds only a public key, and ${name} is a private key`);
  if (!primary.info.hasPrivateKey && imported.hasPrivateKey)
    throw rsaError('RSAD_R_CHANGE_NOT_ALLOWED', `${name} is a public key, so give only the new version's public half`);
  const [fileType, keyType] = [dump, primary.snapshot].map((key) => (isPssOnly(key) ? 'RSA-PSS' : 'RSA'));
  if (fileType !== keyType)
    throw rsaError(
      'RSAD_R_CHANGE_NOT_ALLOWED',
      `the file's key is of type ${fileType}, and ${name} of type ${keyType}`,
    );
}

/** Refuses an import that is already one of the versions above `after`. */
async function checkIsNew(reader: Reader, key: KeyRecord, imported: VersionInfo, after: number): Promise<void> {
  for await (const { version, jwk, requestId } of allVersions(reader, key.id)) {
    if (version <= after) return;
    const isThisRequest = imported.requestId !== null && requestId === imported.requestId;
    if (jwk?.n === imported.jwk?.n && !isThisRequest)
      throw rsaError('RSAD_R_KEY_EXISTS', `this key is already version ${version} of ${nameOf(key)}`);
  }
}

/** Generates the next version. */
export function rotateKey(services: KeyServices, caller: Caller, rotation: Rotation): Promise<KeyRecord> {
  const { minGenerateBits, maxGenerateBits } = services.settings;
  if (rotation.bits) checkGeneratedSize(rotation.bits, services.settings);
  return addVersion(services, caller, 'RotateKey', rotation, ({ record, info, snapshot }, request) => {
    if (!info.hasPrivateKey)
      throw rsaError('RSA_R_MISSING_PRIVATE_KEY', `${quote(rotation.name)} is a public key, so it cannot be rotated`);
    // An imported key may be of a size that this server does not generate.
    const bits = rotation.bits || Math.min(Math.max(info.bits, minGenerateBits), maxGenerateBits);
    const primes = info.primes > 2 && bits >= info.bits ? info.primes : null;
    const { method, usages } = record;
    return makeOrResume(services, caller, {
      request,
      inputs: [record.id, record.stamp, usages, bits, primes],
      start: (onBehalf) =>
        withUsages({ key: snapshot, method, usages }, (successorOf) =>
          services.pool.run(onBehalf, 'generate', { start: { successorOf }, bits, primes, e: null }),
        ),
      discard: (key) => discardKey(services, key),
    });
  });
}

/** Stores a key file as the next version, on the key's own method. */
export function importKeyVersion(
  services: KeyServices,
  caller: Caller,
  file: ReceivedRequest<'ImportKeyVersion'>,
): Promise<KeyRecord> {
  if (file.allowWeak) caller.principal.requireAdmin('allowing a weak key');
  checkVersionNumber(file.version);
  return addVersion(services, caller, 'ImportKeyVersion', file, ({ record: { method, engine, usages } }, request) =>
    importedKey(services, caller, file, { choice: engine === null ? { method } : { engine }, usages, request }),
  );
}
