import type { Request } from '../../proto/index.js';
import type { CallOptions } from '../transport/connection.js';
import type { Calls } from './calls.js';
import { type KeyFileOptions, type KeyInput, sendNamedKey, type WrappingOptions } from './key-input.js';
import {
  bitsToWire,
  type KeyInfo,
  type KeyVersionInfo,
  optional,
  type PageOptions,
  pageToWire,
  type RepeatableOptions,
  requestId,
  toKeyInfo,
  toVersionInfo,
} from './key-types.js';
import { checkServerKnows } from './server-policy.js';
import * as wire from './wire.js';

/** When a key's next version becomes primary. By default, at once. */
export interface NextVersionOptions extends RepeatableOptions {
  /** Publishes it now, and makes it primary once every cached JWKS has expired. */
  staged?: boolean;
  /** Stages it, and starts that wait only once `setCertificateChain` has given it a certificate. */
  untilCertified?: boolean;
}

/** What `rotateKey` takes. */
export interface RotateKeyOptions extends NextVersionOptions {
  /** The size of the modulus. By default, that of the primary version. */
  bits?: number;
}

/** How to open a key file, and when it becomes primary. */
export interface ImportKeyVersionOptions extends NextVersionOptions, KeyFileOptions, WrappingOptions {
  /** Takes a key that anyone could break. For admins only; the audit chain records what is wrong with it. */
  allowWeak?: boolean;
  /** Its number, to keep the numbers of another system. It must be above the key's latest. By default, the next. */
  version?: number;
}

function nextVersionToWire(name: string, options: NextVersionOptions): Omit<Request<'RotateKey'>, 'bits'> {
  return {
    name: wire.string(name, 'name'),
    staged: optional(wire.boolean, options.staged, 'staged'),
    untilCertified: optional(wire.boolean, options.untilCertified, 'untilCertified'),
    requestId: requestId(options),
  };
}

/** The versions of a named key. */
export function versionMethods(calls: Calls) {
  return {
    /**
     * One page of a key's versions, newest first.
     * @throws RSAD_R_KEY_NOT_FOUND.
     */
    listKeyVersions(
      name: string,
      options: PageOptions = {},
    ): Promise<{ versions: KeyVersionInfo[]; nextPageToken: string | null }> {
      return calls.run('listKeyVersions', options, async () => {
        const request = { name: wire.string(name, 'name'), ...pageToWire(options) };
        const { versions, nextPageToken } = await calls.connection.unary('ListKeyVersions', request, options);
        return { versions: versions.map(toVersionInfo), nextPageToken: nextPageToken || null };
      });
    },

    /**
     * Makes a new primary version: at once, or with `staged` when every cached JWKS has expired.
     * @throws RSAD_R_KEY_NOT_FOUND, RSAD_R_CONFLICT if the key changed meanwhile.
     * @example
     * ```ts
     * await client.createKey('sessions');
     * const { version } = await client.rotateKey('sessions');
     * version; // 2
     * ```
     */
    rotateKey(name: string, options: RotateKeyOptions = {}): Promise<KeyInfo> {
      return calls.run('rotateKey', options, async () => {
        const request = { ...nextVersionToWire(name, options), bits: optional(bitsToWire, options.bits, 'bits') };
        await checkServerKnows(calls, { bits: request.bits, untilCertified: request.untilCertified }, options);
        return toKeyInfo((await calls.connection.unary('RotateKey', request, { ...options, safe: true })).key);
      });
    },

    /**
     * Stores an existing key as the next version, as `rotateKey` would. It needs the `import` grant.
     * @throws What `importKey` does. RSAD_R_KEY_EXISTS if it is already one of the versions, RSA_R_MISSING_PRIVATE_KEY
     * for a public key in a private key's place.
     */
    importKeyVersion(name: string, key: KeyInput, options: ImportKeyVersionOptions = {}): Promise<KeyInfo> {
      return calls.run('importKeyVersion', options, async () => {
        const request = {
          ...nextVersionToWire(name, options),
          allowWeak: optional(wire.boolean, options.allowWeak, 'allowWeak'),
          version: optional(wire.count, options.version, 'version'),
        };
        const reply = await sendNamedKey(key, options, (file) =>
          calls.connection.unary('ImportKeyVersion', { ...request, ...file }, { ...options, safe: true }),
        );
        return toKeyInfo(reply.key);
      });
    },

    /**
     * The public key under which to wrap a key for `importKey` or `importKeyVersion`, and its SHA-256 fingerprint.
     * @throws RSAD_R_PERMISSION_DENIED without some `create` or `import` grant.
     */
    getWrappingKey(options?: CallOptions): Promise<{ pem: string; fingerprint: string }> {
      return calls.run('getWrappingKey', options, async () => {
        const { pem, fingerprint } = await calls.connection.unary('GetWrappingKey', {}, options);
        return { pem, fingerprint };
      });
    },

    /**
     * Takes a version that is older than the primary out of use. `undo` puts it back.
     * @throws RSAD_R_VERSION_NOT_FOUND, RSAD_R_CHANGE_NOT_ALLOWED for any other version.
     */
    retireKeyVersion(
      name: string,
      version: number,
      options: CallOptions & { undo?: boolean } = {},
    ): Promise<KeyVersionInfo> {
      return calls.run('retireKeyVersion', options, async () => {
        const undo = optional(wire.boolean, options.undo, 'undo');
        const request = { name: wire.string(name, 'name'), version: wire.count(version, 'version'), undo };
        return toVersionInfo((await calls.connection.unary('RetireKeyVersion', request, options)).version);
      });
    },
  };
}
