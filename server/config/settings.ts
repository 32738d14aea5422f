// The one table of settings. The flags, RSAD_* variables, config file keys and `startServer` options all come from it.
import { homedir } from 'node:os';
import { join } from 'node:path';
import * as kinds from './kinds.js';

/** The headings under which `rsad serve --help` lists the flags, in order. */
export const GROUPS = {
  network: 'Network and TLS',
  storage: 'Storage',
  keys: 'Rules for keys',
  engines: 'Workers and engines',
  hsm: 'HSM',
  limits: 'Limits',
  logs: 'Logs',
  shutdown: 'Reconnecting and shutting down',
};

/** One row of the table. */
export interface Setting<T> {
  group: keyof typeof GROUPS;
  kind: kinds.Kind<NonNullable<T>>;
  fallback: T;
  help: string;
}

function setting<T, Fallback extends T | null>(
  group: keyof typeof GROUPS,
  kind: kinds.Kind<T & {}>,
  fallback: Fallback,
  help: string,
): Setting<T | Extract<Fallback, null>> {
  return { group, kind, fallback, help } as Setting<T | Extract<Fallback, null>>;
}

const DAY = 86_400;
const file = kinds.path('file');

export const SETTINGS = {
  listen: setting(
    'network',
    kinds.listenAddress,
    { host: '127.0.0.1', port: 7412 },
    'the gRPC address, as HOST:PORT or unix:PATH; port 0 picks a free port',
  ),
  socketAccess: setting(
    'network',
    kinds.oneOf('who', 'owner', 'group', 'everyone'),
    'owner',
    'who may connect to a Unix socket: owner, group or everyone',
  ),
  http: setting(
    'network',
    kinds.address,
    null,
    'the address for metrics, health and JWKS (default: loopback, on the next port, or on a free one beside a Unix socket)',
  ),
  transit: setting('network', kinds.address, null, "an address at which to serve Vault's transit API (default: off)"),
  dataDir: setting(
    'storage',
    kinds.path('dir'),
    null,
    "where the store, master key and admin's access token live (default: ~/.local/share/rsad)",
  ),
  store: setting(
    'storage',
    kinds.postgresUrl,
    null,
    'a PostgreSQL database that replicas share, in place of the embedded store',
  ),
  requireStore: setting(
    'storage',
    kinds.toggle,
    false,
    'refuse to start where there is no store, in place of making one',
  ),
  masterKeyFile: setting('storage', file, null, 'an existing master key, in place of master.key in the data directory'),
  adminTokenFile: setting(
    'storage',
    file,
    null,
    "the admin's access token for a new store, in place of one written to the data directory",
  ),
  workers: setting(
    'engines',
    kinds.integer(1, 256),
    null,
    "worker threads (default: the CPUs, or the container's limit)",
  ),
  plugin: setting('engines', kinds.plugins, [], 'a plugin file or package; may be repeated'),
  pkcs11Module: setting('hsm', file, null, 'a PKCS #11 module, which turns on the pkcs11 engine'),
  pkcs11Token: setting('hsm', kinds.text('label'), null, "the label of the HSM's PKCS #11 token"),
  pkcs11PinFile: setting('hsm', file, null, "a file whose first line is the HSM's user PIN"),
  pkcs11MasterKey: setting(
    'hsm',
    kinds.text('label'),
    null,
    'an AES key in the HSM to use as the master key; a new store makes it',
  ),
  multibufferAllKeys: setting(
    'engines',
    kinds.toggle,
    false,
    'run every key of the built-in method on the multibuffer engine',
  ),
  multibufferBackEnd: setting(
    'engines',
    kinds.oneOf('name', 'auto', 'avx512-ifma', 'avx512f', 'avx2', 'model'),
    'auto',
    "the multibuffer kernel's instruction set: auto, avx512-ifma, avx512f, avx2, or model for tests",
  ),
  multibufferForce: setting(
    'engines',
    kinds.toggle,
    false,
    'give the multibuffer kernel even the vectors that are too empty to pay',
  ),
  tlsCert: setting('network', file, null, "the server's certificate chain, as PEM"),
  tlsKey: setting('network', file, null, "the certificate's private key, as PEM"),
  tlsClientCa: setting('network', file, null, 'the authorities whose client certificates are trusted, as PEM'),
  allowInsecure: setting('network', kinds.toggle, false, 'allow a non-loopback address without TLS'),
  logLevel: setting(
    'logs',
    kinds.oneOf('level', 'debug', 'info', 'warn', 'error', 'silent'),
    'info',
    'debug, info, warn, error or silent',
  ),
  auditLog: setting(
    'logs',
    kinds.auditDestination,
    null,
    'the audit stream: a file, - for standard output, or off (default: audit.log in the data directory)',
  ),
  auditRequired: setting(
    'logs',
    kinds.toggle,
    false,
    "release a private operation's result only once its audit record is written",
  ),
  strict: setting(
    'keys',
    kinds.toggle,
    false,
    'the recommended rules: --forbid-export, --one-purpose, --forbid-weak-hashes, --scratch-by-grant and --min-key-bits 2048',
  ),
  requireEngine: setting('keys', kinds.text('id'), null, 'the engine that new named keys must use, and cannot leave'),
  forbidExport: setting('keys', kinds.toggle, false, "let no named key's private half leave the server"),
  onePurpose: setting('keys', kinds.toggle, false, 'let a named key sign or decrypt, and not both'),
  forbidWeakHashes: setting(
    'keys',
    kinds.toggle,
    false,
    'refuse signatures with MD5 or SHA-1, and the raw private operations that could make them',
  ),
  scratchByGrant: setting('keys', kinds.toggle, false, 'allow scratch keys only with the "scratch" grant'),
  minKeyBits: setting('keys', kinds.integer(512, 16384), 1024, 'the smallest existing key to accept'),
  minGenerateBits: setting('keys', kinds.integer(512, 16384), 2048, 'the smallest key to generate'),
  maxGenerateBits: setting('keys', kinds.integer(512, 16384), 8192, 'the largest key to generate'),
  scratchLease: setting('keys', kinds.duration(1, DAY), 300, 'how long a scratch key outlives its last renewal'),
  scratchQuota: setting('keys', kinds.integer(0, 1_000_000), 10_000, 'the most scratch keys for one principal'),
  scratchBytes: setting(
    'limits',
    kinds.integer(0, 2 ** 40),
    8 * 1024 * 1024,
    "the most bytes of numbers and ex_data in one principal's scratch keys, beyond 8 KiB each",
  ),
  minRotationPeriod: setting(
    'keys',
    kinds.duration(0, 3650 * DAY),
    3600,
    'the shortest rotation period that anyone but an admin may set',
  ),
  deletionWait: setting('keys', kinds.duration(0, 3650 * DAY), 7 * DAY, 'how long a deleted key can be restored'),
  jwksMaxAge: setting('keys', kinds.duration(1, 30 * DAY), 300, 'how long verifiers may cache a JWKS'),
  queueSize: setting(
    'limits',
    kinds.integer(1, 1_000_000),
    2048,
    'the work that may wait for each worker, in 2048-bit signatures',
  ),
  rateLimit: setting(
    'limits',
    kinds.integer(1, 100_000_000),
    1_000_000,
    'the most calls and operations a second for one principal',
  ),
  operationTimeout: setting(
    'limits',
    kinds.duration(0.1, 3600),
    10,
    'how long one operation may run before its worker is replaced',
  ),
  maxStaleness: setting(
    'storage',
    kinds.duration(1, DAY),
    30,
    'with --store, how long cached keys serve while the database is away',
  ),
  maxConnectionAge: setting(
    'shutdown',
    kinds.duration(1, DAY),
    300,
    'with --store, how soon clients reconnect, and so find new replicas',
  ),
  drainDelay: setting(
    'shutdown',
    kinds.duration(0, 3600),
    0,
    'how long to keep serving after SIGTERM while reporting not ready',
  ),
  drainTimeout: setting('shutdown', kinds.duration(0, 3600), 10, 'how long calls may then take to finish'),
};

export type SettingName = keyof typeof SETTINGS;
export type Given = { [Name in SettingName]: (typeof SETTINGS)[Name]['fallback'] };

/** What --strict changes the defaults to. A setting that is given still wins. */
export const STRICT: Partial<Given> = {
  forbidExport: true,
  onePurpose: true,
  forbidWeakHashes: true,
  scratchByGrant: true,
  minKeyBits: 2048,
};

/** Every setting, checked, with the defaults that depend on others filled in. */
export type Settings = Given & { [Name in 'http' | 'dataDir' | 'workers' | 'auditLog']: NonNullable<Given[Name]> };

type Input<T> = T extends kinds.PluginSpec[]
  ? readonly string[]
  : T extends number
    ? number | string
    : T extends boolean
      ? boolean
      : string;

/** The flags of `rsad serve`, in camel case. Times are in seconds. */
export type ServerOptions = { [Name in SettingName]?: Input<NonNullable<Given[Name]>> } & {
  /** A JSON file of these same options, which those given here override. */
  config?: string;
};

export function flagOf(name: string): string {
  return `--${name.replace(/[A-Z]/g, (letter) => `-${letter.toLowerCase()}`)}`;
}

export function variableOf(name: string): string {
  return `RSAD_${name.replace(/[A-Z]/g, '_$&').toUpperCase()}`;
}

export function defaultDataDir(): string {
  return join(process.env.XDG_DATA_HOME || join(homedir(), '.local', 'share'), 'rsad');
}
