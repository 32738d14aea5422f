import { randomBytes } from 'node:crypto';
import { existsSync, readlinkSync } from 'node:fs';
import { decodeText } from '../../core/internal.js';
import { dataFiles } from '../config/data-dir.js';
import type { Settings } from '../config/settings.js';
import { followLink, readSmallFile, writePrivateFile } from '../util/files.js';
import { attempt, StartError } from '../util/start-error.js';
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

/** Wraps the data key together with the store's format, which could otherwise be set back to have plain rows believed. */
export function wrapDataKey(master: MasterKey, dataKey: Buffer): string {
  return master.wrap(Buffer.concat([dataKey, Buffer.of(FORMAT_VERSION)]));
}

/** A data key, with the master key that opened it. */
export interface OpenedDataKey {
  master: MasterKey;
  dataKey: Buffer;
  /** The format that the store must have. */
  format: number;
}

/** Null if this is the wrong master key. In format 1 the data key was wrapped alone. */
export function openDataKey(master: MasterKey, wrapped: string): OpenedDataKey | null {
  const plain = master.unwrap(wrapped);
  return plain && { master, dataKey: plain.subarray(0, KEY_BYTES), format: plain[KEY_BYTES] ?? 1 };
}
