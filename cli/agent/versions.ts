// Reads from the server what the agent offers of each key. All of it is public.
import { createHash, createPublicKey } from 'node:crypto';
import { RsaHandle } from '../../client/api/handle.js';
import { toKeyInfo } from '../../client/api/key-types.js';
import { present } from '../../client/api/wire.js';
import type { Algorithm, KeyInfo, KeyVersionInfo, RsadClient } from '../../client/index.js';
import type { Connection } from '../../client/transport/connection.js';
import { readPem } from '../../core/internal.js';
import { SIGNATURE_ALGORITHMS } from '../../proto/algorithms.js';
import type { KeyRef__Output } from '../../proto/generated/messages.js';
import { allPages } from '../remote.js';

/** For each key: the primary, and the newest of the older ones. */
const MAX_VERSIONS = 32;
const ID_BYTES = 20;

/** A key as the server lists it. */
export interface ListedKey {
  info: KeyInfo;
  /** Its revision goes up with any change to the key, its versions or their certificates. */
  ref: KeyRef__Output;
}

/** One version of a key, as the agent offers it. */
export interface Version {
  name: string;
  version: number;
  /** The key's name for the primary, and NAME@VERSION for an older one. */
  label: string;
  /** The same in every agent, for as long as the version exists. */
  id: Buffer;
  /** Reaches this version alone, and never a later key of the same name. */
  handle: RsaHandle;
  signs: boolean;
  /** Whether it also signs input that is not a digest. */
  signsRaw: boolean;
  decrypts: boolean;
  algorithms: Algorithm[] | null;
  bits: number;
  /** The SubjectPublicKeyInfo. */
  publicKey: Buffer;
  modulus: Buffer;
  exponent: Buffer;
  /** As DER, its own certificate first. */
  chain: Buffer[];
}

/** The keys whose names begin with `prefix`. The client's own `listKeys` leaves out their revisions. */
export function listKeys(connection: Connection, prefix: string, retryMs?: number): Promise<ListedKey[]> {
  return allPages(
    ({ pageSize, pageToken }) =>
      connection.unary('ListKeys', { prefix, pageSize, pageToken: pageToken ?? '' }, { retryMs }),
    ({ keys }) => keys.map((key) => ({ info: toKeyInfo(key), ref: present(key.ref) })),
  );
}

/**
 * Newest first. A staged version is left out: it cannot sign yet, and libp11 would go on knowing it by the label that it
 * had then, and so miss it at the reload after it became primary.
 */
async function usableVersions(client: RsadClient, key: KeyInfo): Promise<Omit<KeyVersionInfo, 'state'>[]> {
  const usable: Omit<KeyVersionInfo, 'state'>[] = [key];
  let pageToken: string | null = null;
  let hasMore = key.version > 1;
  while (hasMore && usable.length < MAX_VERSIONS) {
    const page = await client.listKeyVersions(key.name, { pageToken });
    usable.push(...page.versions.filter(({ state, version }) => state === 'active' && version < key.version));
    pageToken = page.nextPageToken;
    hasMore = pageToken !== null;
  }
  return usable.slice(0, MAX_VERSIONS).filter(({ hasPrivateKey }) => hasPrivateKey);
}

/** What a key's policy lets its versions do. The server still decides each request. */
function abilitiesOf({ usages, algorithms }: KeyInfo): { signs: boolean; signsRaw: boolean; decrypts: boolean } {
  const allows = (fits: (algorithm: string) => boolean): boolean => algorithms?.some(fits) ?? true;
  return {
    signs: usages.includes('sign') && allows((algorithm) => SIGNATURE_ALGORITHMS.has(algorithm)),
    signsRaw: usages.includes('raw'),
    decrypts: usages.includes('decrypt') && allows((algorithm) => algorithm.startsWith('RSA-OAEP')),
  };
}

/** The versions of an enabled key that can be used, the primary first. `known` saves reading a public half again. */
export async function readVersions(client: RsadClient, { info, ref }: ListedKey, known: Version[]): Promise<Version[]> {
  const { name, algorithms } = info;
  const abilities = abilitiesOf(info);
  const versions: Version[] = [];
  for (const { version, fingerprint, bits, certificateExpiresAt } of await usableVersions(client, info)) {
    const id = createHash('sha256').update(`${name}@${version} ${fingerprint}`).digest().subarray(0, ID_BYTES);
    const handle = new RsaHandle({ ...ref, version });
    const publicKey =
      known.find((old) => old.id.equals(id))?.publicKey ?? (await client.getPublicKey(handle, { format: 'der' })).data;
    const { n = '', e = '' } = createPublicKey({ key: publicKey, format: 'der', type: 'spki' }).export({
      format: 'jwk',
    });
    const pem = certificateExpiresAt ? await client.getCertificateChain(name, { version }) : null;
    const isPrimary = version === info.version;
    versions.push({
      name,
      version,
      label: isPrimary ? name : `${name}@${version}`,
      id,
      handle,
      ...abilities,
      signs: abilities.signs && (isPrimary || info.olderVersionsSign),
      algorithms,
      bits,
      publicKey,
      modulus: Buffer.from(n, 'base64url'),
      exponent: Buffer.from(e, 'base64url'),
      chain: readPem(pem ?? '').map(({ bytes }) => bytes),
    });
  }
  return versions;
}
