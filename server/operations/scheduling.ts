// What the pool needs to know of an operation, to put it into the right task.
import { BUILT_IN_METHOD } from '../../core/internal.js';
import { BACK_ENDS, type BackEndName, SIZES, type Side } from '../engines/multibuffer/back-ends.js';
import { MULTIBUFFER, type MultibufferState } from '../engines/multibuffer/state.js';
import type { LoadedKey } from '../model/loaded-key.js';
import type { VectorKind } from '../pool/task-builder.js';

const BUILT_IN = BUILT_IN_METHOD.name;

/** For each back end, side and size. */
const VECTORS = Object.fromEntries(
  Object.entries(BACK_ENDS).map(([name, backEnd]) => {
    const bySize = (side: Side): Map<number, VectorKind> =>
      new Map(SIZES.map((bits) => [bits, { width: backEnd[side].width, speedUp: backEnd.speedUp }]));
    return [name, { private: bySize('private'), public: bySize('public') }];
  }),
) as Record<BackEndName, Record<Side, Map<number, VectorKind>>>;

/** Whether its operations run no plugin and wait for no device. */
export function isPredictable({ record: { method } }: LoadedKey): boolean {
  return method === BUILT_IN || method === MULTIBUFFER;
}

/** The kind of vector that the kernel would put the operation into. A wrong guess only makes a task longer or shorter. */
export function vectorOf(
  { backEnd, allKeys }: MultibufferState,
  { record, info }: LoadedKey,
  side: Side,
): VectorKind | null {
  const served = record.method === MULTIBUFFER || (allKeys && record.method === BUILT_IN);
  if (!backEnd || !served || (side === 'private' && info.primes > 2)) return null;
  return VECTORS[backEnd][side].get(info.bits) ?? null;
}
