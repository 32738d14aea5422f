import { randomBytes, randomUUID } from 'node:crypto';
import { existsSync } from 'node:fs';
import { decodeText } from '../../core/internal.js';
import { dataFiles } from '../config/data-dir.js';
import type { Settings } from '../config/settings.js';
import { deletePrincipal, insertPrincipal, tokenCredential } from '../store/principal-rows.js';
import type { Writer } from '../store/store.js';
import { readSmallFile, writePrivateFile } from '../util/files.js';
import { attempt, StartError } from '../util/start-error.js';

export const ADMIN = 'admin';

/** The prefix lets secret scanners find one that leaked. */
export function newToken(): string {
  return `rsad_${randomBytes(32).toString('base64url')}`;
}

/**
 * A new store's admin token is the one that was provided in a file, or else a new one. This checks the
 * first now, and returns the step that writes the second.
 */
export async function prepareAdminToken({ dataDir, adminTokenFile }: Settings): Promise<() => Promise<string>> {
  const path = adminTokenFile ?? dataFiles(dataDir).adminToken;
  if (adminTokenFile || existsSync(path)) {
    const token = decodeText(await attempt(`read ${path}`, () => readSmallFile(path))).trim();
    if (!/^[!-~]{32,512}$/.test(token))
      throw new StartError(`The admin token in ${path} must be 32 to 512 printable characters with no spaces.`);
    return async () => token;
  }
  return async () => {
    const token = newToken();
    await attempt(`write ${path}`, () => writePrivateFile(path, `${token}\n`));
    return token;
  };
}

export async function installAdmin(writer: Writer, token: string): Promise<void> {
  await deletePrincipal(writer, ADMIN);
  const record = {
    id: randomUUID(),
    name: ADMIN,
    allow: ['admin'],
    certificate: null,
    createdAt: Date.now(),
    expiresAt: null,
  };
  await insertPrincipal(writer, record, tokenCredential(writer.sealer, token));
}
