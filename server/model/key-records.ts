// What the store holds about a key. These shapes are part of the store's format.

import { RSA_FLAG_EXT_PKEY } from '../../core/index.js';
import {
  EMPTY,
  encodePublicJwk,
  fingerprint,
  isPrivate,
  type Material,
  modulusOf,
  primesOf,
} from '../../core/internal.js';
import type { Algorithm } from '../../proto/algorithms.js';
import type { Usage } from '../../proto/values.js';

/** The part of a key that its RSA object shows, apart from its numbers. All versions share it. */
export interface Attributes {
  method: string;
  engine: string | null;
  flags: number;
  /** Base64, by index. */
  exData: Record<number, string>;
}

export interface KeyRecord extends Attributes {
  id: string;
  /** Null for a scratch key. */
  name: string | null;
  /** The id of a scratch key's creator. */
  owner: string | null;
  /** Counts every change. */
  revision: number;
  /** Counts the changes to attributes and numbers, which are the ones that make a worker reload the key. */
  stamp: number;
  createdAt: number;
  references: number;
  usages: Usage[];
  exportable: boolean;
  disabled: boolean;
  deleteAt: number | null;
  /** Pairs, since a label may be named like a property of Object. */
  labels: [string, string][];
  jwks: boolean;
  primaryVersion: number;
  latestVersion: number;
  /** A version that is published but does not sign yet. It has no time while it waits for its certificate. */
  staged: { version: number; activateAt: number | null; untilCertified?: boolean } | null;
  rotation: { periodSeconds: number; nextAt: number } | null;
  /** What a scratch key counts toward its owner's quota of bytes. Absent in format 1. */
  extraBytes?: number;
  /** The only algorithms that it runs. Absent for no such limit. */
  algorithms?: Algorithm[];
  olderVersionsSign?: boolean;
  /** How many numbers below `latestVersion` imports have left unused. */
  skippedVersions?: number;
  /** Some version has had a certificate chain. */
  certified?: boolean;
}

/** What is public about a version. */
export interface VersionInfo {
  version: number;
  createdAt: number;
  retired: boolean;
  bits: number;
  primes: number;
  hasPrivateKey: boolean;
  /** Its private half is held by its method, not by the store. */
  external: boolean;
  fingerprint: string;
  /** Null for an empty scratch key. */
  jwk: { kid: string; n: string; e: string } | null;
  /** The keyed hash of the id of the request that made it. Absent in format 1. */
  requestId?: string | null;
  /** Of its certificate chain, which is stored apart: the SHA-256 of its first certificate, and the earliest expiry. */
  certificate?: { fingerprint: string; expiresAt: number };
}

/** Certificates as DER in base64, each before its issuer's. */
export type Chain = string[];

export interface VersionRecord {
  info: VersionInfo;
  /** Its numbers, from `encodeMaterial`. */
  secret: string;
  /** When it is saved with new numbers: its private half in a device, or null if it has none. */
  object?: DeviceObject | null;
}

const NUMBERS = new Set(['n', 'e', 'd', 'p', 'q', 'dmp1', 'dmq1', 'iqmp', 'r', 't']);

/** JSON with hexadecimal numbers. No standard format can hold a key that is only partly set. */
export function encodeMaterial(material: Material): string {
  return JSON.stringify(material, (_name, value) => (typeof value === 'bigint' ? value.toString(16) : value));
}

export function decodeMaterial(text: string): Material {
  return {
    ...EMPTY,
    ...JSON.parse(text, (name, value) => (NUMBERS.has(name) && value !== null ? BigInt(`0x${value}`) : value)),
  };
}

/** Whether these are the numbers of a key of type RSA-PSS. */
export function isPssOnly({ secret }: { secret: string }): boolean {
  return Boolean(decodeMaterial(secret).pssOnly);
}

export function objectOf({ method, secret }: { method: string; secret: string }): DeviceObject | null {
  const { reference } = JSON.parse(secret) as { reference?: string };
  return reference === undefined ? null : { method, reference };
}

export function newVersion(
  version: number,
  key: { secret: string; flags: number; method: string },
  requestId: string | null = null,
): VersionRecord {
  const { secret, flags } = key;
  const object = objectOf(key);
  const material = decodeMaterial(secret);
  const empty = material.n === null;
  const external = object !== null || (!empty && !isPrivate(material) && (flags & RSA_FLAG_EXT_PKEY) !== 0);
  const info = {
    version,
    createdAt: Date.now(),
    retired: false,
    bits: empty ? 0 : modulusOf(material).bits,
    primes: primesOf(material).length,
    hasPrivateKey: external || isPrivate(material),
    external,
    fingerprint: empty ? '' : fingerprint(material),
    jwk: empty ? null : encodePublicJwk(material),
    requestId,
  };
  return { info, secret, object };
}

export function newRecord(id: string, attributes: Attributes, rest: Partial<KeyRecord>): KeyRecord {
  const { method, engine, flags, exData } = attributes;
  return {
    id,
    name: null,
    owner: null,
    revision: 1,
    stamp: 1,
    createdAt: Date.now(),
    references: 1,
    method,
    engine,
    flags,
    exData,
    usages: [],
    exportable: false,
    disabled: false,
    deleteAt: null,
    labels: [],
    jwks: false,
    primaryVersion: 1,
    latestVersion: 1,
    staged: null,
    rotation: null,
    ...rest,
  };
}

/** How many versions the store must hold of it. */
export function versionCount({ latestVersion, skippedVersions = 0 }: KeyRecord): number {
  return latestVersion - skippedVersions;
}

/** A private key in a device, by the name that its method gave it. */
export interface DeviceObject {
  method: string;
  reference: string;
}

/** More than a plain 4096-bit key takes. */
const PLAIN_KEY_BYTES = 8 * 1024;

/** About how much memory or storage a key's numbers and ex_data take. */
export function bytesOf({ exData, secret }: Pick<Attributes, 'exData'> & { secret: string }): number {
  return Object.values(exData).reduce((sum, value) => sum + value.length + 16, secret.length);
}

/** How much of that is beyond what a plain key takes. */
export function extraBytesOf(key: Pick<Attributes, 'exData'> & { secret: string }): number {
  return Math.max(bytesOf(key) - PLAIN_KEY_BYTES, 0);
}
