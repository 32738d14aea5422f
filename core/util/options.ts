// An option that nothing reads would change what is signed, or which key is made, in silence.
import { quote } from '../errors/rsa-error.js';
import { fail, invalid, isRecord, kindOf } from './checks.js';

/** For each of our options, what node:crypto, WebCrypto, jsonwebtoken, jose, forge and the cloud KMSs call it. */
const PEER_NAMES: Record<string, string> = {
  alg: 'algorithm signingAlgorithm',
  alias: 'friendlyName keyAlias',
  allow: 'grants permissions policies scopes',
  altNames: 'san sans subjectAltName subjectAltNames subjectAlternativeNames dnsNames',
  bits: 'modulusLength keySize keyLength keyBits size keySpec',
  expiresInSeconds: 'exp expiry expiration expirationTime ttl ttlSeconds lifetime maxAge',
  exportable: 'extractable',
  extendedKeyUsages: 'eku extKeyUsage extKeyUsages',
  format: 'type encoding',
  header: 'protectedHeader additionalHeaders kid keyid x5t x5c cty',
  keyUsages: 'usage usages',
  label: 'oaepLabel',
  labels: 'tags',
  md: 'oaepHash hash hashAlgorithm digest',
  mgf1Md: 'mgf mgf1Hash mgfHash',
  pageSize: 'limit maxResults',
  pageToken: 'nextPageToken nextToken marker cursor',
  passphrase: 'password pass pwd',
  rotationPeriodSeconds: 'rotateEvery autoRotatePeriod',
  signal: 'abortSignal',
  subject: 'commonName cn dn distinguishedName',
  timeoutMs: 'deadline',
  token: 'accessToken apiKey',
  ttlSeconds: 'expiresIn expiresInSeconds expiresAt expiry',
  typ: 'type',
  usages: 'keyUsage keyUsages keyOps purpose use',
  version: 'keyVersion',
  waitSeconds: 'pendingWindowInDays',
};

/** The names that one function takes. */
export interface KnownOptions {
  readonly names: ReadonlySet<string>;
  /** Options of other libraries that have no counterpart among `names`, each with what to do instead. */
  readonly advice?: Readonly<Record<string, string>>;
}

/** Bounds the memory and the noise, should a caller's options be made from its own users' input. */
const MAX_WARNINGS = 100;
const warned = new Set<string>();

function squash(name: string): string {
  return name.toLowerCase().replace(/[_-]/g, '');
}

/** Whether at most `edits` insertions, deletions, replacements or swaps turn one text into the other. */
function isWithin(a: string, b: string, edits: number): boolean {
  if (edits < 0 || Math.abs(a.length - b.length) > edits) return false;
  if (a === '' || b === '') return true;
  if (a[0] === b[0]) return isWithin(a.slice(1), b.slice(1), edits);
  const swapped = a[0] === b[1] && a[1] === b[0];
  return (
    isWithin(a.slice(1), b, edits - 1) ||
    isWithin(a, b.slice(1), edits - 1) ||
    isWithin(a.slice(1), b.slice(1), edits - 1) ||
    (swapped && isWithin(a.slice(2), b.slice(2), edits - 1))
  );
}

/** A slip of the keyboard, or a name with its unit left off or changed, as `timeout` is of `timeoutMs`. */
function isNearMiss(given: string, real: string): boolean {
  const withoutUnit = (name: string): string => name.replace(/(ms|millis|secs?|seconds|minutes|hours|days)$/, '');
  if (withoutUnit(given) === withoutUnit(real) || (given.length >= 4 && real.startsWith(given))) return true;
  return given.length >= 3 && isWithin(given, real, real.length >= 8 ? 2 : 1);
}

function meantName(name: string, { names }: KnownOptions): string | undefined {
  const given = squash(name);
  const isPeerName = (real: string): boolean => PEER_NAMES[real]?.toLowerCase().split(' ').includes(given) ?? false;
  return [...names].find(isPeerName) ?? [...names].find((real) => isNearMiss(given, squash(real)));
}

function reportUnknown(owner: string, name: string, known: KnownOptions): void {
  const problem = `${owner} has no option ${quote(name)}`;
  if (warned.has(problem)) return;
  if (known.advice && Object.hasOwn(known.advice, name))
    fail('ERR_R_PASSED_INVALID_ARGUMENT', `${problem}: ${known.advice[name]}`);
  const meant = meantName(name, known);
  if (meant) fail('ERR_R_PASSED_INVALID_ARGUMENT', `${problem}: use "${meant}"`);
  if (warned.size >= MAX_WARNINGS) return;
  warned.add(problem);
  process.emitWarning(`${problem}. It takes ${[...known.names].join(', ')}.`, { code: 'RSAD_UNKNOWN_OPTION' });
}

/**
 * Refuses an option that is a near miss of a real one, or another library's name for it. Any other unknown option gives
 * one process warning. `owner` is the function's name.
 */
export function checkOptions(owner: string, options: unknown, known: KnownOptions): void {
  if (options === undefined || options === null) return;
  if (!isRecord(options)) {
    // It serves as `{ signal }`.
    if (kindOf(options) === 'AbortController') return;
    invalid(`the options of ${owner}`, 'a plain object');
  }
  for (const name in options) {
    if (!known.names.has(name) && options[name] !== undefined) reportUnknown(owner, name, known);
  }
}
