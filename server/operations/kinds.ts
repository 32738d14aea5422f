// What each operation needs of its caller and its key, and what it costs.

import { RSA_NO_PADDING, RSA_PKCS1_OAEP_PADDING, RSA_PKCS1_PADDING, RSA_X931_PADDING } from '../../core/index.js';
import { rsaError } from '../../core/internal.js';
import type { Usage } from '../../proto/values.js';
import type { Action } from '../access/grants.js';
import type { Product } from '../keys/policy.js';
import type { LoadedKey } from '../model/loaded-key.js';
import type { Arguments, OperationKind } from '../pool/protocol.js';

export interface Needs {
  action: Action;
  /** Null for an operation with the public key. */
  usage: Usage | null;
  /** What it makes, which not every version may. Otherwise, 'search' can tell a wrong version, and 'given' cannot. */
  version: Product | 'search' | 'given';
}

/** What any signature of a digest needs. */
export const SIGN: Needs = { action: 'sign', usage: 'sign', version: 'signature' };
const VERIFY: Needs = { action: 'verify', usage: null, version: 'search' };
const ENCRYPT: Needs = { action: 'encrypt', usage: null, version: 'ciphertext' };
const DECRYPT: Needs = { action: 'decrypt', usage: 'decrypt', version: 'search' };
const RAW: Needs = { action: 'raw', usage: 'raw', version: 'signature' };
const RECOVER: Needs = { action: 'verify', usage: null, version: 'given' };

/** The key's own algorithm then decides, and the needs are looked up again. The grant is the same for all. */
const LEFT_TO_KEY = 0;

/** The raw operations are listed by padding, and any other is refused here: a plugin might treat it as none. */
const NEEDS: Record<OperationKind, Needs | Record<number, Needs>> = {
  sign: SIGN,
  signPss: SIGN,
  verify: VERIFY,
  verifyPss: VERIFY,
  publicEncrypt: {
    [LEFT_TO_KEY]: ENCRYPT,
    [RSA_PKCS1_PADDING]: ENCRYPT,
    [RSA_PKCS1_OAEP_PADDING]: ENCRYPT,
    [RSA_NO_PADDING]: ENCRYPT,
  },
  privateDecrypt: {
    [LEFT_TO_KEY]: DECRYPT,
    [RSA_PKCS1_OAEP_PADDING]: DECRYPT,
    [RSA_PKCS1_PADDING]: { action: 'decrypt', usage: 'decrypt-pkcs1', version: 'given' },
    [RSA_NO_PADDING]: { ...RAW, version: 'given' },
  },
  privateEncrypt: { [RSA_PKCS1_PADDING]: RAW, [RSA_X931_PADDING]: RAW, [RSA_NO_PADDING]: RAW },
  publicDecrypt: { [RSA_PKCS1_PADDING]: RECOVER, [RSA_X931_PADDING]: RECOVER, [RSA_NO_PADDING]: RECOVER },
};

/** Throws for a padding that the operation does not take. */
export function needsOf(args: Arguments): Needs {
  const entry = NEEDS[args.kind];
  return (('action' in entry ? entry : entry[args.padding]) as Needs | undefined) ?? refusePadding(args);
}

/** Throws the error that lists an operation's paddings. */
export function refusePadding({ kind, padding }: Arguments): never {
  const third = RSA_X931_PADDING in NEEDS[kind] ? 'RSA_X931_PADDING' : 'RSA_PKCS1_OAEP_PADDING';
  throw rsaError(
    'RSA_R_UNKNOWN_PADDING_TYPE',
    `${padding}; this operation takes RSA_PKCS1_PADDING, ${third} or RSA_NO_PADDING`,
  );
}

/** In 2048-bit signatures. The bytes that it holds count too, which bounds the memory that the queue holds. */
export function costOf({ usage }: Needs, { record, info }: LoadedKey, heldBytes: number): number {
  const scale = Math.max(info.bits, 1024) / 2048;
  // The usual public exponent is four characters long. A private operation uses it too, to blind and to check.
  const eLength = info.jwk?.e.length ?? 4;
  const publicPart = (eLength > 4 ? 0.02 * eLength : 0.03) * scale ** 2;
  const arithmetic = usage ? Math.max(scale ** 3, 2 * publicPart) : publicPart;
  // A key goes to the worker with each task.
  return arithmetic + 0.04 + heldBytes / 16_384 + (record.extraBytes ?? 0) / 65_536;
}

const NO_BYTES = new Uint8Array(0);

/** The fields that the eight request messages have between them. */
export interface AnyRequest {
  algorithm?: string;
  padding?: number;
  hash?: number;
  mgf1Hash?: number;
  saltLength?: number;
  digest?: Uint8Array;
  input?: Uint8Array;
  signature?: Uint8Array;
  label?: Uint8Array;
}

export function argumentsOf(kind: OperationKind, request: AnyRequest): Arguments {
  const { padding = 0, hash = 0, mgf1Hash = 0, saltLength = 0 } = request;
  const input = request.digest ?? request.input ?? NO_BYTES;
  return { kind, padding, hash, mgf1Hash, saltLength, input, extra: request.signature ?? request.label ?? NO_BYTES };
}
