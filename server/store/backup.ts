// The backup format: a line of JSON, then frames, each a 4-byte length and a sealed page of rows. Rows are logical,
// so a backup moves between databases. Each frame is bound to the header and to its position, and the last says so:
// nothing can be changed, dropped, reordered or cut off unnoticed.
import { randomBytes } from 'node:crypto';
import type { FileHandle } from 'node:fs/promises';
import { StartError } from '../util/start-error.js';
import { openInfo } from './key-rows.js';
import { sql } from './kysely.js';
import { checkFormat, type Database, FORMAT_VERSION, readMeta, type Tables, WRAPPED_DATA_KEY } from './schema.js';
import { Sealer } from './sealer.js';
import type { Reader, Store } from './store.js';

const BACKUP_FORMAT = 1;
const MAX_HEADER_BYTES = 8192;
/** A page of keys that all have the most ex_data is below this. */
const MAX_FRAME_BYTES = 64 * 1024 * 1024;
const PAGE = 200;

/** The tables to copy, parents first, each with its primary key. */
const TABLES = {
  meta: ['name'],
  principals: ['name'],
  ex_indexes: ['idx'],
  keys: ['id'],
  key_versions: ['key_id', 'version'],
  key_objects: ['reference'],
  audit_events: ['sequence'],
} as const;

type Row = Record<string, unknown>;
type Frame = { table: keyof typeof TABLES; rows: Row[] } | { externalKeys: string[] };

export interface Header {
  rsadBackup: number;
  storeFormat: number;
  createdAt: string;
  /** Wrapped by the master key that was in force. */
  dataKey: string;
  salt: string;
}

function mapValues(row: Row, convert: (value: unknown) => unknown): Row {
  return Object.fromEntries(Object.entries(row).map(([column, value]) => [column, convert(value)]));
}

const toJson = (value: unknown): unknown =>
  value instanceof Uint8Array ? { base64: Buffer.from(value).toString('base64') } : value;
const fromJson = (value: unknown): unknown =>
  value instanceof Object && 'base64' in value ? Buffer.from(String(value.base64), 'base64') : value;

async function* pagesOf(db: Database, table: keyof typeof TABLES): AsyncGenerator<Row[]> {
  const key = TABLES[table];
  const columns = sql.join(key.map((column) => sql.ref(column)));
  for (let last: Row | undefined; ; ) {
    const after = last ? sql`where (${columns}) > (${sql.join(key.map((column) => last?.[column]))})` : sql``;
    const { rows } =
      await sql<Row>`select * from ${sql.table(table)} ${after} order by ${columns} limit ${PAGE}`.execute(db);
    if (rows.length === 0) return;
    yield rows;
    last = rows.at(-1);
  }
}

/** Scratch keys are left out: their clients are gone by the time of a restore. */
async function* framesOf(reader: Reader): AsyncGenerator<Frame> {
  const names = new Map<unknown, string>();
  const external = new Set<string>();
  for (const table of Object.keys(TABLES) as (keyof typeof TABLES)[]) {
    for await (const page of pagesOf(reader.db, table)) {
      let rows = page;
      if (table === 'keys') {
        rows = page.filter(({ name }) => name !== null);
        for (const { id, name } of rows) names.set(id, name as string);
      } else if (table === 'key_objects') {
        rows = page.filter(({ key_id }) => names.has(key_id));
      } else if (table === 'key_versions') {
        rows = page.filter(({ key_id }) => names.has(key_id));
        for (const row of rows as Tables['key_versions'][])
          if (openInfo(reader, row).external) external.add(names.get(row.key_id) as string);
      }
      yield { table, rows: rows.map((row) => mapValues(row, toJson)) };
    }
  }
  yield { externalKeys: [...external].sort() };
}

/** Returns the names of the keys whose private halves are not in the store. */
export function writeBackup(store: Store, write: (data: Buffer) => Promise<void>): Promise<string[]> {
  return store.snapshot(async (reader) => {
    const salt = randomBytes(32);
    const header = JSON.stringify({
      rsadBackup: BACKUP_FORMAT,
      storeFormat: FORMAT_VERSION,
      createdAt: new Date().toISOString(),
      dataKey: (await readMeta(reader.db, WRAPPED_DATA_KEY)) as string,
      salt: salt.toString('base64'),
    } satisfies Header);
    await write(Buffer.from(`${header}\n`));
    const sealer = new Sealer(store.dataKey, 'backup', salt);
    let position = 0;
    let externalKeys: string[] = [];
    for await (const frame of framesOf(reader)) {
      const sealed = sealer.seal(Buffer.from(JSON.stringify(frame)), [header, position++]);
      const length = Buffer.alloc(4);
      length.writeUInt32BE(sealed.length);
      await write(Buffer.concat([length, sealed]));
      if ('externalKeys' in frame) externalKeys = frame.externalKeys;
    }
    return externalKeys;
  });
}

export class BackupFile {
  readonly header: Header;
  readonly #file: FileHandle;
  readonly #path: string;
  readonly #headerBytes: Buffer;

  private constructor(file: FileHandle, path: string, headerBytes: Buffer, header: Header) {
    this.#file = file;
    this.#path = path;
    this.#headerBytes = headerBytes;
    this.header = header;
  }

  static async read(file: FileHandle, path: string): Promise<BackupFile> {
    const { buffer } = await file.read(Buffer.alloc(MAX_HEADER_BYTES), 0, MAX_HEADER_BYTES, 0);
    const line = buffer.subarray(0, Math.max(buffer.indexOf('\n'), 0));
    let header: Header | null = null;
    try {
      header = JSON.parse(line.toString());
    } catch {}
    if (!header?.rsadBackup) throw new StartError(`The file ${path} is not an rsad backup, or its header is damaged.`);
    checkFormat(header.rsadBackup, BACKUP_FORMAT, `The backup ${path}`);
    checkFormat(header.storeFormat, FORMAT_VERSION, `The store in the backup ${path}`);
    return new BackupFile(file, path, line, { ...header, dataKey: String(header.dataKey), salt: String(header.salt) });
  }

  #damaged(how: string): StartError {
    return new StartError(`The backup ${this.#path} is damaged (${how}).`);
  }

  async #bytesAt(offset: number, length: number): Promise<Buffer> {
    if (length > MAX_FRAME_BYTES) throw this.#damaged('a part of it has an impossible length');
    const { buffer, bytesRead } = await this.#file.read(Buffer.alloc(length), 0, length, offset);
    if (bytesRead < length) throw this.#damaged('it is cut short');
    return buffer;
  }

  /** Inserts the rows, or with no database only checks the file. Returns the external keys' names. */
  async replay(dataKey: Buffer, tx: Database | null): Promise<string[]> {
    const sealer = new Sealer(dataKey, 'backup', Buffer.from(this.header.salt, 'base64'));
    for (let offset = this.#headerBytes.length + 1, position = 0; ; position++) {
      const length = (await this.#bytesAt(offset, 4)).readUInt32BE();
      const plain = sealer.open(await this.#bytesAt(offset + 4, length), [this.#headerBytes.toString(), position]);
      if (!plain) throw this.#damaged('a part of it fails its authentication');
      offset += 4 + length;
      const frame: Frame = JSON.parse(plain.toString());
      if ('externalKeys' in frame) {
        if ((await this.#file.stat()).size !== offset) throw this.#damaged('other data follows its end');
        return frame.externalKeys;
      }
      const rows = frame.rows.map((row) => mapValues(row, fromJson));
      if (tx && rows.length > 0)
        await tx
          .insertInto(frame.table)
          .values(rows)
          .onConflict((on) => on.doNothing())
          .execute();
    }
  }
}
