import { randomUUID } from 'node:crypto';
import { checkKeyFileSize } from '../../core/internal.js';
import type { Key__Output } from '../../proto/generated/messages.js';
import type { Request } from '../../proto/index.js';
import type { Usage } from '../../proto/values.js';
import { CFunctions } from '../generated/c-functions.js';
import type { CallOptions } from '../transport/connection.js';
import { RsaHandle } from './handle.js';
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
import * as wire from './wire.js';

export interface RepeatableOptions extends CallOptions {
  /** Calls with the same id act once. The client makes one up for its own retries. */
  requestId?: string;
}

export interface CreateKeyOptions extends KeySettings, RepeatableOptions {
  /** By default, 2048. */
  bits?: number;
  /** By default, 2. */
  primes?: number;
}

export interface ImportKeyOptions extends KeySettings, RepeatableOptions {
  passphrase?: string | Uint8Array | null;
}

export interface KeyChanges {
  /** Labels to add or overwrite. */
  labels?: Record<string, string>;
  removeLabels?: readonly string[];
  jwks?: boolean;
  /** 0 ends the schedule. */
  rotationPeriodSeconds?: number;
  /** Withdraws exportability for good. */
  exportable?: false;
  /** The usages to keep. None can be added. */
  usages?: readonly Usage[];
}

function requestId(options: RepeatableOptions): string {
  return optional(wire.string, options.requestId, 'requestId') || randomUUID();
}

function handleOf({ key }: { key: Key__Output | null }): RsaHandle {
  return new RsaHandle(wire.present(wire.present(key).ref));
}

/** Named keys and their life cycle. */
export class KeyMethods extends CFunctions {
  /** Generates a key under a name that is not yet taken. */
  createKey(name: string, options: CreateKeyOptions = {}): Promise<RsaHandle> {
    return this.run(async () => {
      const request = {
        name: wire.string(name, 'name'),
        // On the wire 0 means the default, so send something that is refused.
        bits: options.bits === 0 ? -1 : optional(wire.int, options.bits, 'bits'),
        primes: optional(wire.int, options.primes, 'primes'),
        settings: settingsToWire(options),
        requestId: requestId(options),
      };
      return handleOf(await this.connection.unary('CreateKey', request, { ...options, safe: true }));
    });
  }

  /** Stores a private or public key, in any format that `readKey` takes. */
  importKey(name: string, bytes: Uint8Array | string, options: ImportKeyOptions = {}): Promise<RsaHandle> {
    return this.run(async () => {
      const request = {
        name: wire.string(name, 'name'),
        data: wire.text(bytes, 'bytes'),
        passphrase: optional(wire.text, options.passphrase, 'passphrase'),
        settings: settingsToWire(options),
        requestId: requestId(options),
      };
      checkKeyFileSize(request.data);
      return handleOf(await this.connection.unary('ImportKey', request, { ...options, safe: true }));
    });
  }

  /** Names a key that is already in a device: for the pkcs11 engine, by its RFC 7512 URI. For admins only. */
  adoptKey(name: string, uri: string, options: KeySettings & RepeatableOptions = {}): Promise<RsaHandle> {
    return this.run(async () => {
      const request = {
        name: wire.string(name, 'name'),
        uri: wire.string(uri, 'uri'),
        settings: settingsToWire(options),
        requestId: requestId(options),
      };
      return handleOf(await this.connection.unary('AdoptKey', request, { ...options, safe: true }));
    });
  }

  /** With no version, the handle follows the primary through rotations. */
  openKey(name: string, options: CallOptions & { version?: number | null } = {}): Promise<RsaHandle> {
    return this.run(async () => {
      const request = { name: wire.string(name, 'name'), version: optional(wire.count, options.version, 'version') };
      return handleOf(await this.connection.unary('GetKey', request, options));
    });
  }

  #onKey<N extends 'GetKey' | 'UpdateKey' | 'RotateKey' | 'DisableKey' | 'EnableKey' | 'DeleteKey' | 'RestoreKey'>(
    rpc: N,
    name: string,
    options: (CallOptions & { safe?: boolean }) | undefined,
    fields: () => Request<N> = () => ({}),
  ): Promise<KeyInfo> {
    return this.run(async () => {
      const { key } = await this.connection.unary(rpc, { name: wire.string(name, 'name'), ...fields() }, options);
      return toKeyInfo(key);
    });
  }

  getKey(name: string, options?: CallOptions): Promise<KeyInfo> {
    return this.#onKey('GetKey', name, options);
  }

  /** One page, by name. A filtered page may be short or empty before the end. */
  listKeys(
    options: PageOptions & { prefix?: string; labels?: Record<string, string> } = {},
  ): Promise<{ keys: KeyInfo[]; nextPageToken: string | null }> {
    return this.run(async () => {
      const filter = {
        prefix: optional(wire.string, options.prefix, 'prefix'),
        labels: optional(labelsToWire, options.labels, 'labels'),
      };
      const { keys, nextPageToken } = await this.connection.unary(
        'ListKeys',
        { ...pageToWire(options), ...filter },
        options,
      );
      return { keys: keys.map(toKeyInfo), nextPageToken: nextPageToken || null };
    });
  }

  /** One page, newest first. */
  listKeyVersions(
    name: string,
    options: PageOptions = {},
  ): Promise<{ versions: KeyVersionInfo[]; nextPageToken: string | null }> {
    return this.run(async () => {
      const request = { name: wire.string(name, 'name'), ...pageToWire(options) };
      const { versions, nextPageToken } = await this.connection.unary('ListKeyVersions', request, options);
      return { versions: versions.map(toVersionInfo), nextPageToken: nextPageToken || null };
    });
  }

  updateKey(name: string, changes: KeyChanges, options?: CallOptions): Promise<KeyInfo> {
    return this.#onKey('UpdateKey', name, options, () => ({
      setLabels: optional(labelsToWire, changes.labels, 'labels'),
      removeLabels: optional(stringsToWire, changes.removeLabels, 'removeLabels'),
      jwks: wrapped(optional(wire.boolean, changes.jwks, 'jwks')),
      rotationPeriodSeconds: wrapped(optional(wire.count, changes.rotationPeriodSeconds, 'rotationPeriodSeconds')),
      exportable: wrapped(optional(wire.boolean, changes.exportable, 'exportable')),
      usages: optional(usagesToWire, changes.usages, 'usages'),
    }));
  }

  /** Makes a new primary version: at once, or with `staged` when every cached JWKS has expired. */
  rotateKey(name: string, options: RepeatableOptions & { staged?: boolean } = {}): Promise<KeyInfo> {
    return this.#onKey('RotateKey', name, { ...options, safe: true }, () => ({
      staged: optional(wire.boolean, options.staged, 'staged'),
      requestId: requestId(options),
    }));
  }

  /** Takes a version that is older than the primary out of use. `undo` puts it back. */
  retireKeyVersion(
    name: string,
    version: number,
    options: CallOptions & { undo?: boolean } = {},
  ): Promise<KeyVersionInfo> {
    return this.run(async () => {
      const undo = optional(wire.boolean, options.undo, 'undo');
      const request = { name: wire.string(name, 'name'), version: wire.count(version, 'version'), undo };
      return toVersionInfo((await this.connection.unary('RetireKeyVersion', request, options)).version);
    });
  }

  /** Once this resolves, no new operation starts on the key. */
  disableKey(name: string, options?: CallOptions): Promise<KeyInfo> {
    return this.#onKey('DisableKey', name, options);
  }

  enableKey(name: string, options?: CallOptions): Promise<KeyInfo> {
    return this.#onKey('EnableKey', name, options);
  }

  /** Stops the key now and destroys it after a waiting period, which only an admin may shorten. */
  deleteKey(name: string, options: CallOptions & { waitSeconds?: number } = {}): Promise<KeyInfo> {
    return this.#onKey('DeleteKey', name, options, () => ({
      waitSeconds: wrapped(optional(wire.count, options.waitSeconds, 'waitSeconds')),
    }));
  }

  /** Undoes `deleteKey` during the waiting period. */
  restoreKey(name: string, options?: CallOptions): Promise<KeyInfo> {
    return this.#onKey('RestoreKey', name, options);
  }
}
