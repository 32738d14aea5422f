// Named keys come into being here, by generation, import or adoption.

import { randomUUID } from 'node:crypto';
import { invalid, quote, rsaError } from '../../core/internal.js';
import type { Algorithm } from '../../proto/algorithms.js';
import type { KeySettings__Output } from '../../proto/generated/messages.js';
import type { ReceivedRequest } from '../../proto/index.js';
import type { Usage } from '../../proto/values.js';
import type { Caller } from '../access/principal.js';
import { writeInTurn } from '../access/writes.js';
import { type KeyRecord, newRecord, newVersion } from '../model/key-records.js';
import { checkGeneratedSize } from '../model/key-sizes.js';
import type { AcceptedKey, Choice } from '../pool/protocol.js';
import { findKey, hasRequest, insertKey, saveVersion } from '../store/key-rows.js';
import { keepObjects, reviveObject } from '../store/object-rows.js';
import type { Reader } from '../store/store.js';
import { discardKey, withDeviceCleanUp } from './devices.js';
import { generateKey, readKey } from './hsm-usages.js';
import { type KeyFileFields, keyFileOf } from './key-files.js';
import { dueAt } from './policy.js';
import {
  checkLabels,
  checkRotationPeriod,
  checkSomethingIsLeft,
  checkSuitsKeyType,
  checkVersionNumber,
  readAlgorithms,
  readUsages,
  scheduleFromNow,
  usagesFor,
} from './requested-policy.js';
import { makeOrResume } from './resumable.js';
import { checkNewKey, type ServerPolicy } from './server-policy.js';
import type { KeyServices } from './services.js';

type CreateServices = Pick<KeyServices, 'settings' | 'store' | 'locks' | 'pool' | 'methods'>;

interface NewKeyRequest {
  name: string;
  settings: KeySettings__Output | null;
  requestId: string;
  /** The number of its first version. By default, 1. */
  version?: number;
}

/** What a new key is made for. `request` is its scoped request id. */
interface Order {
  choice: Choice;
  usages: Usage[];
  request: string | null;
}

/** Scoped to the caller and the kind of call, and hashed so that any text can be stored. */
export function scopedRequestId(
  { store }: Pick<KeyServices, 'store'>,
  caller: Caller,
  action: string,
  requestId: string,
): string | null {
  if (requestId.length > 128) invalid('request_id', 'at most 128 characters');
  return requestId ? store.sealer.mac(['request', caller.principal.record.id, action, requestId]) : null;
}

function defaultUsages({ onePurpose }: ServerPolicy, algorithms: Algorithm[]): Usage[] {
  if (algorithms.length > 0) return usagesFor(algorithms);
  return onePurpose ? ['sign'] : ['sign', 'decrypt'];
}

function policyOf(
  services: CreateServices,
  settings: KeySettings__Output | null,
): Partial<KeyRecord> & Pick<KeyRecord, 'usages'> {
  const algorithms = readAlgorithms(settings?.algorithms ?? []);
  const usages = settings?.usages?.length ? readUsages(settings.usages) : defaultUsages(services.settings, algorithms);
  const exportable = settings?.exportable ?? false;
  if (algorithms.length > 0) checkSomethingIsLeft(algorithms, usages);
  checkNewKey(services.settings, { usages, exportable });
  return {
    usages,
    exportable,
    algorithms: algorithms.length > 0 ? algorithms : undefined,
    olderVersionsSign: settings?.olderVersionsSign || undefined,
    labels: checkLabels(Object.entries(settings?.labels ?? {})),
    jwks: settings?.jwks ?? false,
    rotation: scheduleFromNow(settings?.rotationPeriodSeconds ?? 0, services.store.clock.now()),
  };
}

async function addKey(
  services: CreateServices,
  caller: Caller,
  action: string,
  { name, settings, requestId, version: asked }: NewKeyRequest,
  make: (order: Order) => Promise<AcceptedKey>,
): Promise<KeyRecord> {
  const policy = policyOf(services, settings);
  if (policy.rotation) checkRotationPeriod(services.settings, caller, name, policy.rotation.periodSeconds);
  const request = scopedRequestId(services, caller, action, requestId);
  const choice = await services.methods.choose(caller, settings ?? {}, services.settings.requireEngine);

  /** The key that an earlier copy of this request made. */
  const earlier = async (reader: Reader): Promise<KeyRecord | null> => {
    const existing = await findKey(reader, 'name', name);
    if (!existing || (request && (await hasRequest(reader, existing.id, request)))) return existing;
    throw rsaError(
      'RSAD_R_KEY_EXISTS',
      `${quote(name)}${existing.deleteAt === null ? '' : ' is waiting to be destroyed'}`,
    );
  };

  // The lock only spares the losers of a race from generating a key. The transaction decides the winner.
  return services.locks.run(`name ${name}`, async () => {
    // Again as a write, so that the caller learns how far the store has come.
    const repeated = (await services.store.read(earlier)) && (await writeInTurn(services, caller, earlier));
    if (repeated) return repeated;
    const dump = await make({ choice, usages: policy.usages, request });
    if (policy.algorithms) checkSuitsKeyType(policy.algorithms, dump);
    const first = asked || 1;
    const numbering = { primaryVersion: first, latestVersion: first, skippedVersions: first - 1 };
    const record = newRecord(randomUUID(), dump, { name, ...policy, ...numbering });
    const version = newVersion(first, dump, request);
    if (version.object && record.exportable)
      throw rsaError('RSAD_R_KEY_NOT_EXPORTABLE', 'a key in a device cannot be made exportable');
    if (record.rotation && !version.info.hasPrivateKey)
      throw rsaError('RSA_R_MISSING_PRIVATE_KEY', 'a public key cannot be rotated');
    return writeInTurn(services, caller, async (writer) => {
      const winner = await earlier(writer);
      if (winner) return winner;
      await insertKey(writer, record, dueAt(record));
      const adopted = action === 'AdoptKey' && version.object;
      if (adopted) await reviveObject(writer, adopted.reference);
      await saveVersion(writer, record, version);
      if (adopted) await keepObjects(writer, record.id);
      const { usages, algorithms, olderVersionsSign, exportable, jwks, method, engine } = record;
      const details = {
        bits: version.info.bits,
        fingerprint: version.info.fingerprint,
        usages,
        algorithms,
        olderVersionsSign,
        exportable,
        jwks,
        method,
        engine,
        allowedWeakness: dump.weakness,
      };
      writer.events.push({ principal: caller.principal.record.name, action, key: name, version: first, details });
      return record;
    });
  });
}

export function createKey(
  services: CreateServices,
  caller: Caller,
  request: ReceivedRequest<'CreateKey'>,
): Promise<KeyRecord> {
  const bits = request.bits || 2048;
  checkGeneratedSize(bits, services.settings);
  const primes = request.primes && request.primes !== 2 ? request.primes : null;
  return withDeviceCleanUp(services, (made) =>
    addKey(services, caller, 'CreateKey', request, (order) =>
      makeOrResume(services, caller, {
        request: order.request,
        inputs: [request.name, order, bits, primes],
        start: (onBehalf) => generateKey(services, onBehalf, { choice: order.choice, bits, primes }, order.usages),
        discard: (key) => discardKey(services, key),
      }).then(made),
    ),
  );
}

/** Reads and checks the file of a named key or version, and hands it to its method's device. */
export async function importedKey(
  services: CreateServices,
  caller: Caller,
  file: KeyFileFields & { name: string; allowWeak: boolean },
  order: Order,
): Promise<AcceptedKey> {
  const { name, passphrase, allowWeak } = file;
  const data = await keyFileOf(services, caller, file);
  const input = { data, passphrase, encoding: 0, named: true, allowWeak, minBits: services.settings.minKeyBits };
  return makeOrResume(services, caller, {
    request: order.request,
    inputs: [name, order, data, passphrase, allowWeak],
    start: (onBehalf) => readKey(services, onBehalf, { choice: order.choice, ...input }, order.usages),
    discard: (key) => discardKey(services, key),
  });
}

export function importKey(
  services: CreateServices,
  caller: Caller,
  request: ReceivedRequest<'ImportKey'>,
): Promise<KeyRecord> {
  if (request.allowWeak) caller.principal.requireAdmin('allowing a weak key');
  checkVersionNumber(request.version);
  return withDeviceCleanUp(services, (made) =>
    addKey(services, caller, 'ImportKey', request, (order) => importedKey(services, caller, request, order).then(made)),
  );
}

/** Not `withDeviceCleanUp`: the key was in the device before, and stays there if this fails. */
export function adoptKey(
  services: CreateServices,
  caller: Caller,
  request: ReceivedRequest<'AdoptKey'>,
): Promise<KeyRecord> {
  const { uri, settings, allowWeak } = request;
  const isChosen = settings?.method || settings?.engine || services.settings.requireEngine;
  const chosen = isChosen ? settings : { ...(settings as KeySettings__Output), engine: 'pkcs11' };
  const minBits = services.settings.minKeyBits;
  return addKey(services, caller, 'AdoptKey', { ...request, settings: chosen }, (order) =>
    makeOrResume(services, caller, {
      request: order.request,
      inputs: [request.name, order, uri, allowWeak],
      start: (onBehalf) => services.pool.run(onBehalf, 'adopt', { choice: order.choice, uri, allowWeak, minBits }),
    }),
  );
}
