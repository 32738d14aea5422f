// What the main thread and the workers say to each other.

import { type ErrorCode, RsaError } from '../../core/index.js';
import type { Usage } from '../../proto/values.js';
import type { Chain, DeviceObject, VersionInfo } from '../model/key-records.js';
import type { Completion, KeyDump, KeySnapshot } from '../model/loaded-key.js';

/** What the pool adds to a worker's setup, whose other parts it only passes on. */
export interface PoolSetup {
  /** The BroadcastChannel that carries the ids of keys to drop. */
  channel: string;
}

export interface MethodInfo {
  name: string;
  flags: number;
  slots: string[];
  loaded: boolean;
}

export interface EngineInfo {
  id: string;
  name: string;
  method: MethodInfo | null;
}

export interface Defaults {
  method: string;
  /** Set by ENGINE_set_default_RSA. */
  engine: string | null;
  registered: string[];
}

export interface Catalog {
  methods: MethodInfo[];
  engines: EngineInfo[];
  /** The methods that keep their keys in a device. */
  storing: string[];
  defaults: Defaults;
  /** The ex_data indexes that the plugins reserved for the first time. */
  newIndexes: [name: string, idx: number][];
}

export type Choice = { method: string } | { engine: string } | { defaults: Defaults };

/** A key from outside. `weakness` says why it would have been refused, if an admin had not allowed that. */
export type AcceptedKey = KeyDump & { weakness?: string };

/** What a certificate, or a request for one, is to say. */
export interface CertificateContent {
  subject: string;
  altNames: string[];
  keyUsages: string[];
  extendedKeyUsages: string[];
}

/** Each job's input and result. */
export interface Jobs {
  describe: [null, Catalog];
  defaultEngine: [{ defaults: Defaults }, string | null];
  initEngine: [{ id: string }, null];
  create: [{ choice: Choice }, KeyDump];
  move: [{ key: KeySnapshot; choice: Choice }, KeyDump];
  /** As `move`, and then hands the key to the new method's device, where it must still serve its usages. */
  moveIn: [Jobs['move'][0] & { usages: Usage[] }, KeyDump];
  adopt: [{ choice: Choice; uri: string; minBits: number; allowWeak: boolean }, AcceptedKey];
  destroyObject: [DeviceObject, null];
  listObjects: [{ method: string }, { reference: string; createdAt: number }[]];
  copy: [{ key: KeySnapshot; choice: Choice; part: 'public' | 'private' | 'whole' }, KeyDump];
  /** `primes` is null for RSA_generate_key_ex. */
  generate: [
    {
      start: { choice: Choice } | { key: KeySnapshot } | { successorOf: KeySnapshot };
      bits: number;
      primes: number | null;
      e: bigint | null;
    },
    KeyDump,
  ];
  /** A named key is checked, and handed to its method's device. */
  read: [
    {
      choice: Choice;
      data: Uint8Array;
      passphrase: Uint8Array;
      /** Chooses one key of a PKCS #12 file. */
      alias?: string;
      encoding: number;
      named: boolean;
      minBits: number;
      allowWeak: boolean;
    },
    AcceptedKey,
  ];
  write: [{ key: KeySnapshot; encoding: number; cipher: string; passphrase: Uint8Array }, Uint8Array];
  check: [{ key: KeySnapshot }, null];
  recoverPrimes: [{ key: KeySnapshot }, Completion];
  /** `secret` is the wrapping key's numbers. */
  unwrap: [{ secret: string; data: Uint8Array; hash: number }, Uint8Array];
  requestParts: [CertificateContent, { subject: Uint8Array; attributes: Uint8Array }];
  certificateParts: [
    CertificateContent & { notBefore: number; notAfter: number },
    { subject: Uint8Array; validity: Uint8Array; extensions: Uint8Array[] },
  ];
  /** `data` is a certificate request, as PEM. */
  readTemplate: [{ data: Uint8Array }, CertificateContent];
  /** `data` is the messages, laid end to end. */
  digest: [{ data: Uint8Array; parts: { hash: number; length: number }[] }, Uint8Array[]];
  /** Checks that the file is a chain whose first certificate has this public key. */
  readChain: [
    { data: Uint8Array; n: string; e: string },
    { chain: Chain; certificate: NonNullable<VersionInfo['certificate']> },
  ];
}

export type JobName = keyof Jobs;

export const OPERATIONS = [
  'sign',
  'verify',
  'signPss',
  'verifyPss',
  'publicEncrypt',
  'privateDecrypt',
  'privateEncrypt',
  'publicDecrypt',
] as const;
export type OperationKind = (typeof OPERATIONS)[number];

/** The arguments of any of the eight operations. */
export interface Arguments {
  kind: OperationKind;
  padding: number;
  hash: number;
  mgf1Hash: number;
  saltLength: number;
  /** The digest, or the `from` of a raw operation. */
  input: Uint8Array;
  /** The signature to verify, or OAEP's label. */
  extra: Uint8Array;
}

export interface Outcome {
  output?: Uint8Array;
  valid?: boolean;
  /** Why a signature is not valid. */
  errors?: number[];
  error?: PlainError;
}

/** Byte strings laid end to end. Posting a Buffer itself would clone all the memory behind it, other callers' included. */
export interface Packed {
  numbers: Int32Array;
  bytes: Uint8Array;
}

export interface OperationsTask extends Packed {
  keys: KeySnapshot[];
}

export interface OperationsResult extends Packed {
  /** By position, the outcomes that are neither bytes nor a good signature. */
  others: [number, Outcome][];
  keysLoaded: number;
  /** By method, the private operations that a batch slot or the kernel did. */
  batched: [method: string, count: number][];
}

export type Task = { control: Int32Array } & (
  | { operations: OperationsTask }
  | { job: JobName; input: unknown; id: number; storeId: string }
);

/** The arguments of a progress callback. */
export type ProgressReport = [stage: number, n: number];

export type JobResult = ({ value: unknown } | { error: PlainError }) & {
  /** All the progress reports. The last few were not posted, and the result can overtake those that were. */
  reports?: ProgressReport[];
};

/** Slots of a task's shared `control` array. */
export const CONTROL = {
  /** The position of the operation that is running, so that a death or a hang is charged to it alone. */
  current: 0,
  /** Rises while the worker makes progress. */
  heartbeat: 1,
  /** Set by the main thread to stop a key generation. */
  cancelled: 2,
} as const;

export type WorkerMessage =
  { progress: { id: number; reports: ProgressReport[] } } | { loading: string } | { kernelFailure: string };

/** An RsaError, in a form that survives being posted. */
export interface PlainError {
  code: ErrorCode;
  message: string;
  errors: readonly number[];
}

export function fromPlain({ code, message, errors }: PlainError): RsaError {
  return new RsaError(code, message, { errors });
}
