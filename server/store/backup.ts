// The backup format: a line of JSON, then frames, each a 4-byte length and a sealed page of rows. Rows are logical,
// so a backup moves between databases. Each frame is bound to the header and to its position, and the last says so:
// nothing can be changed, dropped, reordered or cut off unnoticed.
import { randomBytes } from 'node:crypto';
import type { FileHandle } from 'node:fs/promises';
import { setImmediate as nextTurn } from 'node:timers/promises';
import { StartError } from '../util/start-error.js';
import { tryOpenInfo, tryOpenKey } from './key-rows.js';
import { pagesOf } from './paging.js';
import { checkFormat, type Database, FORMAT_VERSION, readMeta, type Tables, WRAPPED_DATA_KEY } from './schema.js';
import { Sealer } from './sealer.js';
import type { Reader, Store } from './store.js';

const BACKUP_FORMAT = 2;
const MAX_HEADER_BYTES = 8192;
/** A page of keys that all have the most ex_data is below this. */
const MAX_FRAME_BYTES = 64 * 1024 * 1024;

/** The tables to copy, parents first. */
const TABLES = [
  'meta',
  'issuers',
  'principals',
  'ex_indexes',
  'keys',
  'key_versions',
  'device_objects',
  'audit_events',
] as const;

type Row = Record<string, unknown>;
type Frame = { table: (typeof TABLES)[number]; rows: Row[] } | { externalKeys: string[] };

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

/**
 * Scratch keys are left out: their clients are gone by the time of a restore. A damaged row is copied as it is, since
 * it may yet be mended, and raises the alarm.
 */
async function* framesOf(reader: Reader): AsyncGenerator<Frame> {
  const scratch = new Set<string | null>([null]);
  const names = new Map<string, string>();
  const external = new Set<string>();
  const noteKey = (row: Tables['keys']): void => {
    if (tryOpenKey(reader, row)?.name === null) scratch.add(row.id);
    else names.set(row.id, row.name ?? row.id);
  };
  const noteVersion = (row: Tables['key_versions']): void => {
    const name = names.get(row.key_id);
    if (name !== undefined && tryOpenInfo(reader, row)?.external) external.add(name);
  };
  for (const table of TABLES) {
    for await (const page of pagesOf(reader.db, table)) {
      let rows: object[] = page;
      if (table === 'keys') {
        (page as Tables['keys'][]).forEach(noteKey);
        rows = (page as Tables['keys'][]).filter(({ id }) => !scratch.has(id));
      } else if (table === 'key_versions') {
        (page as Tables['key_versions'][]).forEach(noteVersion);
        rows = (page as Tables['key_versions'][]).filter(({ key_id }) => names.has(key_id));
      } else if (table === 'device_objects') {
        // No tombstones either: a restored copy must destroy nothing unasked.
        rows = (page as Tables['device_objects'][]).filter(({ key_id }) => !scratch.has(key_id));
      }
      yield { table, rows: rows.map((row) => mapValues(row as Row, toJson)) };
      await nextTurn();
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
    const sealer = new Sealer(reader.sealer.keys.current, 'backup', salt);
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
