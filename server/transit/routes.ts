// Every route, with the RPC that it stands for, and what to say about those that rsad lacks.
import { quote } from '../../core/internal.js';
import { createCsr, setCertificate } from './certificates.js';
import { decrypt, encrypt, rewrap } from './ciphers.js';
import { importKey, importVersion, wrappingKey } from './imports.js';
import { configureKey, deleteKey } from './key-config.js';
import { exportChains, exportPublicKeys, listKeys, readKey } from './key-reads.js';
import { createKey, rotateKey } from './new-keys.js';
import { errorAnswer, type HttpAnswer } from './replies.js';
import { sign, verify } from './signatures.js';
import { lookUpSelf } from './system.js';
import type { Route } from './types.js';

/** An operation's own grant is checked by the executor, so `rpc` only names its calls in the metrics. */
export const ROUTES: readonly Route[] = [
  { method: 'POST', path: 'transit/sign/:name/:option?', rpc: 'Sign', batches: true, handle: sign },
  { method: 'POST', path: 'transit/verify/:name/:option?', rpc: 'Verify', batches: true, handle: verify },
  { method: 'POST', path: 'transit/encrypt/:name', rpc: 'PublicEncrypt', batches: true, handle: encrypt },
  { method: 'POST', path: 'transit/decrypt/:name', rpc: 'PrivateDecrypt', batches: true, handle: decrypt },
  { method: 'POST', path: 'transit/rewrap/:name', rpc: 'PrivateDecrypt', batches: true, handle: rewrap },
  { method: 'LIST', path: 'transit/keys', rpc: 'ListKeys', handle: listKeys },
  { method: 'GET', path: 'transit/keys/:name', rpc: 'GetKey', handle: readKey },
  { method: 'POST', path: 'transit/keys/:name', rpc: 'CreateKey', handle: createKey },
  { method: 'DELETE', path: 'transit/keys/:name', rpc: 'DeleteKey', handle: deleteKey },
  { method: 'POST', path: 'transit/keys/:name/rotate', rpc: 'RotateKey', handle: rotateKey },
  { method: 'POST', path: 'transit/keys/:name/config', rpc: 'UpdateKey', handle: configureKey },
  { method: 'POST', path: 'transit/keys/:name/import', rpc: 'ImportKey', handle: importKey },
  { method: 'POST', path: 'transit/keys/:name/import_version', rpc: 'ImportKeyVersion', handle: importVersion },
  { method: 'POST', path: 'transit/keys/:name/csr', rpc: 'CreateCsr', handle: createCsr },
  { method: 'POST', path: 'transit/keys/:name/set-certificate', rpc: 'SetCertificateChain', handle: setCertificate },
  { method: 'GET', path: 'transit/wrapping_key', rpc: 'GetWrappingKey', handle: wrappingKey },
  { method: 'GET', path: 'transit/export/public-key/:name/:option?', rpc: 'GetKey', handle: exportPublicKeys },
  {
    method: 'GET',
    path: 'transit/export/certificate-chain/:name/:option?',
    rpc: 'GetCertificateChain',
    handle: exportChains,
  },
  { method: 'GET', path: 'auth/token/lookup-self', rpc: 'WhoAmI', handle: lookUpSelf },
  { method: 'POST', path: 'auth/token/lookup-self', rpc: 'WhoAmI', handle: lookUpSelf },
];

const PATTERNS = ROUTES.map((route) => ({
  route,
  pattern: new RegExp(`^/v1/${route.path.replace(':name', '([^/]+)').replace('/:option?', '(?:/([^/]+))?')}$`),
}));

const LACKING: [path: RegExp, what: string][] = [
  [/^transit\/hmac\b/, 'HMAC'],
  [/^transit\/cmac\b/, 'CMAC'],
  [/^transit\/datakey/, 'data keys; make one yourself, and encrypt it'],
  [/^transit\/derive-key\b/, 'key derivation'],
  [/^transit\/random\b/, 'the random route'],
  [/^transit\/hash\b/, 'the hash route'],
  [/^transit\/(byok-)?export\b/, 'the export of secret keys by this API; use "rsad key export"'],
  [/^transit\/(backup|restore)\b/, 'the backup and restore of single keys; use "rsad backup"'],
  [/^transit\/keys\/[^/]+\/trim$/, 'trim; min_decryption_version takes old versions out of use'],
  [/^transit\/keys\/[^/]+\/soft-delete/, 'soft-delete; "rsad key restore" undoes a DELETE'],
  [/^transit\/(cache-config|config)\b/, "the configuration of transit's mount"],
  [/^auth\/token\//, 'managing or renewing tokens by this API; use "rsad token"'],
  [/^auth\//, "Vault's login methods; give an rsad access token as VAULT_TOKEN"],
  [/^sys\/mounts\b/, 'managing mounts; transit is always at /v1/transit/, and needs no enabling'],
  [/^sys\/polic(y|ies)\b/, `Vault's policies; "rsad token create --allow" gives grants`],
  [/^sys\//, 'this route of /v1/sys/; it has health, seal-status, leader and init, by GET'],
];

/** A route, with what its path holds. */
export interface Match {
  route: Route;
  name: string;
  option: string | undefined;
}

/** Without doubled and trailing slashes. Only what may be in a name is unescaped, so no escape becomes a slash. */
export function normalPath(path: string): string {
  const unescaped = path.replace(/%([\da-f]{2})/gi, (written, hex) => {
    const char = String.fromCharCode(Number.parseInt(hex, 16));
    return /[\w.-]/.test(char) ? char : written;
  });
  return unescaped.replace(/\/{2,}/g, '/').replace(/\/$/, '');
}

/** Null if there is no such route. */
export function findRoute(method: string, path: string): Match | null {
  for (const { route, pattern } of PATTERNS) {
    const parts = route.method === method ? pattern.exec(path) : null;
    if (parts) return { route, name: parts[1] ?? '', option: parts[2] };
  }
  return null;
}

/** Says why there is no route. What rsad lacks is not a 404, whose message Vault's own client would hide. */
export function noRouteAnswer(method: string, path: string): HttpAnswer {
  const methods = PATTERNS.filter(({ pattern }) => pattern.test(path)).map(({ route }) => route.method);
  if (methods.length > 0) {
    const allow = methods.join(', ');
    return {
      ...errorAnswer(405, `unsupported operation: this path takes ${allow}, not ${method}`),
      headers: { allow },
    };
  }
  const lacking = LACKING.find(([pattern]) => pattern.test(path.replace(/^\/v1\//, '')));
  if (lacking) return errorAnswer(400, `rsad does not support ${lacking[1]}`);
  // No more of the path is shown, since some of Vault's hold a token.
  const mount = /^\/v1\/([^/]+)/.exec(path)?.[1];
  if (mount === 'transit') return errorAnswer(404, 'unsupported path: transit has no such route here');
  const what = mount ? `the mount ${quote(mount)}` : 'this path';
  return errorAnswer(404, `unsupported path: rsad serves /v1/transit/, and not ${what}`);
}
