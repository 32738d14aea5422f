// Written by `npm run generate`. Do not edit.

/** The flags of `rsad serve`, in camel case. A time is a number of seconds, or text such as '15m'. */
export type ServerOptions = {
  /** A JSON file of these same options, which those given here override. */
  config?: string;
  /** `--listen`: the gRPC address, as HOST:PORT or unix:PATH; port 0 picks a free port. */
  listen?: string;
  /** `--socket-access`: who may connect to a Unix socket: owner, group or everyone. By default, owner. */
  socketAccess?: string;
  /**
   * `--http`: the address for metrics, health and JWKS (default: loopback, on the next port, or on a free one
   * beside a Unix socket).
   */
  http?: string;
  /** `--transit`: an address at which to serve Vault's transit API (default: off). */
  transit?: string;
  /** `--data-dir`: where the store, master key and admin's access token live (default: ~/.local/share/rsad). */
  dataDir?: string;
  /** `--store`: a PostgreSQL database that replicas share, in place of the embedded store. */
  store?: string;
  /** `--require-store`: refuse to start where there is no store, in place of making one. */
  requireStore?: boolean;
  /** `--master-key-file`: an existing master key, in place of master.key in the data directory. */
  masterKeyFile?: string;
  /**
   * `--admin-token-file`: the admin's access token for a new store, in place of one written to the data
   * directory.
   */
  adminTokenFile?: string;
  /** `--workers`: worker threads (default: the CPUs, or the container's limit). */
  workers?: number | string;
  /** `--plugin`: a plugin file or package; may be repeated. */
  plugin?: readonly string[];
  /** `--pkcs11-module`: a PKCS #11 module, which turns on the pkcs11 engine. */
  pkcs11Module?: string;
  /** `--pkcs11-token`: the label of the HSM's PKCS #11 token. */
  pkcs11Token?: string;
  /** `--pkcs11-pin-file`: a file whose first line is the HSM's user PIN. */
  pkcs11PinFile?: string;
  /** `--pkcs11-master-key`: an AES key in the HSM to use as the master key; a new store makes it. */
  pkcs11MasterKey?: string;
  /** `--multibuffer-all-keys`: run every key of the built-in method on the multibuffer engine. */
  multibufferAllKeys?: boolean;
  /**
   * `--multibuffer-back-end`: the multibuffer kernel's instruction set: auto, avx512-ifma, avx512f, avx2, or
   * model for tests. By default, auto.
   */
  multibufferBackEnd?: string;
  /** `--multibuffer-force`: give the multibuffer kernel even the vectors that are too empty to pay. */
  multibufferForce?: boolean;
  /** `--tls-cert`: the server's certificate chain, as PEM. */
  tlsCert?: string;
  /** `--tls-key`: the certificate's private key, as PEM. */
  tlsKey?: string;
  /** `--tls-client-ca`: the authorities whose client certificates are trusted, as PEM. */
  tlsClientCa?: string;
  /** `--allow-insecure`: allow a non-loopback address without TLS. */
  allowInsecure?: boolean;
  /** `--log-level`: debug, info, warn, error or silent. By default, info. */
  logLevel?: string;
  /**
   * `--audit-log`: the audit stream: a file, - for standard output, or off (default: audit.log in the data
   * directory).
   */
  auditLog?: string;
  /** `--audit-required`: release a private operation's result only once its audit record is written. */
  auditRequired?: boolean;
  /**
   * `--strict`: the recommended rules: --forbid-export, --one-purpose, --forbid-weak-hashes, --scratch-by-grant
   * and --min-key-bits 2048.
   */
  strict?: boolean;
  /** `--require-engine`: the engine that new named keys must use, and cannot leave. */
  requireEngine?: string;
  /** `--forbid-export`: let no named key's private half leave the server. */
  forbidExport?: boolean;
  /** `--one-purpose`: let a named key sign or decrypt, and not both. */
  onePurpose?: boolean;
  /**
   * `--forbid-weak-hashes`: refuse signatures with MD5 or SHA-1, and the raw private operations that could make
   * them.
   */
  forbidWeakHashes?: boolean;
  /** `--scratch-by-grant`: allow scratch keys only with the "scratch" grant. */
  scratchByGrant?: boolean;
  /** `--min-key-bits`: the smallest existing key to accept. By default, 1024. */
  minKeyBits?: number | string;
  /** `--min-generate-bits`: the smallest key to generate. By default, 2048. */
  minGenerateBits?: number | string;
  /** `--max-generate-bits`: the largest key to generate. By default, 8192. */
  maxGenerateBits?: number | string;
  /** `--scratch-lease`: how long a scratch key outlives its last renewal. By default, 300. */
  scratchLease?: number | string;
  /** `--scratch-quota`: the most scratch keys for one principal. By default, 10000. */
  scratchQuota?: number | string;
  /**
   * `--scratch-bytes`: the most bytes of numbers and ex_data in one principal's scratch keys, beyond 8 KiB each.
   * By default, 8388608.
   */
  scratchBytes?: number | string;
  /** `--min-rotation-period`: the shortest rotation period that anyone but an admin may set. By default, 3600. */
  minRotationPeriod?: number | string;
  /** `--deletion-wait`: how long a deleted key can be restored. By default, 604800. */
  deletionWait?: number | string;
  /** `--jwks-max-age`: how long verifiers may cache a JWKS. By default, 300. */
  jwksMaxAge?: number | string;
  /** `--queue-size`: the work that may wait for each worker, in 2048-bit signatures. By default, 2048. */
  queueSize?: number | string;
  /** `--rate-limit`: the most calls and operations a second for one principal. By default, 1000000. */
  rateLimit?: number | string;
  /** `--operation-timeout`: how long one operation may run before its worker is replaced. By default, 10. */
  operationTimeout?: number | string;
  /** `--max-staleness`: with --store, how long cached keys serve while the database is away. By default, 30. */
  maxStaleness?: number | string;
  /** `--max-connection-age`: with --store, how soon clients reconnect, and so find new replicas. By default, 300. */
  maxConnectionAge?: number | string;
  /** `--drain-delay`: how long to keep serving after SIGTERM while reporting not ready. By default, 0. */
  drainDelay?: number | string;
  /** `--drain-timeout`: how long calls may then take to finish. By default, 10. */
  drainTimeout?: number | string;
};
