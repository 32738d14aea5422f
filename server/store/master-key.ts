import { randomBytes } from 'node:crypto';
import { existsSync, readlinkSync } from 'node:fs';
import { decodeText } from '../../core/internal.js';
import { dataFiles } from '../config/data-dir.js';
import type { Settings } from '../config/settings.js';
import { followLink, readSmallFile, writePrivateFile } from '../util/files.js';
import { attempt, StartError } from '../util/start-error.js';
import { type DataKeys, firstDataKeys } from './data-keys.js';
import { FORMAT_VERSION } from './schema.js';
import { Sealer } from './sealer.js';

/** Wraps the data key, which seals everything else. Replacing it therefore rewrites one row. */
export interface MasterKey {
  readonly description: string;
  wrap(dataKey: Buffer): string;
  /** Null if this is the wrong master key. */
  unwrap(wrapped: string): Buffer | null;
}

const KEY_BYTES = 32;
const PLACE = ['data key'];

function parse(bytes: Buffer): Buffer | null {
  const text = decodeText(bytes).trim();
  if (/^[\da-f]{64}$/i.test(text)) return Buffer.from(text, 'hex');
  if (/^[\w+/-]{43}=?$/.test(text)) return Buffer.from(text, 'base64');
  // Thirty-two printable characters are a password, not thirty-two random bytes.
  return bytes.length === KEY_BYTES && !/^[ -~\r\n]*$/.test(bytes.toString('latin1')) ? bytes : null;
}

export async function readMasterKey(path: string): Promise<MasterKey> {
  if (!existsSync(path)) throw new StartError(`The master key ${path} is missing.`);
  const secret = parse(await attempt(`read the master key ${path}`, () => readSmallFile(path)));
  if (!secret) {
    throw new StartError(
      `The master key ${path} is not 32 bytes as base64, hexadecimal or binary, such as "openssl rand -base64 32" gives.`,
    );
  }
  const sealer = new Sealer(secret, 'master');
  return {
    description: `The master key ${path}`,
    wrap: (dataKey) => sealer.seal(dataKey, PLACE).toString('base64'),
    unwrap: (wrapped) => sealer.open(Buffer.from(wrapped, 'base64'), PLACE),
  };
}

/** `replaces` is the key whose owner and mode it is to have. */
export async function generateMasterKey(path: string, replaces?: string): Promise<MasterKey> {
  await attempt(`write the master key ${path}`, () =>
    writePrivateFile(path, `${randomBytes(KEY_BYTES).toString('base64')}\n`, replaces),
  );
  return readMasterKey(path);
}

function linkTarget(path: string): string | null {
  try {
    return readlinkSync(path);
  } catch {
    return null;
  }
}

/** The file itself. A link is there to keep the key off the store's disk, so no new key may take the link's place. */
export function masterKeyPath({ masterKeyFile, dataDir }: Settings): string {
  const path = masterKeyFile ?? dataFiles(dataDir).masterKey;
  if (existsSync(path)) return followLink(path);
  const target = linkTarget(path);
  if (target) throw new StartError(`The master key ${path} is a link to ${target}, which is missing.`);
  return path;
}

/** Where a rotation keeps the new key until the store has taken it. */
export function pendingPath(path: string): string {
  return `${path}.next`;
}

/** What is wrapped after the data key and the format, with its keys in base64. */
type History = Omit<DataKeys, 'current' | 'previous' | 'lasting'> & { previous: string | null; lasting: string };

/** Wraps the data keys together with the store's format, which could otherwise be set back to have plain rows believed. */
export function wrapDataKeys(master: MasterKey, { current, previous, lasting, ...rest }: DataKeys): string {
  const history: History = {
    ...rest,
    previous: previous?.toString('base64') ?? null,
    lasting: lasting.toString('base64'),
  };
  return master.wrap(Buffer.concat([current, Buffer.of(FORMAT_VERSION), Buffer.from(JSON.stringify(history))]));
}

/** A store's data keys, with the master key that opened them. */
export interface OpenedDataKey {
  master: MasterKey;
  keys: DataKeys;
  /** The format that the store must have. */
  format: number;
}

/** Null if this is the wrong master key. In format 1 the data key was wrapped alone. */
export function openDataKey(master: MasterKey, wrapped: string): OpenedDataKey | null {
  const plain = master.unwrap(wrapped);
  if (!plain) return null;
  const current = plain.subarray(0, KEY_BYTES);
  const format = plain[KEY_BYTES] ?? 1;
  if (plain.length <= KEY_BYTES + 1) return { master, format, keys: firstDataKeys(current) };
  const { previous, lasting, ...rest }: History = JSON.parse(plain.subarray(KEY_BYTES + 1).toString());
  const keys = {
    ...rest,
    current,
    previous: previous === null ? null : Buffer.from(previous, 'base64'),
    lasting: Buffer.from(lasting, 'base64'),
  };
  return { master, format, keys };
}
