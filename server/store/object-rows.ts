// Which private keys in devices belong to which stored keys. A row whose key is gone stays, with no key, until the
// device has removed its object, so that a crash between the two forgets nothing.
import { rsaError } from '../../core/errors.js';
import type { Reader, Writer } from './store.js';

export interface DeviceObject {
  method: string;
  reference: string;
}

/** Records what a version now refers to, and lets go of what it referred to before. */
export async function bindObject(
  { db }: Writer,
  keyId: string,
  version: number,
  object: DeviceObject | null,
): Promise<void> {
  const own = db
    .updateTable('key_objects')
    .set({ key_id: null })
    .where('key_id', '=', keyId)
    .where('version', '=', version);
  await own.where('reference', '!=', object?.reference ?? '').execute();
  if (!object) return;
  const holder = await db
    .selectFrom('key_objects')
    .select(['key_id', 'version'])
    .where('reference', '=', object.reference)
    .executeTakeFirst();
  if (!holder)
    await db
      .insertInto('key_objects')
      .values({ ...object, key_id: keyId, version })
      .execute();
  else if (holder.key_id !== keyId || holder.version !== version) {
    throw rsaError(
      'RSAD_R_KEY_EXISTS',
      `that key in the device ${holder.key_id ? 'is already in use under another name' : 'is still being released'}`,
    );
  }
}

/** Marks objects for removal, except those that a key has. */
export async function abandonObjects(writer: Writer, objects: DeviceObject[]): Promise<void> {
  for (const object of objects) {
    const values = { method: object.method, reference: object.reference, key_id: null, version: 0 };
    const { numInsertedOrUpdatedRows } = await writer.db
      .insertInto('key_objects')
      .values(values)
      .onConflict((on) => on.doNothing())
      .executeTakeFirst();
    if (numInsertedOrUpdatedRows) writer.changes.push({ kind: 'objects' });
  }
}

export function abandonedObjects({ db }: Reader, methods: string[], limit: number): Promise<DeviceObject[]> {
  return db
    .selectFrom('key_objects')
    .select(['method', 'reference'])
    .where('key_id', 'is', null)
    .where('method', 'in', methods)
    .limit(limit)
    .execute();
}

export async function forgetObject({ db }: Writer, reference: string): Promise<void> {
  await db.deleteFrom('key_objects').where('reference', '=', reference).where('key_id', 'is', null).execute();
}

export async function isKnownObject({ db }: Reader, reference: string): Promise<boolean> {
  return (
    (await db.selectFrom('key_objects').select('version').where('reference', '=', reference).executeTakeFirst()) !==
    undefined
  );
}
