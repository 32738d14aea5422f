// Opens a store in two steps, so that a start that fails changes nothing: `inspectStore` only reads.

import { existsSync } from 'node:fs';
import { installAdmin, prepareAdminToken } from '../access/admin-token.js';
import type { Settings } from '../config/settings.js';
import { isWrappedByToken, masterKeyInToken } from '../engines/pkcs11/setup.js';
import { OPERATOR } from '../model/events.js';
import { appendEvents, startChain } from '../store/audit-chain.js';
import type { Location } from '../store/backend.js';
import { logChanges, startChangeLog } from '../store/change-log.js';
import { firstDataKeys, StoreSealer } from '../store/data-keys.js';
import { type ExIndexes, ExIndexTable, readPlainExIndexes } from '../store/ex-index-rows.js';
import {
  generateMasterKey,
  type MasterKey,
  masterKeyPath,
  type OpenedDataKey,
  openDataKey,
  pendingPath,
  readMasterKey,
  wrapDataKeys,
} from '../store/master-key.js';
import { migrate } from '../store/migrations.js';
import {
  checkFormat,
  type Database,
  type Dialect,
  FORMAT_VERSION,
  readMeta,
  WRAPPED_DATA_KEY,
  writeMeta,
} from '../store/schema.js';
import { SqliteLocation } from '../store/sqlite.js';
import { Reader, Store, Writer } from '../store/store.js';
import { renameDurably } from '../util/files.js';
import { attempt, StartError } from '../util/start-error.js';

/** What a start needs to know of a store before it writes. */
export interface Inspection extends OpenedDataKey {
  /** The data keys as the store holds them. */
  wrapped: string;
  exIndexes: ExIndexes;
  /** A master key rotation was cut off after the store took the new key. */
  underPendingKey: boolean;
  /** This process has just made it. */
  isNew?: boolean;
}

export async function locate(settings: Settings): Promise<Location> {
  const { store, dataDir } = settings;
  return store
    ? attempt(
        'use the setting --store',
        async () => new (await import('../store/postgres.js')).PostgresLocation(store, settings.maxStaleness),
      )
    : new SqliteLocation(dataDir);
}

export async function unwrapDataKey(
  settings: Settings,
  wrapped: string,
  what: string,
): Promise<OpenedDataKey & { underPendingKey: boolean }> {
  if (settings.pkcs11MasterKey) {
    const master = await masterKeyInToken(settings, settings.pkcs11MasterKey);
    const opened = openDataKey(master, wrapped);
    if (!opened) throw new StartError(`${master.description} is missing, or is the wrong one for ${what}.`);
    return { ...opened, underPendingKey: false };
  }
  if (isWrappedByToken(wrapped))
    throw new StartError(`The master key for ${what} is in a token; name it with --pkcs11-master-key.`);
  const path = masterKeyPath(settings);
  if (!existsSync(path))
    throw new StartError(`The master key ${path} is missing, and ${what} cannot be opened without it.`);
  const master = await readMasterKey(path);
  const opened = openDataKey(master, wrapped);
  if (opened) return { ...opened, underPendingKey: false };
  const pending = existsSync(pendingPath(path)) ? openDataKey(await readMasterKey(pendingPath(path)), wrapped) : null;
  if (pending) return { ...pending, underPendingKey: true };
  throw new StartError(`${master.description} is the wrong one for ${what}.`);
}

/** Null if there is no store yet. */
export function inspectStore(location: Location, settings: Settings): Promise<Inspection | null> {
  const { description } = location;
  return attempt(`read the store ${description}`, () =>
    location.inspect(async (db) => {
      const rows = await db.selectFrom('meta').selectAll().where('name', 'in', ['format', WRAPPED_DATA_KEY]).execute();
      const meta = new Map(rows.map(({ name, value }) => [name, value]));
      const [format, wrapped] = [Number(meta.get('format')), meta.get(WRAPPED_DATA_KEY)];
      checkFormat(format, FORMAT_VERSION, `The store ${description}`);
      if (!wrapped)
        throw new StartError(`The store ${description} is damaged (it has no data key); restore it from a backup.`);
      const opened = await unwrapDataKey(settings, wrapped, `the store ${description}`);
      if (opened.format !== format)
        throw new StartError(
          `The store ${description} is damaged (its format was changed from ${opened.format} to ${format}).`,
        );
      const reader = new Reader(db, new StoreSealer(opened.keys));
      return {
        ...opened,
        wrapped,
        exIndexes: await (format === 1 ? readPlainExIndexes(reader) : new ExIndexTable().refresh(reader)),
      };
    }),
  );
}

/** Migrates a store from `format`, in the writer's transaction. */
export async function bringUpToDate(
  writer: Writer,
  dialect: Dialect,
  { master, keys, format }: OpenedDataKey,
): Promise<void> {
  if (format >= FORMAT_VERSION) return;
  await migrate(writer, dialect, format);
  await writeMeta(writer.db, WRAPPED_DATA_KEY, wrapDataKeys(master, keys));
}

/** The master key that was provided for a new store, or null if one is to be made. */
async function providedMasterKey(settings: Settings): Promise<MasterKey | null> {
  if (settings.pkcs11MasterKey) return masterKeyInToken(settings, settings.pkcs11MasterKey);
  const path = masterKeyPath(settings);
  return settings.masterKeyFile || existsSync(path) ? readMasterKey(path) : null;
}

/** The key files are written before the store, so a crash never leaves a store that nobody can open or use. */
export async function createStore(location: Location, settings: Settings): Promise<Inspection> {
  if (settings.requireStore) {
    throw new StartError(
      `There is no store at ${location.description}, and --require-store forbids making one; restore a backup, or check the setting.`,
    );
  }
  const provided = await providedMasterKey(settings);
  const adminToken = await prepareAdminToken(settings);
  const fill = async (tx: Database, dialect: Dialect): Promise<void> => {
    const master = provided ?? (await generateMasterKey(masterKeyPath(settings)));
    const keys = firstDataKeys();
    const writer = new Writer(tx, new StoreSealer(keys));
    await bringUpToDate(writer, dialect, { master, keys, format: 0 });
    if (dialect === 'postgres') await startChangeLog(writer);
    await installAdmin(writer, await adminToken());
    await startChain(writer);
    writer.events.push({ principal: OPERATOR, action: 'CreateStore' });
    await appendEvents(writer);
  };
  const isNew = await attempt(`create the store ${location.description}`, () => location.create(fill));
  return { ...((await inspectStore(location, settings)) as Inspection), isNew };
}

/** Opens the store for writing, and brings its format up to date. */
export function openStore(location: Location, settings: Settings, inspection: Inspection): Promise<Store> {
  const { keys, underPendingKey } = inspection;
  return attempt(`open the store ${location.description}`, async () => {
    if (underPendingKey) renameDurably(pendingPath(masterKeyPath(settings)), masterKeyPath(settings));
    const backend = location.open();
    let wrapped: string;
    try {
      wrapped = await backend.write(async (tx) => {
        // Read again in the transaction, so that replicas which start together migrate once.
        const format = Math.max(Number(await readMeta(tx, 'format')), inspection.format);
        await bringUpToDate(new Writer(tx, new StoreSealer(keys)), backend.dialect, { ...inspection, format });
        // A migration wraps the same key anew.
        return format < FORMAT_VERSION ? ((await readMeta(tx, WRAPPED_DATA_KEY)) as string) : inspection.wrapped;
      });
    } catch (error) {
      await backend.close();
      throw error;
    }
    const unwrap = (newer: string): Promise<OpenedDataKey> => unwrapDataKey(settings, newer, 'the store');
    return new Store(backend, { wrapped, keys, unwrap }, backend.shared ? [appendEvents, logChanges] : [appendEvents]);
  });
}
