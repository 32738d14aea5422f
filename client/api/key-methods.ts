import { randomUUID } from 'node:crypto';
import { checkOptions, invalid } from '../../core/internal.js';
import type { Key__Output } from '../../proto/generated/messages.js';
import type { Request } from '../../proto/index.js';
import type { Usage } from '../../proto/values.js';
import type { CallOptions } from '../transport/connection.js';
import type { Calls } from './calls.js';
import { RsaHandle } from './handle.js';
import { type KeyFileOptions, type KeyInput, sendKeyFile } from './key-input.js';
import {
  type KeyInfo,
  type KeySettings,
  type KeyVersionInfo,
  labelsToWire,
  optional,
  type PageOptions,
  pageToWire,
  settingsToWire,
  stringsToWire,
  toKeyInfo,
  toVersionInfo,
  usagesToWire,
  wrapped,
} from './key-types.js';
import { KEY_CHANGES, type MethodName } from './options.js';
import * as wire from './wire.js';

/** For a change that is safe to send again. */
export interface RepeatableOptions extends CallOptions {
  /** Calls with the same id act once. The client makes one up for its own retries. */
  requestId?: string;
}

/** The size and settings of a new key. */
export interface CreateKeyOptions extends KeySettings, RepeatableOptions {
  /** The size of the modulus. By default, 2048. */
  bits?: number;
  /** How many primes it has. By default, 2. */
  primes?: number;
}

/** How to open a key file, and the settings of the key. */
export interface ImportKeyOptions extends AdoptKeyOptions, KeyFileOptions {}

/** What `adoptKey` takes. */
export interface AdoptKeyOptions extends KeySettings, RepeatableOptions {
  /** Takes a key that anyone could break. For admins only; the audit chain records what is wrong with it. */
  allowWeak?: boolean;
}

/** What `updateKey` changes. Whatever is left out stays. */
export interface KeyChanges {
  /** Labels to add or overwrite. */
  labels?: Record<string, string>;
  /** The names of labels to remove. */
  removeLabels?: readonly string[];
  /** Starts or stops serving the public keys at /keys/NAME/jwks.json. */
  jwks?: boolean;
  /** How often the server rotates the key. 0 ends the schedule. */
  rotationPeriodSeconds?: number;
  /** Withdraws exportability for good. */
  exportable?: false;
  /** The usages to keep. None can be added. */
  usages?: readonly Usage[];
}

function requestId(options: RepeatableOptions): string {
  return optional(wire.string, options.requestId, 'requestId') || randomUUID();
}

function changesToWire(changes: KeyChanges): Request<'UpdateKey'> {
  checkOptions("updateKey's changes", changes ?? invalid('changes', 'an object'), KEY_CHANGES);
  return {
    setLabels: optional(labelsToWire, changes.labels, 'labels'),
    removeLabels: optional(stringsToWire, changes.removeLabels, 'removeLabels'),
    jwks: wrapped(optional(wire.boolean, changes.jwks, 'jwks')),
    rotationPeriodSeconds: wrapped(optional(wire.count, changes.rotationPeriodSeconds, 'rotationPeriodSeconds')),
    exportable: wrapped(optional(wire.boolean, changes.exportable, 'exportable')),
    usages: optional(usagesToWire, changes.usages, 'usages'),
  };
}

function handleOf({ key }: { key: Key__Output | null }): RsaHandle {
  return new RsaHandle(wire.present(wire.present(key).ref));
}

/** Named keys and their life cycle. */
export function keyMethods(calls: Calls) {
  function onKey<
    N extends 'GetKey' | 'UpdateKey' | 'RotateKey' | 'DisableKey' | 'EnableKey' | 'DeleteKey' | 'RestoreKey',
  >(
    method: MethodName,
    rpc: N,
    name: string,
    options: CallOptions | undefined,
    fields: () => Request<N> = () => ({}),
  ): Promise<KeyInfo> {
    return calls.run(method, options, async () => {
      const request = { name: wire.string(name, 'name'), ...fields() };
      // A request id makes a repeat harmless.
      const { key } = await calls.connection.unary(
        rpc,
        request,
        'requestId' in request ? { ...options, safe: true } : options,
      );
      return toKeyInfo(key);
    });
  }

  return {
    /**
     * Generates a key under a name that is not yet taken.
     * @throws RSAD_R_KEY_EXISTS, RSAD_R_INVALID_NAME, RSA_R_KEY_SIZE_TOO_SMALL or RSA_R_MODULUS_TOO_LARGE outside the
     * server's limits.
     * @example
     * ```ts
     * const key = await client.createKey('invoices', { usages: ['sign'] });
     * const signature = await client.RSA_sign(NID_sha256, digest, key);
     * signature.length; // 256
     * ```
     */
    createKey(name: string, options: CreateKeyOptions = {}): Promise<RsaHandle> {
      return calls.run('createKey', options, async () => {
        const request = {
          name: wire.string(name, 'name'),
          // On the wire 0 means the default, so send something that is refused.
          bits: options.bits === 0 ? -1 : optional(wire.int, options.bits, 'bits'),
          primes: optional(wire.int, options.primes, 'primes'),
          settings: settingsToWire(options),
          requestId: requestId(options),
        };
        return handleOf(await calls.connection.unary('CreateKey', request, { ...options, safe: true }));
      });
    },

    /**
     * Stores a private or public key, in any format that `readKey` takes.
     * @throws RSAD_R_KEY_EXISTS, RSAD_R_INVALID_NAME, RSAD_R_BAD_KEY_FILE, RSAD_R_NOT_AN_RSA_KEY,
     * PEM_R_BAD_PASSWORD_READ or PEM_R_BAD_DECRYPT for a missing or wrong passphrase.
     * @example
     * ```ts
     * const { data } = await client.getPublicKey(rsa);
     * const key = await client.importKey('partner', data);
     * key.name; // 'partner'
     * ```
     */
    importKey(name: string, key: KeyInput, options: ImportKeyOptions = {}): Promise<RsaHandle> {
      return calls.run('importKey', options, async () => {
        const request = {
          name: wire.string(name, 'name'),
          allowWeak: optional(wire.boolean, options.allowWeak, 'allowWeak'),
          settings: settingsToWire(options),
          requestId: requestId(options),
        };
        return sendKeyFile(key, options, async (file) =>
          handleOf(await calls.connection.unary('ImportKey', { ...request, ...file }, { ...options, safe: true })),
        );
      });
    },

    /**
     * Reads a key in any supported format into a scratch key.
     * @throws PEM_R_BAD_PASSWORD_READ or PEM_R_BAD_DECRYPT for a missing or wrong passphrase, RSAD_R_NOT_AN_RSA_KEY,
     * RSAD_R_BAD_KEY_FILE, RSAD_R_INPUT_TOO_LARGE, RSAD_R_QUOTA_EXCEEDED past the limit on scratch keys.
     */
    readKey(key: KeyInput, options?: KeyFileOptions): Promise<RsaHandle> {
      return calls.run('readKey', options, () =>
        sendKeyFile(key, options, async (file) =>
          calls.leases.adopt(await calls.connection.unary('DecodeKey', file, options)),
        ),
      );
    },

    /**
     * Names a key that is already in a device: for the pkcs11 engine, by its RFC 7512 URI. For admins only.
     * @throws RSAD_R_KEY_EXISTS, RSAD_R_INVALID_NAME, RSAD_R_PERMISSION_DENIED without the `admin` grant.
     */
    adoptKey(name: string, uri: string, options: AdoptKeyOptions = {}): Promise<RsaHandle> {
      return calls.run('adoptKey', options, async () => {
        const request = {
          name: wire.string(name, 'name'),
          uri: wire.string(uri, 'uri'),
          allowWeak: optional(wire.boolean, options.allowWeak, 'allowWeak'),
          settings: settingsToWire(options),
          requestId: requestId(options),
        };
        return handleOf(await calls.connection.unary('AdoptKey', request, { ...options, safe: true }));
      });
    },

    /**
     * Gives a handle for operations on a named key. With no version, the handle follows the primary through rotations.
     * @throws RSAD_R_KEY_NOT_FOUND, RSAD_R_VERSION_NOT_FOUND.
     */
    openKey(name: string, options: CallOptions & { version?: number | null } = {}): Promise<RsaHandle> {
      return calls.run('openKey', options, async () => {
        const request = { name: wire.string(name, 'name'), version: optional(wire.count, options.version, 'version') };
        return handleOf(await calls.connection.unary('GetKey', request, options));
      });
    },

    /**
     * A named key's state, settings and primary version.
     * @throws RSAD_R_KEY_NOT_FOUND.
     */
    getKey(name: string, options?: CallOptions): Promise<KeyInfo> {
      return onKey('getKey', 'GetKey', name, options);
    },

    /**
     * One page of named keys, by name. A filtered page may be short or empty before the end: go on until `nextPageToken`
     * is null.
     * @throws Only what any call can: see `RsadClient`.
     */
    listKeys(
      options: PageOptions & { prefix?: string; labels?: Record<string, string> } = {},
    ): Promise<{ keys: KeyInfo[]; nextPageToken: string | null }> {
      return calls.run('listKeys', options, async () => {
        const filter = {
          prefix: optional(wire.string, options.prefix, 'prefix'),
          labels: optional(labelsToWire, options.labels, 'labels'),
        };
        const { keys, nextPageToken } = await calls.connection.unary(
          'ListKeys',
          { ...pageToWire(options), ...filter },
          options,
        );
        return { keys: keys.map(toKeyInfo), nextPageToken: nextPageToken || null };
      });
    },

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
     * Changes a key's labels and settings.
     * @throws RSAD_R_CHANGE_NOT_ALLOWED for more usages or exportability, RSAD_R_KEY_NOT_FOUND.
     */
    updateKey(name: string, changes: KeyChanges, options?: CallOptions): Promise<KeyInfo> {
      return onKey('updateKey', 'UpdateKey', name, options, () => changesToWire(changes));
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
    rotateKey(name: string, options: RepeatableOptions & { staged?: boolean } = {}): Promise<KeyInfo> {
      return onKey('rotateKey', 'RotateKey', name, options, () => ({
        staged: optional(wire.boolean, options.staged, 'staged'),
        requestId: requestId(options),
      }));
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

    /**
     * Stops the key until `enableKey`. Once this resolves, no new operation starts on the key.
     * @throws RSAD_R_KEY_NOT_FOUND.
     */
    disableKey(name: string, options?: CallOptions): Promise<KeyInfo> {
      return onKey('disableKey', 'DisableKey', name, options);
    },

    /**
     * Undoes `disableKey`.
     * @throws RSAD_R_KEY_NOT_FOUND.
     */
    enableKey(name: string, options?: CallOptions): Promise<KeyInfo> {
      return onKey('enableKey', 'EnableKey', name, options);
    },

    /**
     * Stops the key now and destroys it after a waiting period, which only an admin may shorten.
     * @throws RSAD_R_KEY_NOT_FOUND.
     */
    deleteKey(name: string, options: CallOptions & { waitSeconds?: number } = {}): Promise<KeyInfo> {
      return onKey('deleteKey', 'DeleteKey', name, options, () => ({
        waitSeconds: wrapped(optional(wire.count, options.waitSeconds, 'waitSeconds')),
      }));
    },

    /**
     * Undoes `deleteKey` during the waiting period.
     * @throws RSAD_R_KEY_NOT_FOUND.
     */
    restoreKey(name: string, options?: CallOptions): Promise<KeyInfo> {
      return onKey('restoreKey', 'RestoreKey', name, options);
    },
  };
}
