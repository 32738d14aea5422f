import type { Key, KeyVersion } from '../../../proto/generated/messages.js';
import { KEY_STATES, toEnum, toTimestamp, USAGES, VERSION_STATES } from '../../../proto/values.js';
import { refTo } from '../../keys/cache.js';
import { chainAsPem, setCertificateChain } from '../../keys/certificates.js';
import { adoptKey, createKey, importKey } from '../../keys/create.js';
import { listKeys } from '../../keys/list.js';
import { disableKey, enableKey, restoreKey, scheduleDeletion, updateKey } from '../../keys/manage.js';
import { lifeCycleState, versionStateOf } from '../../keys/policy.js';
import { importKeyVersion, rotateKey } from '../../keys/rotation.js';
import type { KeyServices } from '../../keys/services.js';
import { setRetired } from '../../keys/versions.js';
import { wrappingKey } from '../../keys/wrapping-key.js';
import type { KeyRecord, VersionInfo } from '../../model/key-records.js';
import { listVersions } from '../../store/key-rows.js';
import { Page } from '../../store/pages.js';
import type { ServiceHandlers } from './types.js';

function toVersion(key: KeyRecord, info: VersionInfo): KeyVersion {
  const { version, bits, primes, hasPrivateKey, fingerprint, jwk, createdAt } = info;
  const state = toEnum(VERSION_STATES, versionStateOf(key, info));
  return {
    version,
    state,
    bits,
    primes,
    hasPrivateKey,
    fingerprint,
    kid: jwk?.kid,
    createTime: toTimestamp(createdAt),
    certificateExpireTime: toTimestamp(info.certificate?.expiresAt ?? null),
  };
}

function toKey(key: KeyRecord, primary: VersionInfo, version = 0): Key {
  const { id, name, revision, latestVersion, exportable, method, engine, flags, jwks, rotation, staged } = key;
  return {
    ref: { name: name ?? '', id, revision, version },
    latestVersion,
    exportable,
    method,
    engine: engine ?? '',
    flags,
    jwks,
    state: toEnum(KEY_STATES, lifeCycleState(key)),
    primary: toVersion(key, primary),
    usages: key.usages.map((usage) => toEnum(USAGES, usage)),
    algorithms: key.algorithms,
    olderVersionsSign: key.olderVersionsSign,
    labels: Object.fromEntries(key.labels),
    rotationPeriodSeconds: rotation?.periodSeconds,
    createTime: toTimestamp(key.createdAt),
    rotateTime: toTimestamp(rotation?.nextAt ?? null),
    activateTime: toTimestamp(staged?.activateAt ?? null),
    deleteTime: toTimestamp(key.deleteAt),
  };
}

export function keyHandlers(services: KeyServices): ServiceHandlers<'KeyService'> {
  const { keys, store } = services;
  const describe = async (changed: Promise<KeyRecord>): Promise<{ key: Key }> => {
    const record = await changed;
    const { name, id, revision, primaryVersion: version } = record;
    return { key: toKey(record, (await keys.load({ name: name ?? '', id, revision, version }, null)).info) };
  };
  return {
    CreateKey: (request, caller) => describe(createKey(services, caller, request)),
    ImportKey: (request, caller) => describe(importKey(services, caller, request)),
    ImportKeyVersion: (request, caller) => describe(importKeyVersion(services, caller, request)),
    GetWrappingKey: (_request, caller) => wrappingKey(services, caller),
    AdoptKey: (request, caller) => describe(adoptKey(services, caller, request)),
    UpdateKey: (request, caller) => describe(updateKey(services, caller, request)),
    RotateKey: (request, caller) => describe(rotateKey(services, caller, request)),
    DisableKey: ({ name }, caller) => describe(disableKey(services, caller, name)),
    EnableKey: ({ name }, caller) => describe(enableKey(services, caller, name)),
    RestoreKey: ({ name }, caller) => describe(restoreKey(services, caller, name)),
    async DeleteKey({ name, waitSeconds }, caller) {
      // Read first: with no wait, the key may be gone before the reply.
      const { info } = await keys.load(refTo(name), caller.principal);
      return { key: toKey(await scheduleDeletion(services, caller, name, waitSeconds?.value), info) };
    },
    async GetKey({ name, version }, caller) {
      if (version) await keys.load(refTo(name, version), caller.principal);
      const { record, info } = await keys.load(refTo(name), caller.principal);
      return { key: toKey(record, info, version) };
    },
    async ListKeys(request, caller) {
      const page = await listKeys(store, caller.principal, request);
      return { keys: page.keys.map(([record, primary]) => toKey(record, primary)), nextPageToken: page.nextPageToken };
    },
    async ListKeyVersions(request, caller) {
      const { record } = await keys.load(refTo(request.name), caller.principal);
      const page = new Page<number>(store.sealer, `versions ${record.id}`, request);
      const found = await store.read((reader) =>
        listVersions(reader, record.id, page.size + 1, { before: page.after ?? record.latestVersion + 1 }),
      );
      const [versions, nextPageToken] = page.cut(found, ({ version }) => version);
      return { versions: versions.map((info) => toVersion(record, info)), nextPageToken };
    },
    SetCertificateChain: async (request, caller) => ({
      version: toVersion(...(await setCertificateChain(services, caller, request))),
    }),
    async GetCertificateChain({ name, version }, caller) {
      const { record, info } = await keys.load(refTo(name, version), caller.principal);
      return { pem: chainAsPem(await keys.chainOf(record, info)), keyVersion: info.version };
    },
    GetServerPolicy() {
      const { requireEngine, forbidExport, onePurpose, forbidWeakHashes, scratchByGrant, minKeyBits } =
        services.settings;
      return {
        requireEngine: requireEngine ?? '',
        forbidExport,
        onePurpose,
        forbidWeakHashes,
        scratchByGrant,
        minKeyBits,
      };
    },
    RetireKeyVersion: async ({ name, version, undo }, caller) => ({
      version: toVersion(...(await setRetired(services, caller, name, version, !undo))),
    }),
  };
}
