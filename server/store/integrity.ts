// Reading the whole store. A row is authenticated whenever it is used, but an edit can also hide a row from a search.

import { setImmediate as nextTurn } from 'node:timers/promises';
import { type KeyRecord, objectOf, versionCount } from '../model/key-records.js';
import { verifyChain } from './audit-chain.js';
import { openChain } from './chain-rows.js';
import { ExIndexTable } from './ex-index-rows.js';
import { listIssuers } from './issuer-rows.js';
import { openSecret, tryOpenInfo, tryOpenKey } from './key-rows.js';
import { DEFAULTS, readSealedMeta, readWrappingKey } from './meta-rows.js';
import { openObject } from './object-rows.js';
import { pagesOf } from './paging.js';
import { openPrincipal } from './principal-rows.js';
import type { Database, Tables } from './schema.js';
import { nullIfDamaged, type Reader, unlessDamaged } from './store.js';

/** About a millisecond of the main thread. */
const PAGE = 25;

/** Every row of a table. Other work gets the main thread between pages. */
async function* rowsOf<Table extends keyof Tables>(db: Database, table: Table): AsyncGenerator<Tables[Table]> {
  for await (const page of pagesOf(db, table, PAGE)) {
    yield* page;
    await nextTurn();
  }
}

/** Each key that is not damaged, with its row. */
export async function* allKeys(reader: Reader): AsyncGenerator<{ key: KeyRecord; row: Tables['keys'] }> {
  for await (const row of rowsOf(reader.db, 'keys')) {
    const key = tryOpenKey(reader, row);
    if (key) yield { key, row };
  }
}

/** By key, how many versions are sound. */
async function checkVersions(reader: Reader): Promise<Map<string, number>> {
  const counts = new Map<string, number>();
  for await (const row of rowsOf(reader.db, 'key_versions')) {
    const info = tryOpenInfo(reader, row);
    if (info) counts.set(row.key_id, (counts.get(row.key_id) ?? 0) + 1);
    if (info?.requestId !== undefined && info.requestId !== row.request_id)
      reader.damaged(`the request id of version ${row.version} of a key was changed`);
    unlessDamaged(() => openSecret(reader, row));
    if (info) unlessDamaged(() => openChain(reader, row, info));
  }
  return counts;
}

/** Raises the alarm for every row that is damaged, and for every version that is missing. Give it a snapshot. */
export async function checkStore(reader: Reader, earlierHead: string): Promise<void> {
  await readSealedMeta(reader, DEFAULTS).catch(nullIfDamaged);
  await readWrappingKey(reader).catch(nullIfDamaged);
  await listIssuers(reader);
  await new ExIndexTable().refresh(reader).catch(nullIfDamaged);
  for await (const row of rowsOf(reader.db, 'principals')) unlessDamaged(() => openPrincipal(reader, row));
  for await (const row of rowsOf(reader.db, 'device_objects')) unlessDamaged(() => openObject(reader, row));
  const versions = await checkVersions(reader);
  for await (const { key } of allKeys(reader)) {
    if (versions.get(key.id) !== versionCount(key))
      reader.damaged(`the key ${key.name ?? key.id} lacks one of its versions`);
  }
  const { problem } = await verifyChain(reader, [earlierHead]);
  if (problem) reader.damaged(`in the audit chain, ${problem}`);
}

/**
 * The references of all objects in devices that are not orphans. They come from the versions themselves, and any damage
 * is an error, so that no edit can pass off a live key as an orphan. Give it a snapshot.
 */
export async function knownReferences(reader: Reader): Promise<Set<string>> {
  const known = new Set<string>();
  for await (const row of rowsOf(reader.db, 'device_objects')) {
    if (openObject(reader, row).fate !== 'gone') known.add(row.reference);
  }
  for await (const row of rowsOf(reader.db, 'key_versions')) {
    const object = objectOf({ method: '', secret: openSecret(reader, row) });
    if (object) known.add(object.reference);
  }
  return known;
}
