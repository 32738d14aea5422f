// Keeps the store and the devices that hold keys in agreement.

import type { RsaError } from '../../core/index.js';
import { quote, rsaError } from '../../core/internal.js';
import type { Caller } from '../access/principal.js';
import { writeInTurn } from '../access/writes.js';
import { type DeviceObject, objectOf } from '../model/key-records.js';
import type { KeyDump } from '../model/loaded-key.js';
import { knownReferences } from '../store/integrity.js';
import { abandonObjects, forgetObject, type ObjectRecord, tombstones } from '../store/object-rows.js';
import type { KeyServices } from './services.js';

type DeviceServices = Pick<KeyServices, 'store' | 'locks' | 'pool' | 'methods'>;

const BATCH = 50;

/**
 * Runs `work`, which reports each key that a worker gives it. Whatever those put in a device and the store did not
 * then take, because the work failed or lost a race, is marked for removal.
 */
export async function withDeviceCleanUp<T>(
  { store }: DeviceServices,
  work: (made: <Dump extends KeyDump>(dump: Dump) => Dump) => Promise<T>,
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

/** Marks for removal what a worker put in a device for a key that will not be stored. */
export function discardKey(services: DeviceServices, dump: KeyDump): Promise<unknown> {
  return withDeviceCleanUp(services, async (made) => made(dump));
}

/** Destroys one object if its tombstone says so, and records that. */
async function bury(
  { store, pool }: DeviceServices,
  caller: Caller,
  { method, reference, fate, scratch }: ObjectRecord,
): Promise<void> {
  if (fate !== 'keep') await pool.run(caller, 'destroyObject', { method, reference });
  await store.write(async (writer) => {
    const forgotten = await forgetObject(writer, reference);
    if (forgotten && fate !== 'keep' && !scratch)
      writer.events.push({
        principal: caller.principal.record.name,
        action: 'DestroyDeviceKey',
        details: { method, reference },
      });
  });
}

/** True if it removed some, in which time more may have come. An object that the device will not destroy holds up no other. */
export async function removeAbandoned(services: DeviceServices, caller: Caller): Promise<boolean> {
  const { store, methods } = services;
  if (methods.catalog.storing.length === 0) return false;
  let removed = false;
  let refusal: unknown;
  for (let after: string | null = ''; after !== null; ) {
    const from: string = after;
    const page = await store.read((reader) => tombstones(reader, from, BATCH));
    for (const object of page.objects.filter(({ method }) => methods.stores(method))) {
      try {
        await bury(services, caller, object);
        removed = true;
      } catch (error) {
        if ((error as RsaError).code !== 'RSAD_R_METHOD_FAILED') throw error;
        refusal = error;
      }
    }
    after = page.last;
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
  const inDevice = await pool.run(caller, 'listObjects', { method });
  const known = await store.snapshot(knownReferences);
  const orphans = inDevice.filter(
    ({ reference, createdAt }) => createdAt <= store.clock.agreed() - minAgeSeconds * 1000 && !known.has(reference),
  );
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
