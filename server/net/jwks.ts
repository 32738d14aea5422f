// A key's versions as a JSON Web Key Set (RFC 7517).
import { hash } from 'node:crypto';
import type { KeyCache } from '../keys/cache.js';
import { usagesFor } from '../keys/requested-policy.js';
import type { Chain, KeyRecord, VersionInfo } from '../model/key-records.js';

/** By the cache's list of a key's versions, which any change to the key replaces. Anyone may ask, and chains are long. */
const documents = new WeakMap<VersionInfo[], Promise<Buffer>>();

/** 4.2. A key that both signs and decrypts is published for verifiers, and one that only has `raw` says nothing. */
function useOf({ usages, algorithms }: KeyRecord): 'sig' | 'enc' | undefined {
  const left = algorithms ? usagesFor(algorithms).filter((usage) => usages.includes(usage)) : usages;
  if (left.includes('sign')) return 'sig';
  return left.includes('raw') ? undefined : 'enc';
}

function jwkOf(key: KeyRecord, { jwk }: VersionInfo, chain: Chain): object {
  const alg = key.algorithms?.length === 1 ? key.algorithms[0] : undefined;
  const [own] = chain;
  const certificates = own && { x5c: chain, 'x5t#S256': hash('sha256', Buffer.from(own, 'base64'), 'base64url') };
  return { kty: 'RSA', use: useOf(key), alg, ...jwk, ...certificates };
}

async function write(keys: KeyCache, key: KeyRecord, versions: VersionInfo[]): Promise<Buffer> {
  const jwks: object[] = [];
  for (const info of versions) jwks.push(jwkOf(key, info, await keys.chainOf(key, info)));
  return Buffer.from(JSON.stringify({ keys: jwks }));
}

/** The JSON for what `liveVersions` gave. */
export async function jwksOf(keys: KeyCache, key: KeyRecord, versions: VersionInfo[]): Promise<Buffer> {
  const document = documents.get(versions) ?? write(keys, key, versions);
  documents.set(versions, document);
  try {
    return await document;
  } catch (error) {
    documents.delete(versions);
    throw error;
  }
}
