import { execFileSync } from 'node:child_process';
import { createHash, generateKeyPairSync } from 'node:crypto';
import { mkdtempSync, readdirSync, readFileSync, rmSync, writeFileSync } from 'node:fs';
import { tmpdir } from 'node:os';
import { join } from 'node:path';
import { afterAll } from 'vitest';

const directories: string[] = [];
afterAll(() => {
  for (const directory of directories.splice(0)) rmSync(directory, { recursive: true, force: true });
});

/** Removed when the test file ends. */
export function tempDir() {
  const directory = mkdtempSync(join(tmpdir(), 'rsad-test-'));
  directories.push(directory);
  return directory;
}

export function tempFile(name: string, content: string | Uint8Array) {
  const path = join(tempDir(), name);
  writeFileSync(path, content);
  return path;
}

/** Each file's hash. SQLite's -shm file is an index that any reader may rebuild. */
export function contentsOf(directory: string) {
  const names = readdirSync(directory).filter((name) => !name.endsWith('-shm'));
  return Object.fromEntries(names.map((name) => [name, sha256(readFileSync(join(directory, name))).toString('hex')]));
}

export function sha256(data: string | Uint8Array) {
  return createHash('sha256').update(data).digest();
}

export function openssl(args: string[], input?: string | Uint8Array) {
  return execFileSync('openssl', args, { input, stdio: 'pipe' });
}

/** A throwaway key, made by Node and not by the code under test. */
export function nodeKey(bits = 2048) {
  const { privateKey, publicKey } = generateKeyPairSync('rsa', { modulusLength: bits });
  const jwk = privateKey.export({ format: 'jwk' });
  const number = (text?: string) => BigInt(`0x${Buffer.from(text ?? '', 'base64url').toString('hex')}`);
  const [n, e, d, p, q, dmp1, dmq1, iqmp] = [jwk.n, jwk.e, jwk.d, jwk.p, jwk.q, jwk.dp, jwk.dq, jwk.qi].map(number);
  return {
    privateKey,
    publicKey,
    pem: privateKey.export({ type: 'pkcs8', format: 'pem' }) as string,
    publicPem: publicKey.export({ type: 'spki', format: 'pem' }) as string,
    numbers: { n, e, d, p, q, dmp1, dmq1, iqmp },
  };
}

/** The code of the RsaError that `run` throws or rejects with, or 'ok'. */
export async function codeOf(run: Promise<unknown> | (() => unknown)) {
  try {
    await (typeof run === 'function' ? run() : run);
    return 'ok';
  } catch (error) {
    if (error.name !== 'RsaError') throw error;
    return error.code;
  }
}
