// Starts the operations of one batch, at a cost to the main thread that is bounded.
import { rsaError } from '../../core/internal.js';
import { MAX_BATCH } from '../../proto/index.js';
import type { Caller } from '../access/principal.js';
import { type Answer, type Attempt, type OperationRequest, refusal } from '../operations/attempt.js';
import { type ExecutorServices, execute, RATE_LIMITED, record } from '../operations/executor.js';

/** How to read the items of a batch. */
export interface BatchFormat<Item> {
  /** Null for an empty operation. */
  requestOf(item: Item): OperationRequest | null;
  /** Whether they are of one kind, on one key. */
  areAlike(a: Item, b: Item): boolean;
  /** 0 leaves it to the caller's deadline. */
  timeoutOf(item: Item): number;
  /** How many characters `requestOf` parses and hashes. */
  textOf(item: Item): number;
}

const NO_KIND = refusal(
  rsaError('ERR_R_PASSED_INVALID_ARGUMENT', 'the operation is empty, or of a kind that this server does not know'),
);

/** Claims are parsed and hashed on the main thread, so a batch with more characters than this takes several turns. */
const TEXT_PER_TURN = 48 * 1024;
/** About half a millisecond, with their results. */
const PER_TURN_WITHOUT_GRANTS = 16;

/** Refuses a batch that is too long, and counts any other. One that starts no operation costs as much as one. */
export function admitBatch(
  { metrics }: Pick<ExecutorServices, 'metrics'>,
  { principal }: Caller,
  { size, startsNothing }: { size: number; startsNothing: boolean },
): void {
  const tooMany = size > MAX_BATCH;
  if ((tooMany || startsNothing) && !principal.rate.take()) throw RATE_LIMITED;
  if (tooMany) throw rsaError('RSAD_R_INPUT_TOO_LARGE', `a batch holds at most ${MAX_BATCH} operations, not ${size}`);
  metrics.batchSize.observe(size);
}

/** Calls `reply` once for each item. It empties `items` once all have started. */
export function executeBatch<Item>(
  services: ExecutorServices,
  caller: Caller,
  format: BatchFormat<Item>,
  items: Item[],
  reply: (answer: Answer, index: number, item: Item) => void,
): void {
  // Under a flood, refusals are most of the work. So once one operation finds no room, its like are not tried.
  let refused: { item: Item; answer: Answer; attempt: Attempt } | undefined;
  const start = (item: Item, index: number): void => {
    if (refused && format.areAlike(item, refused.item)) {
      record(services, refused.attempt, refused.answer);
      reply(refused.answer, index, item);
      return;
    }
    const request = format.requestOf(item);
    if (!request) {
      reply(NO_KIND, index, item);
      return;
    }
    execute(services, caller, request, format.timeoutOf(item), (answer, attempt) => {
      if (answer.error?.code === 'RSAD_R_OVERLOADED') refused = { item, answer, attempt };
      reply(answer, index, item);
    });
  };
  const perTurn = caller.principal.hasGrants ? MAX_BATCH : PER_TURN_WITHOUT_GRANTS;
  const startFrom = (first: number): void => {
    for (let index = first, text = 0; index < items.length; index++) {
      if (text > TEXT_PER_TURN || index - first >= perTurn) {
        void caller.principal.turns.next().then(() => startFrom(index));
        return;
      }
      const item = items[index] as Item;
      text += format.textOf(item);
      start(item, index);
    }
    // A finished call lives until a full collection, and would take these along into the old generation.
    items.length = 0;
  };
  startFrom(0);
}
