// Many operations, or their outcomes, in two flat arrays: far cheaper to post than as objects.
import {
  type Arguments,
  type KeySnapshot,
  OPERATIONS,
  type OperationKind,
  type OperationsResult,
  type OperationsTask,
  type Outcome,
} from './protocol.js';

const FIELDS = 8;
const VALID = -1;
const OTHER = -2;
const NO_BYTES = Buffer.alloc(0);

export function packOperations(items: readonly { key: KeySnapshot; args: Arguments }[]): OperationsTask {
  const keys: KeySnapshot[] = [];
  const numbers = new Int32Array(items.length * FIELDS);
  const bytes = new Uint8Array(items.reduce((sum, { args }) => sum + args.input.length + args.extra.length, 0));
  let offset = 0;
  items.forEach(({ key, args: { kind, padding, hash, mgf1Hash, saltLength, input, extra } }, i) => {
    const known = keys.lastIndexOf(key);
    const keyIndex = known >= 0 ? known : keys.push(key) - 1;
    const fields = [
      keyIndex,
      OPERATIONS.indexOf(kind),
      padding,
      hash,
      mgf1Hash,
      saltLength,
      input.length,
      extra.length,
    ];
    for (let field = 0; field < FIELDS; field++) numbers[i * FIELDS + field] = fields[field] as number;
    bytes.set(input, offset);
    if (extra.length > 0) bytes.set(extra, offset + input.length);
    offset += input.length + extra.length;
  });
  return { keys, numbers, bytes };
}

export function unpackOperations({ keys, numbers, bytes }: OperationsTask): { key: KeySnapshot; args: Arguments }[] {
  let at = 0;
  let offset = 0;
  const next = (): number => numbers[at++] as number;
  const take = (length: number): Buffer => {
    if (length === 0) return NO_BYTES;
    offset += length;
    return Buffer.from(bytes.buffer, offset - length, length);
  };
  return Array.from({ length: numbers.length / FIELDS }, () => ({
    key: keys[next()] as KeySnapshot,
    args: {
      kind: OPERATIONS[next()] as OperationKind,
      padding: next(),
      hash: next(),
      mgf1Hash: next(),
      saltLength: next(),
      input: take(next()),
      extra: take(next()),
    },
  }));
}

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

export function unpackOutcomes({ numbers, bytes, others }: OperationsResult): Outcome[] {
  const other = new Map(others);
  let offset = 0;
  return Array.from(numbers, (length, i) => {
    if (length < 0) return length === VALID ? { valid: true } : (other.get(i) as Outcome);
    offset += length;
    return { output: Buffer.from(bytes.buffer, offset - length, length) };
  });
}
