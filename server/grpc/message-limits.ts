// How large each RPC's request may be. Decoding costs by the field as well as by the byte, so both are limited, and both
// are checked before it.
import protobuf from 'protobufjs';
import { rsaError } from '../../core/internal.js';
import { MAX_BATCH, MAX_LEASES_PER_CALL, MAX_MESSAGE_BYTES, messageSchemas, type RpcName } from '../../proto/index.js';

/** The most that one request may hold. Each item of a list is a field, and so is each field of a message in it. */
export interface MessageLimit {
  bytes: number;
  fields: number;
}

const KIB = 1024;
const upTo = (kib: number, fields = 512): MessageLimit => ({ bytes: kib * KIB, fields });

/** Names, ids and numbers. */
const SMALL = upTo(8);
/** A key's settings, with all its labels. */
const SETTINGS = upTo(64);
/** Three numbers of 32,768 bits. */
const NUMBERS = upTo(16);
/** A key file, with its passphrase and settings. */
const KEY_FILE = upTo(1024 + 128);
/** An OAEP label may be of any length, and a signature of any length is merely bad. */
const OPERATION: MessageLimit = { bytes: MAX_MESSAGE_BYTES, fields: 512 };
const OPERATIONS: MessageLimit = { bytes: MAX_MESSAGE_BYTES, fields: 32 * MAX_BATCH };

/** docs/grpc.md states these. */
export const MESSAGE_LIMITS: Record<RpcName, MessageLimit> = {
  Sign: OPERATION,
  Verify: OPERATION,
  SignPss: OPERATION,
  VerifyPss: OPERATION,
  PublicEncrypt: OPERATION,
  PrivateDecrypt: OPERATION,
  PrivateEncrypt: OPERATION,
  PublicDecrypt: OPERATION,
  Batch: OPERATIONS,
  Stream: OPERATIONS,
  SignJwt: upTo(128),
  SetExData: upTo(128),
  // A hundred host names of the greatest length fit. It bounds the main thread's work on one.
  CreateCsr: upTo(48),
  SelfSign: upTo(48),
  SetCertificateChain: upTo(128),
  SetExtraPrimes: upTo(256),
  RenewLeases: upTo(64, MAX_LEASES_PER_CALL + 24),
  GenerateKey: NUMBERS,
  SetNumbers: NUMBERS,
  SetFactors: NUMBERS,
  SetCrtParams: NUMBERS,
  DecodeKey: KEY_FILE,
  ImportKey: KEY_FILE,
  ImportKeyVersion: KEY_FILE,
  CreateKey: SETTINGS,
  AdoptKey: SETTINGS,
  UpdateKey: SETTINGS,
  ListKeys: SETTINGS,
  CreatePrincipal: SETTINGS,
  CreateWorkloadPrincipal: SETTINGS,
  CreateIssuer: upTo(128),
  UpdateIssuer: upTo(128),
  EncodePrivateKey: SETTINGS,
  NewRsa: SMALL,
  NewExIndex: SMALL,
  UpRef: SMALL,
  Free: SMALL,
  GetSize: SMALL,
  GetPrimeCount: SMALL,
  GetNumbers: SMALL,
  GetKeyMethod: SMALL,
  TestFlags: SMALL,
  CheckKey: SMALL,
  GetExData: SMALL,
  GetFactors: SMALL,
  GetExtraPrimes: SMALL,
  SetKeyMethod: SMALL,
  ChangeFlags: SMALL,
  EncodePublicKey: SMALL,
  CopyPublicKey: SMALL,
  CopyPrivateKey: SMALL,
  ListMethods: SMALL,
  GetMethod: SMALL,
  GetDefaults: SMALL,
  ListEngines: SMALL,
  GetEngine: SMALL,
  InitEngine: SMALL,
  SetDefaultMethod: SMALL,
  ChangeEngineTable: SMALL,
  GetKey: SMALL,
  GetWrappingKey: SMALL,
  GetCertificateChain: SMALL,
  GetServerPolicy: SMALL,
  ListKeyVersions: SMALL,
  RotateKey: SMALL,
  RetireKeyVersion: SMALL,
  DisableKey: SMALL,
  EnableKey: SMALL,
  DeleteKey: SMALL,
  RestoreKey: SMALL,
  WhoAmI: SMALL,
  ListPrincipals: SMALL,
  RevokePrincipal: SMALL,
  ListAuditEvents: SMALL,
  VerifyAudit: SMALL,
  FindOrphans: SMALL,
  Backup: SMALL,
  ListIssuers: SMALL,
  DeleteIssuer: SMALL,
  GetDataKey: SMALL,
  RotateDataKey: SMALL,
};

/** By field number: the layout of a message that it holds, or 'packed' for a list of numbers. */
type Layout = Map<number, Layout | 'packed'>;

const LENGTH_DELIMITED = 2;
const START_GROUP = 3;
const layouts = new Map<string, Layout>();

function layoutOf(message: string): Layout {
  const known = layouts.get(message);
  if (known) return known;
  const layout: Layout = new Map();
  layouts.set(message, layout);
  for (const { id, type, rule, keyType } of Object.values(messageSchemas()[message]?.fields ?? {})) {
    const isMessage = keyType || type.includes('.') || messageSchemas()[type]?.fields;
    // A map's entry and a well-known type hold no message of their own.
    if (isMessage) layout.set(id, layoutOf(keyType ? '' : type));
    else if (rule === 'repeated' && type !== 'string' && type !== 'bytes') layout.set(id, 'packed');
  }
  return layout;
}

/** Counts the fields from the reader's position to `end`, and stops once there are more than `most`. */
function countFields(reader: protobuf.Reader, end: number, layout: Layout, most: number): number {
  let count = 0;
  while (reader.pos < end && count <= most) {
    const tag = reader.uint32();
    const holds = (tag & 7) === LENGTH_DELIMITED ? layout.get(tag >>> 3) : undefined;
    count++;
    if (holds instanceof Map) {
      const length = reader.uint32();
      count += countFields(reader, reader.pos + length, holds, most - count);
    } else if (holds === 'packed') {
      const length = reader.uint32();
      reader.skip(length);
      count += length;
    } else if ((tag & 7) === START_GROUP) {
      throw new Error('proto3 has no groups, and skipping one has no bound');
    } else {
      reader.skipType(tag & 7);
    }
  }
  return count;
}

/** Refuses a request that is too long. */
export function checkLength(rpc: RpcName, request: Buffer): void {
  const { bytes } = MESSAGE_LIMITS[rpc];
  if (request.length > bytes)
    throw rsaError('RSAD_R_INPUT_TOO_LARGE', `a ${rpc} request is limited to ${bytes / KIB} KiB`);
}

/** Refuses a request that has too many fields. It throws another kind of error for bytes that are no message. */
export function checkFields(rpc: RpcName, request: Buffer): void {
  const { fields } = MESSAGE_LIMITS[rpc];
  if (request.length <= fields) return;
  if (countFields(protobuf.Reader.create(request), request.length, layoutOf(`${rpc}Request`), fields) <= fields) return;
  const operations = MESSAGE_LIMITS[rpc] === OPERATIONS ? `at most ${MAX_BATCH} operations, and ` : '';
  throw rsaError(
    'RSAD_R_INPUT_TOO_LARGE',
    `a ${rpc} request holds ${operations}at most ${fields} fields and items of lists`,
  );
}
