// Reading and fetching an issuer's public keys.
import type { IncomingMessage } from 'node:http';
import type { JSONWebKeySet } from 'jose';
import { decodeText } from '../../../core/internal.js';
import { hasPrivateMembers } from '../../../proto/jwks.js';

const MAX_KEYS = 100;
const MAX_FETCHED_BYTES = 256 * 1024;
const FETCH_TIMEOUT_MS = 4000;

/** Throws an error that gives the cause in words, and quotes none of the text. */
export function parseJwks(text: string): JSONWebKeySet {
  let keys: unknown;
  try {
    keys = JSON.parse(text)?.keys;
  } catch {
    throw new Error('it is not JSON');
  }
  if (!Array.isArray(keys) || !keys.every((key) => typeof key?.kty === 'string'))
    throw new Error('it has no list of JWKs named "keys"');
  if (keys.length > MAX_KEYS) throw new Error(`it has more than ${MAX_KEYS} keys`);
  if (keys.some(hasPrivateMembers)) throw new Error('it holds a private or secret key');
  return { keys };
}

async function bodyOf(response: IncomingMessage): Promise<Buffer> {
  const { statusCode = 0 } = response;
  if (statusCode >= 300 && statusCode < 400) throw new Error('it answers with a redirect, which is never followed');
  if (statusCode !== 200) throw new Error(`it answers with status ${statusCode}`);
  const chunks: Buffer[] = [];
  let length = 0;
  for await (const chunk of response) {
    length += chunk.length;
    if (length > MAX_FETCHED_BYTES) throw new Error(`its answer is over ${MAX_FETCHED_BYTES / 1024} KiB`);
    chunks.push(chunk);
  }
  return Buffer.concat(chunks);
}

/** One request, to this address alone. It uses `node:https`, since `fetch` takes no authorities. */
export async function fetchJwks({ url, ca }: { url: string; ca: string | null }): Promise<JSONWebKeySet> {
  const { get } = new URL(url).protocol === 'https:' ? await import('node:https') : await import('node:http');
  const signal = AbortSignal.timeout(FETCH_TIMEOUT_MS);
  const headers = { accept: 'application/jwk-set+json, application/json', 'user-agent': 'rsad' };
  const request = get(url, { agent: false, ca: ca ?? undefined, headers, signal });
  try {
    const response = await new Promise<IncomingMessage>((resolve, reject) =>
      request.on('response', resolve).on('error', reject),
    );
    return parseJwks(decodeText(await bodyOf(response)));
  } catch (error) {
    throw signal.aborted ? new Error(`it did not answer within ${FETCH_TIMEOUT_MS / 1000} seconds`) : error;
  } finally {
    request.destroy();
  }
}
