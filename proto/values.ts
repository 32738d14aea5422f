// Names for the values that the proto's enums and timestamps carry.
import type { Timestamp, Timestamp__Output } from './generated/messages.js';

/** In the order of the Usage enum, which starts at 1. */
export const USAGES = ['sign', 'decrypt', 'decrypt-pkcs1', 'raw'] as const;
export type Usage = (typeof USAGES)[number];

/** In the order of the KeyState enum. */
export const KEY_STATES = ['enabled', 'disabled', 'pending-deletion'] as const;
export type KeyState = (typeof KEY_STATES)[number];

/** In the order of the VersionState enum. */
export const VERSION_STATES = ['primary', 'active', 'staged', 'retired'] as const;
export type VersionState = (typeof VERSION_STATES)[number];

export function toEnum<T>(names: readonly T[], name: T): 1 | 2 | 3 {
  return (names.indexOf(name) + 1) as 1 | 2 | 3;
}

export function toTimestamp(ms: number | null): Timestamp | null {
  return ms === null ? null : { seconds: Math.floor(ms / 1000), nanos: (ms % 1000) * 1e6 };
}

export function toDate(time: Timestamp__Output | null): Date | null {
  return time && new Date(time.seconds * 1000 + time.nanos / 1e6);
}
