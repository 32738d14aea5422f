// Many operations, or their outcomes, in two flat arrays: far cheaper to post than as objects.

import type { KeySnapshot } from '../model/loaded-key.js';
import {
  type Arguments,
  OPERATIONS,
  type OperationKind,
  type OperationsResult,
  type OperationsTask,
  type Outcome,
} from './protocol.js';

/** The numbers of one operation. */
const FIELDS = 8;
/** In place of an output's length. */
const VALID = -1;
const OTHER = -2;
const NO_BYTES = Buffer.alloc(0);

/** Arguments as a worker has them. */
export interface UnpackedArguments extends Arguments {
  input: Buffer;
  extra: Buffer;
}

/** One operation of a task. */
export interface UnpackedOperation {
  key: KeySnapshot;
  args: UnpackedArguments;
}

/** Each key is sent once, however many operations use it. */
export function packOperations(items: readonly { key: KeySnapshot; args: Arguments }[]): OperationsTask {
  const keys = new Map<KeySnapshot, number>();
  const numbers = new Int32Array(items.length * FIELDS);
  const bytes = new Uint8Array(items.reduce((sum, { args }) => sum + args.input.length + args.extra.length, 0));
  let at = 0;
  let offset = 0;
  for (const { key, args } of items) {
    const { input, extra } = args;
    if (!keys.has(key)) keys.set(key, keys.size);
    numbers[at++] = keys.get(key) as number;
    numbers[at++] = OPERATIONS.indexOf(args.kind);
    numbers[at++] = args.padding;
    numbers[at++] = args.hash;
    numbers[at++] = args.mgf1Hash;
    numbers[at++] = args.saltLength;
    numbers[at++] = input.length;
    numbers[at++] = extra.length;
    bytes.set(input, offset);
    if (extra.length > 0) bytes.set(extra, offset + input.length);
    offset += input.length + extra.length;
  }
  return { keys: [...keys.keys()], numbers, bytes };
}

/** Gives views of consecutive parts of `bytes`. */
function cutter(bytes: Uint8Array): (length: number) => Buffer {
  const all = Buffer.from(bytes.buffer, bytes.byteOffset, bytes.length);
  let offset = 0;
  return (length) => {
    offset += length;
    return length === 0 ? NO_BYTES : all.subarray(offset - length, offset);
  };
}

/** The reverse of packOperations. */
export function unpackOperations({ keys, numbers, bytes }: OperationsTask): UnpackedOperation[] {
  const take = cutter(bytes);
  const operations: UnpackedOperation[] = [];
  for (let at = 0; at < numbers.length; ) {
    operations.push({
      key: keys[numbers[at++] as number] as KeySnapshot,
      args: {
        kind: OPERATIONS[numbers[at++] as number] as OperationKind,
        padding: numbers[at++] as number,
        hash: numbers[at++] as number,
        mgf1Hash: numbers[at++] as number,
        saltLength: numbers[at++] as number,
        input: take(numbers[at++] as number),
        extra: take(numbers[at++] as number),
      },
    });
  }
  return operations;
}

/** Outputs and good signatures go into the arrays, and the rare other outcomes beside them. */
export function packOutcomes(outcomes: readonly Outcome[]): Omit<OperationsResult, 'keysLoaded' | 'batched'> {
  const numbers = new Int32Array(outcomes.length);
  const bytes = new Uint8Array(outcomes.reduce((sum, { output }) => sum + (output?.length ?? 0), 0));
  const others: [number, Outcome][] = [];
  let offset = 0;
  outcomes.forEach((outcome, i) => {
    if (outcome.output) {
      bytes.set(outcome.output, offset);
      offset += outcome.output.length;
    } else if (!outcome.valid) {
      others.push([i, outcome]);
    }
    numbers[i] = outcome.output?.length ?? (outcome.valid ? VALID : OTHER);
  });
  return { numbers, bytes, others };
}

/** The reverse of packOutcomes. */
export function unpackOutcomes({ numbers, bytes, others }: OperationsResult): Outcome[] {
  const take = cutter(bytes);
  const outcomes: Outcome[] = [];
  for (const length of numbers) outcomes.push(length < 0 ? { valid: length === VALID } : { output: take(length) });
  for (const [position, outcome] of others) outcomes[position] = outcome;
  return outcomes;
}
