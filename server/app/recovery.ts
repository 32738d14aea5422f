// What the holder of the master key can do without a running server.

import { existsSync, linkSync, rmSync } from 'node:fs';
import { open } from 'node:fs/promises';
import { resolve } from 'node:path';
import { installAdmin, newToken } from '../access/admin-token.js';
import { dataFiles } from '../config/data-dir.js';
import type { ServerOptions, Settings } from '../config/settings.js';
import { masterKeyInToken } from '../engines/pkcs11/setup.js';
import { OPERATOR } from '../model/events.js';
import { appendEvents } from '../store/audit-chain.js';
import type { Location } from '../store/backend.js';
import { BackupFile } from '../store/backup.js';
import { startChangeLog } from '../store/change-log.js';
import { StoreSealer } from '../store/data-keys.js';
import { tryOpenKey } from '../store/key-rows.js';
import {
  generateMasterKey,
  type MasterKey,
  masterKeyPath,
  pendingPath,
  readMasterKey,
  wrapDataKeys,
} from '../store/master-key.js';
import { migrate } from '../store/migrations.js';
import { keepObjects } from '../store/object-rows.js';
import { pagesOf } from '../store/paging.js';
import { readMeta, WRAPPED_DATA_KEY, writeMeta } from '../store/schema.js';
import { type Store, Writer } from '../store/store.js';
import { followLink, renameDurably, writePrivateFile } from '../util/files.js';
import { attempt, StartError } from '../util/start-error.js';
import { bringUpToDate, inspectStore, locate, openStore, unwrapDataKey } from './open-store.js';
import { resolveSettings } from './resolve-settings.js';

async function atLocation<T>(
  options: ServerOptions,
  work: (location: Location, settings: Settings) => Promise<T>,
): Promise<T> {
  const settings = await resolveSettings({ ...options, allowInsecure: true });
  const location = await locate(settings);
  try {
    return await work(location, settings);
  } finally {
    await location.release();
  }
}

function withStore<T>(options: ServerOptions, work: (store: Store, settings: Settings) => Promise<T>): Promise<T> {
  return atLocation(options, async (location, settings) => {
    const inspection = await inspectStore(location, settings);
    if (!inspection) throw new StartError(`There is no store at ${location.description}.`);
    const store = await openStore(location, settings, inspection);
    try {
      return await attempt('change the store', () => work(store, settings));
    } finally {
      await store.backend.close();
    }
  });
}

/** Replaces the principal `admin`, and returns the file that holds its new token. */
export function resetAdminToken(options: ServerOptions): Promise<string> {
  return withStore(options, async (store, { dataDir }) => {
    const token = newToken();
    const path = dataFiles(dataDir).adminToken;
    await store.write(async (writer) => {
      await installAdmin(writer, token);
      writer.events.push({ principal: OPERATOR, action: 'ResetAdminToken' });
    });
    await attempt(`write ${path}`, () => writePrivateFile(followLink(path), `${token}\n`, path));
    return path;
  });
}

function rewrap(store: Store, master: MasterKey): Promise<void> {
  return store.write(async (writer) => {
    const { keys } = writer.sealer;
    const isSameKey = master.unwrap((await readMeta(writer.db, WRAPPED_DATA_KEY)) ?? '') !== null;
    const rotationDue = keys.rotationDue || !isSameKey;
    await writeMeta(writer.db, WRAPPED_DATA_KEY, wrapDataKeys(master, { ...keys, rotationDue }));
    writer.changesDataKey = true;
    writer.events.push({ principal: OPERATOR, action: 'RotateMasterKey' });
  });
}

/**
 * Wraps the data key under a new master key: the one in a file or in the token, or else a fresh one that takes the old one's
 * place. Returns where the old key is kept, since earlier backups need it.
 */
export function rotateMasterKey(
  options: ServerOptions,
  { newKeyFile, newPkcs11Key }: { newKeyFile?: string; newPkcs11Key?: string },
): Promise<{ masterKey: string; previous: string }> {
  return withStore(options, async (store, settings) => {
    const path = masterKeyPath(settings);
    const inToken = (label: string): string => `"${label}" in the token`;
    const current = settings.pkcs11MasterKey ? inToken(settings.pkcs11MasterKey) : path;
    if (newPkcs11Key) {
      await rewrap(store, await masterKeyInToken(settings, newPkcs11Key));
      return { masterKey: inToken(newPkcs11Key), previous: current };
    }
    if (newKeyFile) {
      await rewrap(store, await readMasterKey(resolve(newKeyFile)));
      return { masterKey: resolve(newKeyFile), previous: current };
    }
    // Other replicas would be left with a file that no longer opens the store.
    if (settings.pkcs11MasterKey || settings.store)
      throw new StartError('Name the new master key with --new-key-file or --new-pkcs11-key.');
    // After each step, one of the two names holds the key that the store expects, and a start tries both.
    const previous = `${path}.until-${new Date().toISOString().replace(/[-:.]/g, '')}`;
    rmSync(pendingPath(path), { force: true });
    const next = await generateMasterKey(pendingPath(path), path);
    await attempt(`keep the old master key as ${previous}`, () => linkSync(path, previous));
    await rewrap(store, next);
    renameDurably(pendingPath(path), path);
    return { masterKey: path, previous };
  });
}

/** The original store may have undone such a deletion since, and a restored copy must not destroy its key unasked. */
async function spareObjectsOfDeletedKeys(writer: Writer): Promise<void> {
  for await (const page of pagesOf(writer.db, 'keys')) {
    for (const row of page) if (tryOpenKey(writer, row)?.deleteAt !== null) await keepObjects(writer, row.id);
  }
}

/** Builds a store from a backup, where there is none. Returns the keys whose private halves the backup lacks. */
export function restoreBackup(
  options: ServerOptions,
  path: string,
): Promise<{ store: string; externalKeys: string[]; hasAdminToken: boolean }> {
  return atLocation(options, async (location, settings) => {
    const occupied = new StartError(
      `There is already a store at ${location.description}; restore needs an empty place. If a server made it after the real one was lost, stop that server and remove the new store.`,
    );
    if (await attempt(`read ${location.description}`, () => location.inspect(async () => true))) throw occupied;
    const file = await attempt(`read the backup ${path}`, () => open(path));
    try {
      const backup = await attempt(`read the backup ${path}`, () => BackupFile.read(file, path));
      const opened = await unwrapDataKey(settings, backup.header.dataKey, `the backup ${path}`);
      const dataKey = opened.keys.current;
      const externalKeys = await backup.replay(dataKey, null);
      const created = await attempt(`create the store ${location.description}`, () =>
        location.create(async (tx, dialect) => {
          const writer = new Writer(tx, new StoreSealer(opened.keys));
          await migrate(writer, dialect, 0, backup.header.storeFormat);
          // The backup has all of these rows, the format included.
          await tx.deleteFrom('meta').execute();
          await backup.replay(dataKey, tx);
          await bringUpToDate(writer, dialect, { ...opened, format: backup.header.storeFormat });
          if (dialect === 'postgres') await startChangeLog(writer);
          await spareObjectsOfDeletedKeys(writer);
          writer.events.push({
            principal: OPERATOR,
            action: 'Restore',
            details: { backupTime: backup.header.createdAt },
          });
          await appendEvents(writer);
        }),
      );
      if (!created) throw occupied;
      return {
        store: location.description,
        externalKeys,
        hasAdminToken: existsSync(dataFiles(settings.dataDir).adminToken),
      };
    } finally {
      await file.close();
    }
  });
}
