// JSON Web Tokens (RFC 7519), as compact JWS (RFC 7515) under RFC 7518's RSA algorithms.
import { invalid } from '../../core/arguments.js';
import { NID_sha256, NID_sha384, NID_sha512, RSA_PSS_SALTLEN_DIGEST } from '../../core/constants.js';
import { rsaError } from '../../core/errors.js';
import { digestOf, signatureHash } from '../../core/hashes.js';
import type { ReceivedRequest } from '../../proto/index.js';
import type { Caller } from '../access/principal.js';
import type { Services } from '../services.js';
import { signDocument } from './executor.js';
import { argumentsOf } from './kinds.js';

const HASHES: Record<string, number> = { 256: NID_sha256, 384: NID_sha384, 512: NID_sha512 };
const MAX_CLAIMS_BYTES = 64 * 1024;
/** RFC 7518, 3.3. */
const MIN_BITS = 2048;

function checkClaims(claims: string): void {
  if (Buffer.byteLength(claims) > MAX_CLAIMS_BYTES)
    throw rsaError('RSAD_R_INPUT_TOO_LARGE', "a token's claims are limited to 64 KiB");
  let parsed: unknown;
  try {
    parsed = JSON.parse(claims);
  } catch {
    // The parser's message would quote the claims.
  }
  if (typeof parsed !== 'object' || parsed === null || Array.isArray(parsed)) invalid('claims', 'a JSON object');
}

const base64url = (text: string): string => Buffer.from(text).toString('base64url');

export function signJwt(
  services: Services,
  caller: Caller,
  { key, claims, algorithm, type }: ReceivedRequest<'SignJwt'>,
): Promise<[string, number]> {
  const alg = algorithm || 'RS256';
  const [, family, size = ''] =
    /^(RS|PS)(256|384|512)$/.exec(alg) ?? invalid('the algorithm', 'RS256, RS384, RS512, PS256, PS384 or PS512');
  if (type.length > 128) invalid('typ', 'at most 128 characters');
  checkClaims(claims);
  const hash = signatureHash(HASHES[size] as number);
  return signDocument(services, caller, key, ({ info }) => {
    if (info.bits < MIN_BITS)
      throw rsaError('RSA_R_KEY_SIZE_TOO_SMALL', `a token needs a key of at least ${MIN_BITS} bits`);
    const signed = `${base64url(JSON.stringify({ alg, typ: type || 'JWT', kid: info.jwk?.kid }))}.${base64url(claims)}`;
    const request = { hash: hash.nid, digest: digestOf(hash, Buffer.from(signed)), saltLength: RSA_PSS_SALTLEN_DIGEST };
    return {
      args: argumentsOf(family === 'PS' ? 'signPss' : 'sign', request),
      finish: (signature) => `${signed}.${signature.toString('base64url')}`,
    };
  });
}
