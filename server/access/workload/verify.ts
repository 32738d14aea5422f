// Checks a JWT against an issuer's keys. The arithmetic runs on Node's own threads, through WebCrypto.
import {
  createLocalJWKSet,
  decodeJwt,
  errors,
  type JSONWebKeySet,
  type JWTPayload,
  type JWTVerifyOptions,
  jwtVerify,
} from 'jose';
import type { RsaError } from '../../../core/index.js';
import { rsaError } from '../../../core/internal.js';
import type { IssuerRecord } from '../../model/principals.js';
import type { IssuerKeys } from './issuer-keys.js';

/** Never "none", nor an HMAC, whose secret an attacker would take from the public key. */
const ALGORITHMS = [
  'RS256',
  'RS384',
  'RS512',
  'PS256',
  'PS384',
  'PS512',
  'ES256',
  'ES384',
  'ES512',
  'EdDSA',
  'Ed25519',
];
/** For `nbf`, since a JWT is often used the moment it is made. `exp` is exact. */
const CLOCK_TOLERANCE_SECONDS = 60;
/** For a JWT that does not say which key signed it. */
const MAX_KEYS_TRIED = 4;
/** The end of the year 9999, which is as far as a timestamp goes. */
const MAX_EXP = 253_402_300_799;

type KeyFinder = ReturnType<typeof createLocalJWKSet>;

/** Each holds the keys that it has imported. */
const finders = new WeakMap<JSONWebKeySet, KeyFinder>();

function refusal(why: string): RsaError {
  return rsaError('RSAD_R_UNAUTHENTICATED', `the JWT ${why}`);
}

/** In our own words, since jose's may quote the JWT. */
function inWords(error: unknown): string {
  if (error instanceof errors.JWTExpired) return 'has expired';
  if (error instanceof errors.JWTClaimValidationFailed) {
    const isEarly = error.claim === 'nbf' && error.reason === 'check_failed';
    return isEarly ? 'is not valid yet' : `has no valid "${error.claim}" claim`;
  }
  if (error instanceof errors.JOSEAlgNotAllowed) return `must be signed with one of ${ALGORITHMS.join(', ')}`;
  if (error instanceof errors.JWSSignatureVerificationFailed) return 'has a bad signature';
  return 'is malformed, or its key cannot be used';
}

/** What a JWT says, before anything is known to be true. Null if it is no JWT. */
export function unverifiedClaims(jwt: string): JWTPayload | null {
  try {
    return decodeJwt(jwt);
  } catch {
    return null;
  }
}

async function verifyWithAny(
  jwt: string,
  keys: errors.JWKSMultipleMatchingKeys,
  options: JWTVerifyOptions,
): Promise<JWTPayload> {
  let tried = 0;
  for await (const key of keys) {
    try {
      return (await jwtVerify(jwt, key, options)).payload;
    } catch (error) {
      if (!(error instanceof errors.JWSSignatureVerificationFailed)) throw error;
    }
    tried++;
    if (tried === MAX_KEYS_TRIED) break;
  }
  throw new errors.JWSSignatureVerificationFailed();
}

/** Null if the set lacks the key that the JWT names. No key or address in the JWT's header is ever used. */
async function verifyWithSet(jwt: string, set: JSONWebKeySet, options: JWTVerifyOptions): Promise<JWTPayload | null> {
  const finder = finders.get(set) ?? createLocalJWKSet(set);
  finders.set(set, finder);
  try {
    return (await jwtVerify(jwt, finder, options)).payload;
  } catch (error) {
    if (error instanceof errors.JWKSNoMatchingKey) return null;
    if (error instanceof errors.JWKSMultipleMatchingKeys) return verifyWithAny(jwt, error, options);
    throw error;
  }
}

/** The JWT's claims. Fails with RSAD_R_UNAUTHENTICATED, or with RSAD_R_UNAVAILABLE if only the issuer could tell. */
export async function verifyJwt(
  jwt: string,
  { issuer, audience }: IssuerRecord,
  keys: IssuerKeys,
): Promise<{ claims: JWTPayload; expiresAt: number }> {
  const options = {
    issuer,
    audience,
    algorithms: ALGORITHMS,
    requiredClaims: ['exp'],
    clockTolerance: CLOCK_TOLERANCE_SECONDS,
  };
  const verify = (set: JSONWebKeySet): Promise<JWTPayload | null> =>
    verifyWithSet(jwt, set, options).catch((error) => {
      throw refusal(inWords(error));
    });
  const claims = (keys.known && (await verify(keys.known))) ?? (await verify(await keys.newest()));
  if (!claims) throw refusal('is signed with a key that its issuer does not list');
  return { claims, expiresAt: Math.floor(Math.min(claims.exp as number, MAX_EXP) * 1000) };
}
