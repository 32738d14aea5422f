// Rotating the data key. It takes many short transactions, and the store is whole after each:
// 1. The master key wraps a new data key together with the previous one. From then on, every write uses the new one.
// 2. Rows are sealed again, a page at a time. A sealed row of `meta` says how far that has come, so any server can go on.
// 3. The master key wraps the new data key alone.
import { setTimeout as sleep } from 'node:timers/promises';
import { fail, messageOf } from '../../core/internal.js';
import { SERVER } from '../model/events.js';
import { type DataKeys, nextDataKeys, StoreSealer } from './data-keys.js';
import { type OpenedDataKey, wrapDataKeys } from './master-key.js';
import { ROTATION, WRAPPING_KEY, writeSealedMeta } from './meta-rows.js';
import { keyOf, pageAfter, pagesOf, type RowKey } from './paging.js';
import { ALL_TABLES, resealRows } from './reseal.js';
import { readMeta, type Tables, WRAPPED_DATA_KEY, writeMeta } from './schema.js';
import type { Reader, Store, Writer } from './store.js';

/** A few milliseconds of the main thread. */
const PAGE = 25;
const LONGEST_REST_MS = 100;

/** How far a rotation has come. This shape is part of the store's format. */
interface Progress {
  /** Null once every table has been through. */
  table: keyof Tables | null;
  after: RowKey | null;
  damagedRows: number;
  /** An admin has said to finish even so. */
  despiteDamage: boolean;
}

const START: Progress = { table: 'meta', after: null, damagedRows: 0, despiteDamage: false };

/** What an admin asks for. */
export interface RotationRequest {
  /** Who asks. */
  principal: string;
  keepMasterKey: boolean;
  despiteDamage: boolean;
}

/** What may be shown of the data key. */
export interface DataKeyState extends Pick<DataKeys, 'generation' | 'createdAt' | 'rotationDue'> {
  rotating: boolean;
  damagedRows: number;
}

/** The previous data key is not trusted with this. If the row is lost, the work is only done again. */
async function readProgress({ db, sealer }: Reader): Promise<Progress> {
  const plain = sealer.current.open(Buffer.from((await readMeta(db, ROTATION)) ?? '', 'base64'), [ROTATION]);
  return plain ? JSON.parse(plain.toString()) : START;
}

/** Give it a snapshot. */
export async function dataKeyState(reader: Reader): Promise<DataKeyState> {
  const { generation, createdAt, rotationDue, previous } = reader.sealer.keys;
  const damagedRows = previous ? (await readProgress(reader)).damagedRows : 0;
  return { generation, createdAt, rotationDue, rotating: previous !== null, damagedRows };
}

/** The store's master key may be newer than the one that this server started with, which must never wrap again. */
async function openWithMasterKey(store: Store, writer: Writer): Promise<OpenedDataKey> {
  const wrapped = (await readMeta(writer.db, WRAPPED_DATA_KEY)) ?? '';
  const opened = await store
    .unwrap(wrapped)
    .catch((error) =>
      fail('RSAD_R_CHANGE_NOT_ALLOWED', `give this server the store's present master key first. ${messageOf(error)}`),
    );
  if (!opened.keys.current.equals(writer.sealer.keys.current)) throw writer.damaged('the wrapped data key was changed');
  return opened;
}

async function changeKeys(writer: Writer, { master }: OpenedDataKey, keys: DataKeys): Promise<void> {
  await writeMeta(writer.db, WRAPPED_DATA_KEY, wrapDataKeys(master, keys));
  writer.sealer = new StoreSealer(keys);
  writer.changesDataKey = true;
}

async function deleteMeta({ db }: Writer, name: string): Promise<void> {
  await db.deleteFrom('meta').where('name', '=', name).execute();
}

async function begin(
  store: Store,
  writer: Writer,
  { principal, keepMasterKey, despiteDamage }: RotationRequest,
): Promise<void> {
  const opened = await openWithMasterKey(store, writer);
  const newMasterKey = opened.keys.rotationDue;
  if (!newMasterKey && !keepMasterKey) {
    fail(
      'RSAD_R_CHANGE_NOT_ALLOWED',
      'the master key has not been replaced since this data key was made, so it would open the new one too; ' +
        'run "rsad master-key rotate" first, or ask to keep the master key',
    );
  }
  const keys = nextDataKeys(opened.keys, store.clock.now());
  await changeKeys(writer, opened, keys);
  // Old backups hold its private half.
  await deleteMeta(writer, WRAPPING_KEY);
  await writeSealedMeta(writer, ROTATION, { ...START, despiteDamage });
  // At once, so that a replica which cannot get the new key finds nothing that shows the store to be its own.
  for await (const rows of pagesOf(writer.db, 'meta')) await resealRows(writer, 'meta', rows);
  const details = { generation: keys.generation, newMasterKey };
  writer.events.push({ principal, action: 'RotateDataKey', details });
}

/** Begins a rotation. If one is under way and has stopped at damage, it has every row looked at again. */
export async function beginOrResume(store: Store, writer: Writer, request: RotationRequest): Promise<void> {
  if (!writer.sealer.previous) return begin(store, writer, request);
  const progress = await readProgress(writer);
  const despiteDamage = request.despiteDamage || progress.despiteDamage;
  await writeSealedMeta(writer, ROTATION, { ...(progress.damagedRows > 0 ? START : progress), despiteDamage });
  const details = { generation: writer.sealer.keys.generation, despiteDamage };
  writer.events.push({ principal: request.principal, action: 'ResumeDataKeyRotation', details });
}

async function finish(store: Store, writer: Writer, { damagedRows, despiteDamage }: Progress): Promise<void> {
  if (damagedRows > 0 && !despiteDamage) {
    fail(
      'RSAD_R_STORE_DAMAGED',
      `the old data key is kept, since only it could open the damaged rows (${damagedRows}) once they are mended. ` +
        "The server's log names them. Mend or remove them and rotate again, or ask to finish despite damage",
    );
  }
  const opened = await openWithMasterKey(store, writer);
  await changeKeys(writer, opened, { ...opened.keys, previous: null });
  await deleteMeta(writer, ROTATION);
  writer.erases = true;
  const details = { generation: opened.keys.generation, damagedRows };
  writer.events.push({ principal: SERVER, action: 'FinishDataKeyRotation', details });
}

/** Does the next piece of the rotation. False if none is under way. */
async function step(store: Store, writer: Writer): Promise<boolean> {
  if (!writer.sealer.previous) return false;
  const progress = await readProgress(writer);
  const { table, after } = progress;
  if (table === null) {
    await finish(store, writer, progress);
    return true;
  }
  const rows = await pageAfter(writer.db, table, after, PAGE);
  const damagedRows = progress.damagedRows + (await resealRows(writer, table, rows));
  const last = rows[PAGE - 1];
  const next = last
    ? { table, after: keyOf(table, last) }
    : { table: ALL_TABLES[ALL_TABLES.indexOf(table) + 1] ?? null, after: null };
  await writeSealedMeta(writer, ROTATION, { ...progress, ...next, damagedRows });
  return true;
}

/** Carries rotations to their end, one step at a time. Servers that do so together share the work. */
export class Rotator {
  readonly #store: Store;
  #running: Promise<void> | undefined;
  #stopped = false;

  constructor(store: Store) {
    this.#store = store;
  }

  /** Resolves once no rotation is under way. */
  run(): Promise<void> {
    this.#running ??= this.#steps().finally(() => {
      this.#running = undefined;
    });
    return this.#running;
  }

  /** For a server that is stopping. The next one goes on from there. */
  async stop(): Promise<void> {
    this.#stopped = true;
    await this.#running?.catch(() => {});
  }

  async #steps(): Promise<void> {
    const store = this.#store;
    while (!this.#stopped) {
      const startedAt = performance.now();
      const worked = await store.write((writer) => step(store, writer));
      if (!worked) return;
      // Others get the main thread and the store's lock for at least half of the time.
      await sleep(Math.min(performance.now() - startedAt, LONGEST_REST_MS));
    }
    fail('RSAD_R_UNAVAILABLE', 'the server is stopping; the rotation goes on at its next start, or on another replica');
  }
}

const rotators = new WeakMap<Store, Rotator>();

/** A store's one rotator. */
export function rotatorOf(store: Store): Rotator {
  const rotator = rotators.get(store) ?? new Rotator(store);
  rotators.set(store, rotator);
  return rotator;
}
