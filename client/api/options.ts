// The options that each hand-written method takes. Those of OpenSSL's functions are generated with them.
import type { KnownOptions } from '../../core/internal.js';

/** What every call takes. */
export const COMMON_OPTIONS = ['signal', 'timeoutMs'];

/** These names, and the common ones. */
export function callOptions(...names: string[]): KnownOptions {
  return { names: new Set([...names, ...COMMON_OPTIONS]) };
}

const SETTINGS = [
  'method',
  'engine',
  'usages',
  'algorithms',
  'olderVersionsSign',
  'exportable',
  'labels',
  'jwks',
  'rotationPeriodSeconds',
  'requestId',
];
const KEY_FILE = ['passphrase', 'alias'];
const IMPORT = [...KEY_FILE, 'wrapped', 'wrappingHash', 'allowWeak', 'version'];
const NEXT_VERSION = ['staged', 'untilCertified', 'requestId'];
const CERTIFICATE = ['subject', 'altNames', 'keyUsages', 'extendedKeyUsages', 'alg'];
const PAGE = ['pageSize', 'pageToken'];
const PRINCIPAL = ['allow', 'ttlSeconds'];
const ISSUER = ['audience', 'jwksUrl', 'ca', 'jwks'];
/** Ignoring them would hand out an access token where none was wanted. */
const WORKLOAD_ADVICE = { issuer: 'use allowWorkload', claims: 'use allowWorkload' };

/** Other libraries take these claims as options. */
const CLAIM_OPTIONS = { audience: 'aud', issuer: 'iss', subject: 'sub', jwtid: 'jti', notBefore: 'nbf' };
const CLAIM_ADVICE = Object.fromEntries(
  Object.entries(CLAIM_OPTIONS).flatMap(([option, claim]) =>
    [option, claim].map((name) => [name, `put "${claim}" in the claims`]),
  ),
);
const VERSION_ADVICE = Object.fromEntries(
  ['version', 'keyVersion'].map((name) => [name, 'pass the handle that openKey(name, { version }) gives']),
);

/** For a call that signs, verifies, encrypts or decrypts. */
export function operationOptions(...names: string[]): KnownOptions {
  const scheme = 'the function and its arguments choose the scheme';
  return {
    ...callOptions(...names, 'onKeyVersion'),
    advice: { ...VERSION_ADVICE, padding: scheme, saltLength: scheme },
  };
}

export const METHOD_OPTIONS = {
  createKey: {
    ...callOptions('bits', 'primes', ...SETTINGS),
    advice: { publicExponent: 'it is always 65537; for another, import a key' },
  },
  importKey: callOptions(...IMPORT, ...SETTINGS),
  adoptKey: callOptions('allowWeak', ...SETTINGS),
  readKey: callOptions(...KEY_FILE),
  openKey: callOptions('version'),
  getKey: callOptions(),
  listKeys: callOptions('prefix', 'labels', ...PAGE),
  listKeyVersions: callOptions(...PAGE),
  updateKey: callOptions(),
  getServerPolicy: callOptions(),
  rotateKey: callOptions('bits', ...NEXT_VERSION),
  importKeyVersion: callOptions(...IMPORT, ...NEXT_VERSION),
  getWrappingKey: callOptions(),
  retireKeyVersion: callOptions('undo'),
  disableKey: callOptions(),
  enableKey: callOptions(),
  deleteKey: callOptions('waitSeconds'),
  restoreKey: callOptions(),
  getPublicKey: { ...callOptions('format'), advice: VERSION_ADVICE },
  exportKey: { ...callOptions('passphrase', 'unencrypted'), advice: VERSION_ADVICE },
  signJwt: {
    ...operationOptions('alg', 'typ', 'header', 'expiresInSeconds'),
    advice: { ...VERSION_ADVICE, ...CLAIM_ADVICE },
  },
  createCsr: operationOptions(...CERTIFICATE),
  selfSign: operationOptions(...CERTIFICATE, 'validSeconds'),
  setCertificateChain: callOptions('version'),
  removeCertificateChain: callOptions('version'),
  getCertificateChain: callOptions('version'),
  whoAmI: callOptions(),
  createToken: { ...callOptions(...PRINCIPAL), advice: WORKLOAD_ADVICE },
  allowCertificate: callOptions(...PRINCIPAL),
  allowWorkload: callOptions(...PRINCIPAL, 'issuer', 'claims'),
  createIssuer: { ...callOptions('issuer', ...ISSUER), advice: { jwksUri: 'use "jwksUrl"' } },
  updateIssuer: { ...callOptions(...ISSUER), advice: { issuer: 'it cannot change; register another issuer' } },
  listIssuers: callOptions(),
  deleteIssuer: callOptions(),
  getDataKey: callOptions(),
  rotateDataKey: callOptions('keepMasterKey', 'despiteDamage'),
  listTokens: callOptions(...PAGE),
  revokeToken: callOptions(),
  listAuditEvents: callOptions(...PAGE),
  verifyAudit: callOptions('earlierHead'),
  findOrphans: callOptions('minAgeSeconds', 'destroy'),
  backup: callOptions(),
} satisfies Record<string, KnownOptions>;

/** A method that has an entry above. */
export type MethodName = keyof typeof METHOD_OPTIONS;

/** The second argument of `updateKey`. */
export const KEY_CHANGES: KnownOptions = {
  names: new Set([
    'labels',
    'removeLabels',
    'jwks',
    'rotationPeriodSeconds',
    'exportable',
    'usages',
    'algorithms',
    'olderVersionsSign',
  ]),
};
