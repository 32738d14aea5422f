// The two ways to offer load. Each ends at the recorder's end, once every call has been answered.
import { setTimeout as sleep, setImmediate as yieldToEventLoop } from 'node:timers/promises';
import type { Recorder } from './recorder.js';

type Call = (n: number) => Promise<void>;

/** Past this, the open loop counts a call as not sent. */
export const UNANSWERED_PER_CONNECTION = 2048;

function reasonOf(error: unknown): string {
  return (error as { code?: string }).code ?? 'UNKNOWN';
}

/** Each of `concurrency` callers waits for its answer before it calls again. */
export async function closedLoop(call: Call, recorder: Recorder, concurrency: number): Promise<void> {
  let next = 0;
  const caller = async (): Promise<void> => {
    for (let start = performance.now(); start < recorder.until; start = performance.now()) {
      try {
        await call(next++);
        recorder.success(start);
      } catch (error) {
        recorder.failure(reasonOf(error));
        // A call that fails at once would otherwise keep the timers from running.
        await yieldToEventLoop();
      }
    }
  };
  await Promise.all(Array.from({ length: concurrency }, caller));
}

/**
 * Calls fall due at a fixed rate, whatever the server does. Latency counts from when a call was due, so that a stall
 * shows in every call that it delayed (no coordinated omission). `maxUnanswered` bounds this process's memory.
 */
export async function openLoop(call: Call, recorder: Recorder, rate: number, maxUnanswered: number): Promise<void> {
  const start = performance.now();
  let next = 0;
  let unanswered = 0;
  for (let now = start; now < recorder.until; now = performance.now()) {
    const due = Math.floor(((now - start) * rate) / 1000) + 1;
    for (; next < due && unanswered < maxUnanswered; next++) {
      const dueAt = start + (next * 1000) / rate;
      unanswered++;
      call(next)
        .then(
          () => recorder.success(dueAt),
          (error) => recorder.failure(reasonOf(error)),
        )
        .then(() => unanswered--);
    }
    if (next < due) recorder.failure('NOT_SENT', due - next);
    next = due;
    await sleep(Math.max(Math.min(start + (next * 1000) / rate - performance.now(), 100), 1));
  }
  while (unanswered > 0) await sleep(10);
}
