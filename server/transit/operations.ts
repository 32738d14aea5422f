// What the five operations share: one item or `batch_input`, the executor, and the shape of the results.
import { RsaError } from '../../core/index.js';
import { invalid, isRecord } from '../../core/internal.js';
import type { Action } from '../access/grants.js';
import type { Caller } from '../access/principal.js';
import { admitBatch, type BatchFormat, executeBatch } from '../calls/batch.js';
import { refTo } from '../keys/cache.js';
import type { KeyRecord } from '../model/key-records.js';
import type { KeyRef } from '../model/loaded-key.js';
import { isName } from '../model/names.js';
import type { Answer, PlainRequest } from '../operations/attempt.js';
import { RATE_LIMITED } from '../operations/executor.js';
import { argumentsOf } from '../operations/kinds.js';
import { fromPlain, type OperationKind, type PlainError } from '../pool/protocol.js';
import { asRsaError } from '../telemetry/internal-error.js';
import { decodeBase64, Fields } from './fields.js';
import type { Reply, RouteRequest, TransitServices } from './types.js';

/** Fields that would change an operation's result, each with what it asks for. */
const LACKING = [
  ['context', 'key derivation'],
  ['nonce', 'a chosen nonce'],
  ['associated_data', 'associated data'],
  ['convergent_encryption', 'convergent encryption'],
  ['hmac', 'HMAC'],
  ['cmac', 'CMAC'],
] as const;

/** Rough milliseconds of the main thread for a key that is not cached, as one that does not exist never is. */
const LOOKUP_MS = 0.25;
/** The errors that are about one item's own data. Any other that every item has is the whole request's. */
const ABOUT_AN_ITEM = /^(RSA_R_|ERR_R_PASSED_INVALID_ARGUMENT|RSAD_R_VERSION_|RSAD_R_UNIMPLEMENTED)/;

const ITEMS: BatchFormat<PlainRequest> = {
  requestOf: (request) => request,
  areAlike: (a, b) => !a.problem && a.args.kind === b.args.kind && a.ref?.version === b.ref?.version,
  timeoutOf: () => 0,
  textOf: () => 0,
};

/** The operations of one request. */
export interface Items {
  isBatch: boolean;
  items: Fields[];
  /** What each item of a batch wants repeated in its result. */
  references: string[];
}

/** With `batch_input`, the request's own input is left aside, as in Vault: some clients must always send one. */
export function itemsOf(services: TransitServices, caller: Caller, { fields }: RouteRequest): Items {
  fields.refuse(LACKING);
  const list = fields.list('batch_input');
  if (!list) return { isBatch: false, items: [fields], references: [] };
  admitBatch(services, caller, { size: list.length, startsNothing: list.length === 0 });
  if (list.length === 0 || !list.every(isRecord)) invalid('batch_input', 'a list of one or more objects');
  const items = list.map((item) => new Fields(item));
  return { isBatch: true, items, references: items.map((item) => item.word('reference') ?? '') };
}

/** The key of a request, as far as it is known before the executor has checked anything. */
export interface KeyInUse {
  name: string;
  /** Absent if the caller lacks a grant, which the executor then says, or if there is a `problem`. */
  record?: KeyRecord;
  /** Of the primary version. */
  hasPrivateKey?: boolean;
  /** Why it cannot be had. */
  problem?: RsaError;
}

/** A key's `algorithms` decide what a request leaves open, so the key is looked up first. */
export async function keyInUse(
  { keys, log }: TransitServices,
  { principal }: Caller,
  name: string,
  actions: Action[],
): Promise<KeyInUse> {
  if (!isName(name) || !actions.every((action) => principal.grants.allows(action, name))) return { name };
  // Nothing is looked up or hashed for a caller who is over its rate. This only looks: the executor does the charging.
  if (!principal.rate.take()) return { name, problem: RATE_LIMITED };
  principal.rate.charge(-1);
  const atHand = keys.peek(refTo(name), principal);
  if (!atHand) principal.turns.use(LOOKUP_MS);
  try {
    const { record, info } = atHand ?? (await keys.load(refTo(name), principal));
    return { name, record, hasPrivateKey: info.hasPrivateKey };
  } catch (error) {
    return { name, problem: asRsaError(error, log) };
  }
}

/** A version that this replica has not heard of may just have been made on another, so the store is asked again. */
export function refOf({ name, record }: KeyInUse, version: number): KeyRef {
  const revision = record && version > record.latestVersion ? record.revision + 1 : 0;
  return { name, id: '', version, revision };
}

/** An item that cannot be read becomes a request that the executor refuses, and so counts and records. */
export function readItems(
  { items }: Items,
  { key, kind }: { key: KeyInUse; kind: OperationKind },
  read: (item: Fields, index: number) => PlainRequest,
): PlainRequest[] {
  return items.map((item, index) => {
    try {
      if (key.problem) throw key.problem;
      item.refuse(LACKING);
      return read(item, index);
    } catch (problem) {
      if (!(problem instanceof RsaError)) throw problem;
      return { ref: refTo(key.name), args: argumentsOf(kind, {}), problem };
    }
  });
}

/** The answers, in order. It never rejects. */
export function executeAll(services: TransitServices, caller: Caller, requests: PlainRequest[]): Promise<Answer[]> {
  return new Promise((resolve) => {
    const answers = new Array<Answer>(requests.length);
    let waiting = requests.length;
    if (waiting === 0) resolve(answers);
    executeBatch(services, caller, ITEMS, [...requests], (answer, index) => {
      answers[index] = answer;
      waiting--;
      if (waiting === 0) resolve(answers);
    });
  });
}

/** A signature or a ciphertext, with the version that made it. */
export function withVersion({ output, keyVersion }: Answer, encoding: 'base64' | 'base64url' = 'base64'): string {
  return `vault:v${keyVersion}:${(output as Buffer).toString(encoding)}`;
}

/** The reverse. Vault's first releases wrote v0 for version 1. */
export function readVersioned(
  item: Fields,
  name: string,
  encoding: 'base64' | 'base64url' = 'base64',
): { version: number; bytes: Buffer } {
  const text = item.text(name) ?? invalid(name, 'given');
  const [prefix, version] = /^vault:v(\d{1,9}):/.exec(text) ?? invalid(name, 'of the form vault:v1:BASE64');
  return { version: Number(version) || 1, bytes: decodeBase64(text.slice(prefix.length), name, encoding) };
}

/** One item's result, or its error. */
export type Result = { error: PlainError } | { error?: undefined; data: Record<string, unknown> };

function asThrown(error: PlainError): RsaError {
  return error instanceof RsaError ? error : fromPlain(error);
}

/** `blank` is what a failed item has beside its error. */
export function replyWith({ isBatch, references }: Items, results: Result[], blank: object = {}): Reply {
  const first = results[0] as Result;
  if (first.error) {
    const { code } = first.error;
    const failsWhole = !ABOUT_AN_ITEM.test(code) && results.every(({ error }) => error?.code === code);
    if (!isBatch || failsWhole) throw asThrown(first.error);
  } else if (!isBatch) {
    return { data: first.data };
  }
  const batchResults = results.map((result, index) => {
    const data: Record<string, unknown> = result.error ? { ...blank, error: result.error.message } : result.data;
    data.reference = references[index];
    return data;
  });
  return { data: { batch_results: batchResults } };
}
