// JSON Web Tokens (RFC 7519), as compact JWS (RFC 7515) under RFC 7518's RSA algorithms.
import { hash as hashOf } from 'node:crypto';
import { RSA_PSS_SALTLEN_DIGEST } from '../../core/index.js';
import { rsaError, signatureHash } from '../../core/internal.js';
import { SIGNATURE_ALGORITHMS, soleAlgorithm } from '../../proto/algorithms.js';
import type { ReceivedRequest } from '../../proto/index.js';
import type { LoadedKey } from '../model/loaded-key.js';
import { algorithmIn } from './algorithms.js';
import type { Document, DocumentRequest } from './attempt.js';
import { checkClaims, headerText } from './jwt-content.js';
import { argumentsOf, type Needs, SIGN } from './kinds.js';

/** RFC 7518, 3.3. */
const MIN_BITS = 2048;
const NEEDS: Needs = { ...SIGN, action: 'jwt' };

const base64url = (text: string): string => Buffer.from(text).toString('base64url');

/** A key's JWTs mostly have one header, so the last is kept. */
const lastHeaders = new WeakMap<LoadedKey, { alg: string; typ: string; own: string; encoded: string }>();

function encodeHeader(key: LoadedKey, alg: string, typ: string, own: string): string {
  const last = lastHeaders.get(key);
  if (last?.alg === alg && last.typ === typ && last.own === own) return last.encoded;
  const encoded = base64url(headerText(key, alg, typ, own));
  lastHeaders.set(key, { alg, typ, own, encoded });
  return encoded;
}

function buildJwt({ claims, algorithm, type, header }: ReceivedRequest<'SignJwt'>, key: LoadedKey): Document {
  const alg = algorithm || soleAlgorithm(key.record.algorithms, 'signature') || 'RS256';
  const { pss, hash } = algorithmIn(SIGNATURE_ALGORITHMS, alg);
  checkClaims(claims);
  if (key.info.bits < MIN_BITS)
    throw rsaError('RSA_R_KEY_SIZE_TOO_SMALL', `a JWT needs a key of at least ${MIN_BITS} bits`);
  const signed = `${encodeHeader(key, alg, type, header)}.${base64url(claims)}`;
  // By way of a string, which is cheaper than the Buffer that node:crypto would allocate.
  const digest = Buffer.from(hashOf(signatureHash(hash).name, signed, 'hex'), 'hex');
  return {
    args: argumentsOf(pss ? 'signPss' : 'sign', { hash, digest, saltLength: RSA_PSS_SALTLEN_DIGEST }),
    bytes: claims.length + header.length + signed.length,
    finish: (signature) => `${signed}.${signature.toString('base64url')}`,
  };
}

/** What the executor runs to make a JWT. */
export function jwtRequest(request: ReceivedRequest<'SignJwt'>): DocumentRequest {
  return { ref: request.key, action: 'SignJwt', needs: NEEDS, build: (key) => buildJwt(request, key) };
}
