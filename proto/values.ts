// Names for the values that the proto's enums and timestamps carry.
import type { Timestamp, Timestamp__Output } from './generated/messages.js';

/** In the order of the Usage enum, which starts at 1. */
export const USAGES = ['sign', 'decrypt', 'decrypt-pkcs1', 'raw'] as const satisfies Usage[];
/**
 * What a named key may do. `sign` makes signatures, `decrypt` opens OAEP, `decrypt-pkcs1` opens PKCS #1 v1.5, and
 * `raw` allows private operations with RSA_NO_PADDING.
 *
 * **Warning:** `decrypt-pkcs1` invites padding-oracle attacks, and whoever may use a `raw` key can both sign and
 * decrypt anything.
 */
export type Usage = 'sign' | 'decrypt' | 'decrypt-pkcs1' | 'raw';

/** In the order of the KeyState enum. */
export const KEY_STATES = ['enabled', 'disabled', 'pending-deletion'] as const satisfies KeyState[];
/** Only an enabled key runs operations. One that is pending deletion can still be restored. */
export type KeyState = 'enabled' | 'disabled' | 'pending-deletion';

/** In the order of the VersionState enum. */
export const VERSION_STATES = ['primary', 'active', 'staged', 'retired'] as const satisfies VersionState[];
/**
 * The primary version signs and encrypts. An active one is older, and still verifies and decrypts. A staged one is
 * about to become primary, and a retired one is out of use.
 */
export type VersionState = 'primary' | 'active' | 'staged' | 'retired';

export function toEnum<T>(names: readonly T[], name: T): 1 | 2 | 3 {
  return (names.indexOf(name) + 1) as 1 | 2 | 3;
}

export function toTimestamp(ms: number | null): Timestamp | null {
  return ms === null ? null : { seconds: Math.floor(ms / 1000), nanos: (ms % 1000) * 1e6 };
}

export function toDate(time: Timestamp__Output | null): Date | null {
  return time && new Date(time.seconds * 1000 + time.nanos / 1e6);
}

/** How many versions of a key the server tries for a call that names none. It bounds what one bad input costs. */
export const MAX_VERSIONS_TRIED = 16;
