// Keeps the store and the devices that hold keys in agreement.

import type { RsaError } from '../../core/index.js';
import { quote, rsaError } from '../../core/internal.js';
import type { Caller } from '../access/principal.js';
import { writeInTurn } from '../access/writes.js';
import { type DeviceObject, objectOf } from '../model/key-records.js';
import type { KeyDump } from '../model/loaded-key.js';
import { abandonedObjects, abandonObjects, forgetObject, isKnownObject } from '../store/object-rows.js';
import type { KeyServices } from './services.js';

type DeviceServices = Pick<KeyServices, 'store' | 'locks' | 'pool' | 'methods'>;

const BATCH = 50;

/**
 * Runs `work`, which reports each key that a worker gives it. Whatever those put in a device and the store did not
 * then take, because the work failed or lost a race, is marked for removal.
 */
export async function withDeviceCleanUp<T>(
  { store }: DeviceServices,
  work: (made: (dump: KeyDump) => KeyDump) => Promise<T>,
): Promise<T> {
  const objects: DeviceObject[] = [];
  try {
    return await work((dump) => {
      const object = objectOf(dump);
      if (object) objects.push(object);
      return dump;
    });
  } finally {
    // If this fails too, the object is an orphan, which can be listed.
    if (objects.length > 0) await store.write((writer) => abandonObjects(writer, objects, 'destroy')).catch(() => {});
  }
}

/** True if it removed some, in which time more may have come. An object that the device will not destroy holds up no other. */
export async function removeAbandoned({ store, pool, methods }: DeviceServices, caller: Caller): Promise<boolean> {
  const { storing } = methods.catalog;
  if (storing.length === 0) return false;
  let [after, removed] = ['', false];
  let refusal: unknown;
  for (let more = true; more; ) {
    const objects = await store.read((reader) => abandonedObjects(reader, storing, after, BATCH));
    for (const { method, reference, fate } of objects) {
      after = reference;
      try {
        if (fate !== 'keep') await pool.run(caller, 'destroyObject', { method, reference });
        await store.write((writer) => forgetObject(writer, reference));
        removed = true;
      } catch (error) {
        if ((error as RsaError).code !== 'RSAD_R_METHOD_FAILED') throw error;
        refusal = error;
      }
    }
    more = objects.length === BATCH;
  }
  if (refusal && !removed) throw refusal;
  return removed;
}

/**
 * The keys that this store made in a device and does not know. They are never removed unasked: after a restore they
 * include every key that was made since the backup.
 */
export async function findOrphans(
  services: DeviceServices,
  caller: Caller,
  engine: string,
  minAgeSeconds: number,
  destroy: boolean,
): Promise<{ reference: string; createdAt: number }[]> {
  const { store, pool, methods } = services;
  const method = methods.engine(engine).method?.name ?? '';
  if (!methods.stores(method))
    throw rsaError('RSA_R_RSA_OPERATIONS_NOT_SUPPORTED', `the engine ${quote(engine)} stores no keys`);
  const orphans: { reference: string; createdAt: number }[] = [];
  for (const object of await pool.run(caller, 'listObjects', { method })) {
    const oldEnough = object.createdAt <= Date.now() - minAgeSeconds * 1000;
    if (oldEnough && !(await store.read((reader) => isKnownObject(reader, object.reference)))) orphans.push(object);
  }
  if (destroy && orphans.length > 0) {
    await writeInTurn(services, caller, async (writer) => {
      await abandonObjects(
        writer,
        orphans.map(({ reference }) => ({ method, reference })),
        'destroy-orphan',
      );
      writer.events.push({
        principal: caller.principal.record.name,
        action: 'DestroyOrphans',
        details: { engine, count: orphans.length },
      });
    });
  }
  return orphans;
}
