import { finishWith, type Precomputed, precompute, takesBatches } from '../../core/batch.js';
import { errorQueue } from '../../core/error-queue.js';
import * as core from '../../core/index.js';
import { knownMethods } from '../../core/registry.js';
import { packOutcomes, unpackOperations } from '../pool/packing.js';
import {
  type Arguments,
  CONTROL,
  type KeySnapshot,
  type OperationKind,
  type OperationsResult,
  type OperationsTask,
  type Outcome,
} from '../pool/protocol.js';
import { toPlain } from './errors.js';
import { cachedKey, loads } from './keys.js';

type Item = ReturnType<typeof unpackOperations>[number];

function oaep({ hash, mgf1Hash, extra }: Arguments): core.OaepOptions {
  return { md: hash, mgf1Md: mgf1Hash, label: extra };
}

const RUN: Record<OperationKind, (a: Arguments, rsa: core.RSA) => Buffer | boolean> = {
  sign: (a, rsa) => core.RSA_sign(a.hash, a.input, rsa),
  verify: (a, rsa) => core.RSA_verify(a.hash, a.input, a.extra, rsa),
  signPss: (a, rsa) => core.RSA_sign_pss_mgf1(rsa, a.input, a.hash, a.mgf1Hash, a.saltLength),
  verifyPss: (a, rsa) => core.RSA_verify_pss_mgf1(rsa, a.input, a.hash, a.mgf1Hash, a.saltLength, a.extra),
  publicEncrypt: (a, rsa) => core.RSA_public_encrypt(a.input, rsa, a.padding, oaep(a)),
  privateDecrypt: (a, rsa) => core.RSA_private_decrypt(a.input, rsa, a.padding, oaep(a)),
  privateEncrypt: (a, rsa) => core.RSA_private_encrypt(a.input, rsa, a.padding),
  publicDecrypt: (a, rsa) => core.RSA_public_decrypt(a.input, rsa, a.padding),
};

const VALID: Outcome = { valid: true };
const PRIVATE: ReadonlySet<OperationKind> = new Set(['sign', 'signPss', 'privateDecrypt', 'privateEncrypt']);

/** By position. Loading a key can hang or kill the worker, so that is charged to its operation here too. */
function precomputeBatches(
  items: Item[],
  keys: KeySnapshot[],
  running: (position: number) => void,
): (Precomputed | undefined)[] {
  const batching = new Set(
    knownMethods()
      .filter(takesBatches)
      .map(({ name }) => name),
  );
  if (!keys.some(({ method }) => batching.has(method))) return [];
  const positions = items.flatMap(({ key, args }, position) =>
    PRIVATE.has(args.kind) && batching.has(key.method) ? position : [],
  );
  if (positions.length < 2) return [];
  const loaded = positions.flatMap((position) => {
    const { key, args } = items[position] as Item;
    running(position);
    try {
      return { position, args, rsa: cachedKey(key) };
    } catch {
      // It fails again, and is reported, when the operation runs.
      return [];
    }
  });
  const results = precompute(
    loaded.map(
      ({ args, rsa }) =>
        () =>
          RUN[args.kind](args, rsa),
    ),
    (i) => running((loaded[i] as { position: number }).position),
  );
  const byPosition: (Precomputed | undefined)[] = [];
  for (const [i, { position }] of loaded.entries()) byPosition[position] = results[i];
  return byPosition;
}

export function runOperations(task: OperationsTask, control: Int32Array): OperationsResult {
  loads.count = 0;
  const running = (position: number): void => {
    Atomics.store(control, CONTROL.current, position);
    Atomics.add(control, CONTROL.heartbeat, 1);
  };
  const items = unpackOperations(task);
  const precomputed = items.length > 1 ? precomputeBatches(items, task.keys, running) : [];
  // A run of operations on one key looks it up once.
  let last: { key: KeySnapshot; rsa: core.RSA } | undefined;
  const outcomes = items.map(({ key, args }, position): Outcome => {
    running(position);
    try {
      if (last?.key !== key) {
        // Loading may free the last key, and then fail.
        last = undefined;
        last = { key, rsa: cachedKey(key) };
      }
      const { rsa } = last;
      const ready = precomputed[position];
      errorQueue.drain();
      const result = ready ? finishWith(ready, () => RUN[args.kind](args, rsa)) : RUN[args.kind](args, rsa);
      // A copy, since a slot may hand out the same buffer each time.
      if (typeof result !== 'boolean') return { output: Buffer.from(result) };
      return result ? VALID : { valid: false, errors: errorQueue.drain() };
    } catch (error) {
      return { error: toPlain(error) };
    }
  });
  const batched = precomputed.flatMap((ready, position) => (ready ? (items[position] as Item).key.method : []));
  return { ...packOutcomes(outcomes), keysLoaded: loads.count, batched };
}
