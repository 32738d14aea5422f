// JSON Web Keys (RFC 7517; RFC 7518, 6.3). Read here because node:crypto refuses a key with only n, e and d, and
// drops the primes in "oth".
import { createHash } from 'node:crypto';
import { fail } from '../errors/error-queue.js';
import { quote } from '../errors/rsa-error.js';
import { EMPTY, MAX_PRIMES, type Material, primesOf } from '../key/material.js';
import { modulusOf } from '../key/modulus.js';
import { MAX_BIGNUM_BITS } from '../util/arguments.js';
import { product, toBigInt, toBytes } from '../util/bignum.js';
import { notRsa } from './key-info.js';
import { fromBase64 } from './pem.js';

type Members = Record<string, unknown>;

export interface PublicJwk {
  kty: 'RSA';
  /** The key's thumbprint (RFC 7638). */
  kid: string;
  n: string;
  e: string;
}

/** Hexadecimal and decimal digits are valid base64url too, and would be read as another number. */
export const PLAIN_NUMBER = /^(0x)?(0*10001|[0-9a-f]{32,})$/i;

function required(jwk: Members | null, name: string): bigint {
  const value = jwk?.[name];
  const bytes = typeof value === 'string' && !PLAIN_NUMBER.test(value) ? fromBase64(value) : null;
  if (!bytes) fail('RSAD_R_BAD_KEY_FILE', `the JWK's "${name}" is missing or is not base64url`);
  if (bytes.length > MAX_BIGNUM_BITS / 8)
    fail('RSA_R_MODULUS_TOO_LARGE', `the JWK's "${name}" has ${bytes.length} bytes`);
  return toBigInt(bytes);
}

export function decodeJwk(jwk: Members): Material {
  if (jwk.kty !== 'RSA') {
    const type = typeof jwk.kty === 'string' ? `of type ${quote(jwk.kty.slice(0, 8))}` : 'with no type';
    notRsa(`a JWK ${type}; its "kty" must be "RSA"`);
  }
  const has = (...names: string[]): boolean => names.some((name) => (jwk[name] ?? null) !== null);
  const at = (name: string): bigint => required(jwk, name);
  if (has('oth') && !Array.isArray(jwk.oth)) fail('RSAD_R_BAD_KEY_FILE', `the JWK's "oth" is not a list`);
  const others = Array.isArray(jwk.oth) ? (jwk.oth as (Members | null)[]) : [];
  if (others.length + 2 > MAX_PRIMES) fail('RSA_R_INVALID_MULTI_PRIME_KEY', `at most ${MAX_PRIMES} primes`);
  const material: Material = {
    ...EMPTY,
    n: at('n'),
    e: at('e'),
    ...(has('d', 'p', 'q', 'dp', 'dq', 'qi', 'oth') && { d: at('d') }),
    ...(has('p', 'q', 'oth') && { p: at('p'), q: at('q') }),
    ...(has('dp', 'dq', 'qi') && { dmp1: at('dp'), dmq1: at('dq'), iqmp: at('qi') }),
    extra: others.map((other) => ({ r: required(other, 'r'), d: required(other, 'd'), t: required(other, 't') })),
  };
  // Node 20 writes a multi-prime key without its "oth". Every prime can be found again from n, e and d.
  const [n, known] = [at('n'), product(primesOf(material))];
  const lacksPrimes = known > 1n && known < n && n % known === 0n;
  return lacksPrimes ? { ...EMPTY, n, e: material.e, d: material.d } : material;
}

export function encodePublicJwk(material: Material): PublicJwk {
  const modulus = modulusOf(material);
  const [n, e] = [modulus.bytes.toString('base64url'), toBytes(modulus.e).toString('base64url')];
  const kid = createHash('sha256')
    .update(JSON.stringify({ e, kty: 'RSA', n }))
    .digest('base64url');
  return { kty: 'RSA', kid, n, e };
}
