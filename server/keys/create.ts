// Named keys come into being here, by generation, import or adoption.

import { randomUUID } from 'node:crypto';
import { checkKeyFileSize, invalid, quote, rsaError } from '../../core/internal.js';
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
import { dueAt } from './policy.js';
import { checkLabels, checkRotationPeriod, readUsages, scheduleFromNow } from './requested-policy.js';
import { makeOrResume } from './resumable.js';
import type { KeyServices } from './services.js';

type CreateServices = Pick<KeyServices, 'settings' | 'store' | 'locks' | 'pool' | 'methods'>;

interface NewKeyRequest {
  name: string;
  settings: KeySettings__Output | null;
  requestId: string;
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

function policyOf(settings: KeySettings__Output | null, now: number): Partial<KeyRecord> & Pick<KeyRecord, 'usages'> {
  return {
    usages: settings?.usages?.length ? readUsages(settings.usages) : ['sign', 'decrypt'],
    exportable: settings?.exportable ?? false,
    labels: checkLabels(Object.entries(settings?.labels ?? {})),
    jwks: settings?.jwks ?? false,
    rotation: scheduleFromNow(settings?.rotationPeriodSeconds ?? 0, now),
  };
}

async function addKey(
  services: CreateServices,
  caller: Caller,
  action: string,
  { name, settings, requestId }: NewKeyRequest,
  make: (order: Order) => Promise<AcceptedKey>,
): Promise<KeyRecord> {
  const policy = policyOf(settings, services.store.clock.now());
  if (policy.rotation) checkRotationPeriod(services.settings, caller, name, policy.rotation.periodSeconds);
  const request = scopedRequestId(services, caller, action, requestId);
  const choice = await services.methods.choose(caller, settings ?? {});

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
    const record = newRecord(randomUUID(), dump, { name, ...policy });
    const version = newVersion(1, dump, request);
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
      const { usages, exportable, jwks, method, engine } = record;
      const details = {
        bits: version.info.bits,
        fingerprint: version.info.fingerprint,
        usages,
        exportable,
        jwks,
        method,
        engine,
        allowedWeakness: dump.weakness,
      };
      writer.events.push({ principal: caller.principal.record.name, action, key: name, version: 1, details });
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

export function importKey(
  services: CreateServices,
  caller: Caller,
  request: ReceivedRequest<'ImportKey'>,
): Promise<KeyRecord> {
  const { data, passphrase, allowWeak } = request;
  if (allowWeak) caller.principal.requireAdmin('allowing a weak key');
  checkKeyFileSize(data);
  const input = { data, passphrase, encoding: 0, named: true, allowWeak, minBits: services.settings.minKeyBits };
  return withDeviceCleanUp(services, (made) =>
    addKey(services, caller, 'ImportKey', request, (order) =>
      makeOrResume(services, caller, {
        request: order.request,
        inputs: [request.name, order, data, passphrase, allowWeak],
        start: (onBehalf) => readKey(services, onBehalf, { choice: order.choice, ...input }, order.usages),
        discard: (key) => discardKey(services, key),
      }).then(made),
    ),
  );
}

/** Not `withDeviceCleanUp`: the key was in the device before, and stays there if this fails. */
export function adoptKey(
  services: CreateServices,
  caller: Caller,
  request: ReceivedRequest<'AdoptKey'>,
): Promise<KeyRecord> {
  const { uri, settings, allowWeak } = request;
  const chosen =
    settings?.method || settings?.engine ? settings : { ...(settings as KeySettings__Output), engine: 'pkcs11' };
  const minBits = services.settings.minKeyBits;
  return addKey(services, caller, 'AdoptKey', { ...request, settings: chosen }, (order) =>
    makeOrResume(services, caller, {
      request: order.request,
      inputs: [request.name, order, uri, allowWeak],
      start: (onBehalf) => services.pool.run(onBehalf, 'adopt', { choice: order.choice, uri, allowWeak, minBits }),
    }),
  );
}
