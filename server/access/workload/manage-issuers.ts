// Registering, changing and removing issuers.
import { createPublicKey, hash, type JsonWebKey, randomUUID, X509Certificate } from 'node:crypto';
import type { JSONWebKeySet } from 'jose';
import { fail, invalid, messageOf, quote } from '../../../core/internal.js';
import { isLoopback } from '../../../proto/address.js';
import { isName } from '../../model/names.js';
import type { IssuerKeys, IssuerRecord } from '../../model/principals.js';
import { deleteIssuer, findIssuer, listIssuers, saveIssuer } from '../../store/issuer-rows.js';
import { deletePrincipal, workloadRows } from '../../store/principal-rows.js';
import type { Reader, Store, Writer } from '../../store/store.js';
import type { Caller } from '../principal.js';
import { writeUnlessRevoked } from '../writes.js';
import { parseJwks } from './jwks.js';

const MAX_ISSUERS = 64;
const MAX_TEXT_LENGTH = 2048;
const MAX_FILE_LENGTH = 64 * 1024;
const MIN_RSA_BITS = 2048;

/** Where an admin says that the keys are. A field that is not given is empty. */
export interface KeysRequest {
  jwksUrl: string;
  ca: string;
  jwks: string;
}

function checkIssuerName(name: string): void {
  if (!isName(name))
    fail('RSAD_R_INVALID_NAME', 'an issuer is named like a key, such as "cluster", and not by its "iss" claim');
}

/** A stray space would make it match nothing. */
function checkText(text: string, what: string): string {
  if (text === '' || text.length > MAX_TEXT_LENGTH || text !== text.trim() || /\p{C}/u.test(text))
    invalid(what, `1 to ${MAX_TEXT_LENGTH} printable characters, with no space at either end`);
  return text;
}

function checkUrl(text: string): URL {
  const url = URL.canParse(checkText(text, 'jwks_url')) ? new URL(text) : null;
  const isLocal = url?.protocol === 'http:' && isLoopback(url.hostname.replace(/^\[|\]$/g, ''));
  if (!url || !(url.protocol === 'https:' || isLocal))
    invalid('jwks_url', 'an https address, or an http one on loopback');
  if (url.username || url.password) invalid('jwks_url', 'an address with no user name or password');
  if (url.pathname.endsWith('/.well-known/openid-configuration'))
    invalid('jwks_url', 'the "jwks_uri" that this discovery document gives, and not the document');
  return url;
}

/** Only the certificates are kept. */
function checkAuthorities(text: string): string {
  if (text.length > MAX_FILE_LENGTH) invalid('ca', 'at most 64 KiB');
  if (text.includes('PRIVATE KEY')) invalid('ca', 'certificates alone, with no private key');
  const blocks = text.split('-----BEGIN CERTIFICATE-----').slice(1);
  try {
    const bodies = blocks.map((block) => Buffer.from(block.slice(0, block.indexOf('-----END')), 'base64'));
    if (bodies.length > 0) return bodies.map((der) => new X509Certificate(der).toString()).join('');
  } catch {
    // The same answer as for none.
  }
  invalid('ca', 'one or more certificates in PEM');
}

function checkStoredKeys(text: string): JSONWebKeySet {
  if (text.length > MAX_FILE_LENGTH) invalid('jwks', 'at most 64 KiB');
  try {
    const jwks = parseJwks(text);
    if (jwks.keys.length === 0) throw new Error('it has no keys');
    for (const [index, key] of jwks.keys.entries()) {
      const bits = bitsOf(key as JsonWebKey);
      if (bits === null) throw new Error(`its key ${index + 1} is malformed, or of an unknown type`);
      if (key.kty === 'RSA' && bits < MIN_RSA_BITS)
        throw new Error(`its key ${index + 1} has under ${MIN_RSA_BITS} bits`);
    }
    return jwks;
  } catch (error) {
    invalid('jwks', `a JWKS of public keys, but ${messageOf(error)}`);
  }
}

/** The size of an RSA key, and 0 for another kind. Null if it is no public key. */
function bitsOf(key: JsonWebKey): number | null {
  try {
    return createPublicKey({ key, format: 'jwk' }).asymmetricKeyDetails?.modulusLength ?? 0;
  } catch {
    return null;
  }
}

function readKeys(request: KeysRequest | null): IssuerKeys {
  const { jwksUrl = '', ca = '', jwks = '' } = request ?? {};
  if (Boolean(jwksUrl) === Boolean(jwks)) invalid("an issuer's keys", 'given as either a JWKS or its address');
  const url = jwksUrl ? checkUrl(jwksUrl) : null;
  if (ca && url?.protocol !== 'https:') invalid('ca', 'given only with an https address');
  return url ? { url: url.href, ca: ca ? checkAuthorities(ca) : null } : { jwks: checkStoredKeys(jwks) };
}

/** Fails with RSAD_R_ISSUER_NOT_FOUND. */
export async function requireIssuer(reader: Reader, name: string): Promise<IssuerRecord> {
  checkIssuerName(name);
  return (await findIssuer(reader, name)) ?? fail('RSAD_R_ISSUER_NOT_FOUND', quote(name));
}

async function save(writer: Writer, caller: Caller, action: string, record: IssuerRecord): Promise<IssuerRecord> {
  const { id, name, issuer, audience, keys } = record;
  const others = (await listIssuers(writer)).filter((other) => other.id !== id);
  const twin = others.find((other) => other.issuer === issuer && other.audience === audience);
  if (twin) fail('RSAD_R_ISSUER_EXISTS', `${quote(twin.name)} has this "iss" and audience`);
  if (others.length >= MAX_ISSUERS) fail('RSAD_R_QUOTA_EXCEEDED', `there can be ${MAX_ISSUERS} issuers`);
  await saveIssuer(writer, record);
  // The digest shows an auditor which keys or authorities were trusted.
  const source =
    'jwks' in keys
      ? { jwksSha256: hash('sha256', JSON.stringify(keys.jwks)) }
      : { jwksUrl: keys.url, caSha256: keys.ca && hash('sha256', keys.ca) };
  writer.events.push({
    principal: caller.principal.record.name,
    action,
    details: { name, issuer, audience, ...source },
  });
  return record;
}

/** Registers an issuer. It fetches nothing, so that it works while the issuer is away. */
export function createIssuer(
  store: Store,
  caller: Caller,
  { name, issuer, audience, keys }: { name: string; issuer: string; audience: string; keys: KeysRequest | null },
): Promise<IssuerRecord> {
  checkIssuerName(name);
  const record = {
    id: randomUUID(),
    name,
    issuer: checkText(issuer, 'issuer'),
    audience: checkText(audience, 'audience'),
    keys: readKeys(keys),
    createdAt: store.clock.now(),
  };
  return writeUnlessRevoked(store, caller, async (writer) => {
    if (await findIssuer(writer, name)) fail('RSAD_R_ISSUER_EXISTS', `${quote(name)} has this name`);
    return save(writer, caller, 'CreateIssuer', record);
  });
}

/** Changes the audience, the keys or both. */
export function updateIssuer(
  store: Store,
  caller: Caller,
  { name, audience, keys }: { name: string; audience: string; keys: KeysRequest | null },
): Promise<IssuerRecord> {
  if (!audience && !keys) invalid('a change to an issuer', 'a new audience, new keys or both');
  const changes = {
    ...(audience && { audience: checkText(audience, 'audience') }),
    ...(keys && { keys: readKeys(keys) }),
  };
  return writeUnlessRevoked(store, caller, async (writer) =>
    save(writer, caller, 'UpdateIssuer', { ...(await requireIssuer(writer, name)), ...changes }),
  );
}

/** Removes an issuer with its principals, and returns their names. */
export function removeIssuer(store: Store, caller: Caller, name: string): Promise<string[]> {
  checkIssuerName(name);
  return writeUnlessRevoked(store, caller, async (writer) => {
    const id = (await deleteIssuer(writer, name)) ?? fail('RSAD_R_ISSUER_NOT_FOUND', quote(name));
    const revoked = (await workloadRows(writer, id)).map((row) => row.name);
    for (const principal of revoked) await deletePrincipal(writer, principal);
    // The revocations are heard of first, so that streams end with that reason.
    writer.changes.reverse();
    writer.events.push({ principal: caller.principal.record.name, action: 'DeleteIssuer', details: { name, revoked } });
    return revoked;
  });
}
