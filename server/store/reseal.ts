// How each table's rows move from the previous data key to the new one.
import { eventPlace } from './audit-chain.js';
import { chainPlace } from './chain-rows.js';
import { entryParts } from './change-log.js';
import { exIndexParts } from './ex-index-rows.js';
import { issuerPlace } from './issuer-rows.js';
import { infoPlace, keyPlace, limitedKeyPlace, openInfo, secretPlace } from './key-rows.js';
import { leaseEndOf, sealLease } from './lease-rows.js';
import { objectPlace } from './object-rows.js';
import { keyOf, updateRow } from './paging.js';
import { principalPlace } from './principal-rows.js';
import { type Tables, WRAPPED_DATA_KEY } from './schema.js';
import type { Place } from './sealer.js';
import { unlessDamaged, type Writer } from './store.js';

/** A row's columns under the new key. Null stands for one that fails its authentication. */
type Resealed<Row> = { [Column in keyof Row]?: Row[Column] | null };

/** The value is opened in the same place as on any read, so nothing that was edited comes out sound. */
function reseal({ sealer }: Writer, sealed: Uint8Array, place: Place): Buffer | null {
  const plain = sealer.open(sealed, place);
  return plain && sealer.seal(plain, place);
}

function retag({ sealer }: Writer, tag: string, parts: Place): string | null {
  return sealer.hasTag(parts, tag) ? sealer.tag(parts) : null;
}

function resealMeta(writer: Writer, { name, value }: Tables['meta']): Resealed<Tables['meta']> {
  if (name === 'format' || name === WRAPPED_DATA_KEY) return {};
  return { value: reseal(writer, Buffer.from(value, 'base64'), [name])?.toString('base64') ?? null };
}

function resealKey(writer: Writer, row: Tables['keys']): Resealed<Tables['keys']> {
  const record = reseal(writer, row.record, keyPlace(row)) ?? reseal(writer, row.record, limitedKeyPlace(row));
  if (row.lease === null) return { record };
  const until = leaseEndOf(writer, row);
  return { record, lease: until === null ? null : sealLease(writer, row.id, until) };
}

function resealVersion(writer: Writer, row: Tables['key_versions']): Resealed<Tables['key_versions']> {
  const info = reseal(writer, row.info, infoPlace(row.key_id, row.version, row.retired));
  const secret = reseal(writer, row.secret, secretPlace(row.key_id, row.version));
  if (row.chain === null) return { info, secret };
  const described = unlessDamaged(() => openInfo(writer, row));
  return { info, secret, chain: described && reseal(writer, row.chain, chainPlace(row.key_id, described)) };
}

/** Its type asks for an entry for every table. */
const RESEALERS: { [Table in keyof Tables]: (writer: Writer, row: Tables[Table]) => Resealed<Tables[Table]> } = {
  meta: resealMeta,
  issuers: (writer, { name, id, record }) => ({ record: reseal(writer, record, issuerPlace(name, id)) }),
  principals: (writer, { name, credential, record }) => ({
    record: reseal(writer, record, principalPlace(name, credential)),
  }),
  keys: resealKey,
  key_versions: resealVersion,
  device_objects: (writer, { reference, key_id, record }) => ({
    record: reseal(writer, record, objectPlace(reference, key_id)),
  }),
  ex_indexes: (writer, row) => ({ mac: retag(writer, row.mac, exIndexParts(row)) }),
  audit_events: (writer, { sequence, sealed }) => ({ sealed: reseal(writer, sealed, eventPlace(sequence)) }),
  // Entries from format 1 have no MAC. One that fails only makes a replica drop its caches, so it holds nothing up.
  changes: (writer, row) => ({ mac: retag(writer, row.mac, entryParts(row)) ?? row.mac }),
};

/** The tables, in the order in which a rotation takes them. */
export const ALL_TABLES = Object.keys(RESEALERS) as (keyof Tables)[];

/** Rewrites rows under the writer's data key, and returns how many are damaged. A damaged value stays as it is. */
export async function resealRows<Table extends keyof Tables>(
  writer: Writer,
  table: Table,
  rows: Tables[Table][],
): Promise<number> {
  let damaged = 0;
  for (const row of rows) {
    const key = keyOf(table, row);
    const columns = Object.entries(RESEALERS[table](writer, row));
    const sound = columns.filter(([, value]) => value !== null);
    if (sound.length > 0) await updateRow(writer.db, table, key, Object.fromEntries(sound));
    if (sound.length === columns.length) continue;
    writer.damaged(`the row ${key.join(', ')} of the table ${table} fails its authentication`);
    damaged++;
  }
  return damaged;
}
