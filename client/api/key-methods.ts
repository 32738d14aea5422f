import { checkOptions, invalid } from '../../core/internal.js';
import type { Algorithm } from '../../proto/algorithms.js';
import type { Key__Output } from '../../proto/generated/messages.js';
import type { Request } from '../../proto/index.js';
import type { Usage } from '../../proto/values.js';
import type { CallOptions } from '../transport/connection.js';
import type { Calls } from './calls.js';
import { RsaHandle } from './handle.js';
import { type KeyFileOptions, type KeyInput, sendKeyFile, sendNamedKey, type WrappingOptions } from './key-input.js';
import {
  algorithmsToWire,
  bitsToWire,
  type KeyInfo,
  type KeySettings,
  labelsToWire,
  optional,
  type PageOptions,
  pageToWire,
  type RepeatableOptions,
  requestId,
  settingsToWire,
  stringsToWire,
  toKeyInfo,
  usagesToWire,
  wrapped,
} from './key-types.js';
import { KEY_CHANGES, type MethodName } from './options.js';
import { checkServerKnows, type ServerPolicy } from './server-policy.js';
import * as wire from './wire.js';

/** The size and settings of a new key. */
export interface CreateKeyOptions extends KeySettings, RepeatableOptions {
  /** The size of the modulus. By default, 2048. */
  bits?: number;
  /** How many primes it has. By default, 2. */
  primes?: number;
}

/** How to open a key file, and the settings of the key. */
export interface ImportKeyOptions extends AdoptKeyOptions, KeyFileOptions, WrappingOptions {
  /** The number of its first version, to keep the numbers of another system. By default, 1. */
  version?: number;
}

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
  /** The algorithms to keep. If the key has a list, none can be added. */
  algorithms?: readonly Algorithm[];
  /** Whether an older version signs when it is asked for by number. */
  olderVersionsSign?: boolean;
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
    algorithms: optional(algorithmsToWire, changes.algorithms, 'algorithms'),
    olderVersionsSign: wrapped(optional(wire.boolean, changes.olderVersionsSign, 'olderVersionsSign')),
  };
}

function newerSettings({ algorithms, olderVersionsSign }: KeySettings): Record<string, unknown> {
  return { algorithms, olderVersionsSign };
}

function handleOf({ key }: { key: Key__Output | null }): RsaHandle {
  return new RsaHandle(wire.present(wire.present(key).ref));
}

/** Named keys and their life cycle. */
export function keyMethods(calls: Calls) {
  function onKey<N extends 'GetKey' | 'DisableKey' | 'EnableKey' | 'DeleteKey' | 'RestoreKey'>(
    method: MethodName,
    rpc: N,
    name: string,
    options: CallOptions | undefined,
    fields: () => Request<N> = () => ({}),
  ): Promise<KeyInfo> {
    return calls.run(method, options, async () => {
      const request = { name: wire.string(name, 'name'), ...fields() };
      return toKeyInfo((await calls.connection.unary(rpc, request, options)).key);
    });
  }

  return {
    /**
     * Generates a key under a name that is not yet taken.
     * @throws RSAD_R_KEY_EXISTS, RSAD_R_INVALID_NAME, RSA_R_KEY_SIZE_TOO_SMALL or RSA_R_MODULUS_TOO_LARGE outside the
     * server's limits, RSAD_R_FORBIDDEN_BY_POLICY.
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
          bits: optional(bitsToWire, options.bits, 'bits'),
          primes: optional(wire.int, options.primes, 'primes'),
          settings: settingsToWire(options),
          requestId: requestId(options),
        };
        await checkServerKnows(calls, newerSettings(options), options);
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
          version: optional(wire.count, options.version, 'version'),
        };
        const { version, wrapped } = options;
        await checkServerKnows(calls, { ...newerSettings(options), version, wrapped }, options);
        return sendNamedKey(key, options, async (file) =>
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
        await checkServerKnows(calls, newerSettings(options), options);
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
     * Changes a key's labels and settings.
     * @throws RSAD_R_CHANGE_NOT_ALLOWED for more usages, algorithms or exportability, RSAD_R_KEY_NOT_FOUND.
     */
    updateKey(name: string, changes: KeyChanges, options?: CallOptions): Promise<KeyInfo> {
      return calls.run('updateKey', options, async () => {
        const request = { name: wire.string(name, 'name'), ...changesToWire(changes) };
        await checkServerKnows(calls, newerSettings(changes), options);
        return toKeyInfo((await calls.connection.unary('UpdateKey', request, options)).key);
      });
    },

    /**
     * The rules that the server applies to all keys.
     * @throws RSAD_R_UNIMPLEMENTED from a server that is too old to have any.
     */
    getServerPolicy(options?: CallOptions): Promise<ServerPolicy> {
      return calls.run('getServerPolicy', options, async () => {
        const policy = await calls.connection.unary('GetServerPolicy', {}, options);
        return { ...policy, requireEngine: policy.requireEngine || null };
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
