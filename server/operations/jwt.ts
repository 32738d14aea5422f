// JSON Web Tokens (RFC 7519), as compact JWS (RFC 7515) under RFC 7518's RSA algorithms.
import { hash as hashOf } from 'node:crypto';
import { NID_sha256, NID_sha384, NID_sha512, RSA_PSS_SALTLEN_DIGEST } from '../../core/index.js';
import { type Hash, invalid, rsaError, signatureHash } from '../../core/internal.js';
import type { ReceivedRequest } from '../../proto/index.js';
import type { LoadedKey } from '../model/loaded-key.js';
import type { Document, DocumentRequest } from './attempt.js';
import { argumentsOf } from './kinds.js';

const ALGORITHMS = new Map<string, { kind: 'sign' | 'signPss'; hash: Hash }>([
  ['RS256', { kind: 'sign', hash: signatureHash(NID_sha256) }],
  ['RS384', { kind: 'sign', hash: signatureHash(NID_sha384) }],
  ['RS512', { kind: 'sign', hash: signatureHash(NID_sha512) }],
  ['PS256', { kind: 'signPss', hash: signatureHash(NID_sha256) }],
  ['PS384', { kind: 'signPss', hash: signatureHash(NID_sha384) }],
  ['PS512', { kind: 'signPss', hash: signatureHash(NID_sha512) }],
]);
const MAX_CLAIMS_BYTES = 64 * 1024;
/** RFC 7518, 3.3. */
const MIN_BITS = 2048;

const base64url = (text: string): string => Buffer.from(text).toString('base64url');

/** A key's JWTs mostly have one header, so the last is kept. */
const lastHeaders = new WeakMap<LoadedKey, { alg: string; typ: string; encoded: string }>();

function encodeHeader(key: LoadedKey, alg: string, typ: string): string {
  const last = lastHeaders.get(key);
  if (last?.alg === alg && last.typ === typ) return last.encoded;
  const encoded = base64url(JSON.stringify({ alg, typ, kid: key.info.jwk?.kid }));
  lastHeaders.set(key, { alg, typ, encoded });
  return encoded;
}

function checkClaims(claims: string): void {
  if (Buffer.byteLength(claims) > MAX_CLAIMS_BYTES)
    throw rsaError('RSAD_R_INPUT_TOO_LARGE', "a JWT's claims are limited to 64 KiB");
  let parsed: unknown;
  try {
    parsed = JSON.parse(claims);
  } catch {
    // The parser's message would quote the claims.
  }
  if (typeof parsed !== 'object' || parsed === null || Array.isArray(parsed)) invalid('claims', 'a JSON object');
}

function buildJwt({ claims, algorithm, type }: ReceivedRequest<'SignJwt'>, key: LoadedKey): Document {
  const alg = algorithm || 'RS256';
  const { kind, hash } = ALGORITHMS.get(alg) ?? invalid('the algorithm', 'RS256, RS384, RS512, PS256, PS384 or PS512');
  if (type.length > 128) invalid('typ', 'at most 128 characters');
  checkClaims(claims);
  if (key.info.bits < MIN_BITS)
    throw rsaError('RSA_R_KEY_SIZE_TOO_SMALL', `a JWT needs a key of at least ${MIN_BITS} bits`);
  const signed = `${encodeHeader(key, alg, type || 'JWT')}.${base64url(claims)}`;
  // By way of a string, which is cheaper than the Buffer that node:crypto would allocate.
  const digest = Buffer.from(hashOf(hash.name, signed, 'hex'), 'hex');
  return {
    args: argumentsOf(kind, { hash: hash.nid, digest, saltLength: RSA_PSS_SALTLEN_DIGEST }),
    bytes: claims.length + signed.length,
    finish: (signature) => `${signed}.${signature.toString('base64url')}`,
  };
}

/** What the executor runs to make a JWT. */
export function jwtRequest(request: ReceivedRequest<'SignJwt'>): DocumentRequest {
  return { ref: request.key, action: 'SignJwt', build: (key) => buildJwt(request, key) };
}
