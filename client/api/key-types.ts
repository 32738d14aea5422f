// What the methods for named keys take and give, and its conversion to and from messages.

import { randomUUID } from 'node:crypto';
import { invalid, isRecord, orNull } from '../../core/internal.js';
import { ALGORITHMS, type Algorithm } from '../../proto/algorithms.js';
import type {
  Key__Output,
  KeySettings as KeySettingsMessage,
  KeyVersion__Output,
} from '../../proto/generated/messages.js';
import {
  KEY_STATES,
  type KeyState,
  toDate,
  toEnum,
  USAGES,
  type Usage,
  VERSION_STATES,
  type VersionState,
} from '../../proto/values.js';
import type { CallOptions } from '../transport/connection.js';
import type { EngineHandle, MethodHandle } from './catalog.js';
import * as wire from './wire.js';

/** Where a named key runs, and what it may do. */
export interface KeySettings {
  /** The method that runs it. With neither this nor `engine`, the key gets the server's default. */
  method?: MethodHandle | string | null;
  /** The engine that runs it, such as 'pkcs11'. */
  engine?: EngineHandle | string | null;
  /**
   * What it may do. By default, what its `algorithms` need. With none, sign and decrypt, or on a server with one purpose
   * for each key, sign.
   */
  usages?: readonly Usage[];
  /** The only schemes that it runs. The list can be narrowed later, but never widened. By default there is no limit. */
  algorithms?: readonly Algorithm[];
  /** Lets an older version sign when it is asked for by number, until it is retired. Off by default. */
  olderVersionsSign?: boolean;
  /** Whether the private half may leave the server. Off by default. Can be withdrawn later, but never added. */
  exportable?: boolean;
  /** Your own names and values, which `listKeys` can filter by. */
  labels?: Record<string, string>;
  /** Serves the public keys, with no authentication, at /keys/NAME/jwks.json. */
  jwks?: boolean;
  /** How often the server rotates the key. By default it never does. */
  rotationPeriodSeconds?: number;
}

/** For a change that is safe to send again. */
export interface RepeatableOptions extends CallOptions {
  /** Calls with the same id act once. The client makes one up for its own retries. */
  requestId?: string;
}

/** Which page of a list to get. */
export interface PageOptions extends CallOptions {
  /** 100 by default, and at most 1000. */
  pageSize?: number;
  /** The previous page's `nextPageToken`, which is null on the last page. */
  pageToken?: string | null;
}

/** One version of a named key: one pair of public and private halves. */
export interface KeyVersionInfo {
  /** Its number, from 1. */
  version: number;
  /** What it is still used for. */
  state: VersionState;
  /** The size of the modulus. */
  bits: number;
  /** How many primes the modulus has. */
  primes: number;
  /** False if only the public half was imported. */
  hasPrivateKey: boolean;
  /** The SHA-256 of the SubjectPublicKeyInfo, in hexadecimal. */
  fingerprint: string;
  /** Its key id in JWTs and the JWKS. */
  kid: string;
  /** When it was made or imported. */
  createdAt: Date;
  /** When the first certificate of its chain expires, or null if it has no chain. */
  certificateExpiresAt: Date | null;
}

/** A named key. `version`, `bits` and the other fields of a version are those of its primary one, but for `createdAt`. */
export interface KeyInfo extends Omit<KeyVersionInfo, 'state'> {
  /** The name that `openKey` takes. */
  name: string;
  /** Whether it runs operations. */
  state: KeyState;
  /** The newest version, which is ahead of `version` while one is staged. */
  latestVersion: number;
  /** What it may do. */
  usages: Usage[];
  /** The only schemes that it runs, or null for no such limit. */
  algorithms: Algorithm[] | null;
  /** Whether an older version signs when it is asked for by number. */
  olderVersionsSign: boolean;
  /** Whether the private half may leave the server. */
  exportable: boolean;
  /** The name of the method that runs it. */
  method: string;
  /** The id of the engine that supplies the method, if any. */
  engine: string | null;
  /** Its RSA_FLAG_* bits. */
  flags: number;
  /** Your own names and values. */
  labels: Record<string, string>;
  /** Whether its public keys are served at /keys/NAME/jwks.json. */
  jwks: boolean;
  /** How often the server rotates it, or null for never. */
  rotationPeriodSeconds: number | null;
  /** When the next scheduled rotation is due. */
  rotateAt: Date | null;
  /** When the staged version becomes primary. Null while it waits for its certificate. */
  activateAt: Date | null;
  /** When a key that is pending deletion is destroyed. */
  deleteAt: Date | null;
}

/** Leaves a field out of the message when the option is not given. */
export function optional<T>(check: (value: unknown, name: string) => T, value: unknown, name: string): T | undefined {
  return orNull(check, value, name) ?? undefined;
}

/** The caller's own, or a new one, so that the client's retries act once. */
export function requestId(options: RepeatableOptions): string {
  return optional(wire.string, options.requestId, 'requestId') || randomUUID();
}

export function wrapped<T>(value: T | undefined): { value: T } | undefined {
  return value === undefined ? undefined : { value };
}

export function usagesToWire(value: unknown, name: string): (1 | 2 | 3)[] {
  // On the wire, an empty list would mean the default.
  if (!Array.isArray(value) || value.length === 0 || value.some((usage) => !USAGES.includes(usage))) {
    invalid(name, `one or more of ${USAGES.join(', ')}`);
  }
  return value.map((usage) => toEnum(USAGES, usage));
}

/** Refuses an empty list, and a name that is not one of JOSE's. */
export function algorithmsToWire(value: unknown, name: string): string[] {
  // On the wire, an empty list would mean no limit.
  if (!Array.isArray(value) || value.length === 0 || Array.from(value).some((item) => !ALGORITHMS.includes(item)))
    invalid(name, `one or more of ${ALGORITHMS.join(', ')}`);
  return value;
}

/** On the wire 0 means the default, so it is sent as something that is refused. */
export function bitsToWire(value: unknown, name: string): number {
  return wire.int(value, name) || -1;
}

export function labelsToWire(value: unknown, name: string): Record<string, string> {
  if (!isRecord(value)) invalid(name, 'a plain object of strings');
  for (const text of Object.entries(value).flat()) wire.string(text, `each of ${name}`);
  return value as Record<string, string>;
}

export function stringsToWire(value: unknown, name: string): string[] {
  if (!Array.isArray(value)) invalid(name, 'an array of strings');
  return Array.from(value, (text) => wire.string(text, `each of ${name}`));
}

export function settingsToWire(settings: KeySettings): KeySettingsMessage {
  return {
    method: optional(wire.method, settings.method, 'method'),
    engine: optional(wire.engine, settings.engine, 'engine'),
    usages: optional(usagesToWire, settings.usages, 'usages'),
    algorithms: optional(algorithmsToWire, settings.algorithms, 'algorithms'),
    olderVersionsSign: optional(wire.boolean, settings.olderVersionsSign, 'olderVersionsSign'),
    exportable: optional(wire.boolean, settings.exportable, 'exportable'),
    labels: optional(labelsToWire, settings.labels, 'labels'),
    jwks: optional(wire.boolean, settings.jwks, 'jwks'),
    rotationPeriodSeconds: optional(wire.count, settings.rotationPeriodSeconds, 'rotationPeriodSeconds'),
  };
}

export function pageToWire({ pageSize, pageToken }: PageOptions): { pageSize?: number; pageToken?: string } {
  return {
    pageSize: optional(wire.count, pageSize, 'pageSize'),
    pageToken: optional(wire.string, pageToken, 'pageToken'),
  };
}

export function toVersionInfo(message: KeyVersion__Output | null): KeyVersionInfo {
  const { version, state, bits, primes, hasPrivateKey, fingerprint, kid, createTime } = wire.present(message);
  const createdAt = wire.present(toDate(createTime));
  return {
    version,
    state: VERSION_STATES[state - 1] as VersionState,
    bits,
    primes,
    hasPrivateKey,
    fingerprint,
    kid,
    createdAt,
    certificateExpiresAt: toDate(wire.present(message).certificateExpireTime),
  };
}

export function toKeyInfo(message: Key__Output | null): KeyInfo {
  const key = wire.present(message);
  return {
    name: wire.present(key.ref).name,
    ...toVersionInfo(key.primary),
    state: KEY_STATES[key.state - 1] as KeyState,
    createdAt: wire.present(toDate(key.createTime)),
    latestVersion: key.latestVersion,
    usages: key.usages.flatMap((usage) => USAGES[usage - 1] ?? []),
    algorithms: key.algorithms.length > 0 ? (key.algorithms as Algorithm[]) : null,
    olderVersionsSign: key.olderVersionsSign,
    exportable: key.exportable,
    method: key.method,
    engine: key.engine || null,
    flags: key.flags,
    labels: key.labels,
    jwks: key.jwks,
    rotationPeriodSeconds: key.rotationPeriodSeconds || null,
    rotateAt: toDate(key.rotateTime),
    activateAt: toDate(key.activateTime),
    deleteAt: toDate(key.deleteTime),
  };
}
