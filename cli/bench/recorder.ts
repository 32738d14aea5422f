import { createHistogram, type Histogram } from 'node:perf_hooks';
import type { Run } from './types.js';

/** The part of a run's result that is measured. */
export type Figures = Pick<
  Run,
  'opsPerSecond' | 'operations' | 'errors' | 'errorsByReason' | 'notSent' | 'latencyMs' | 'timeline' | 'percentiles'
>;

const PERCENTILES = [0, 25, 50, 75, 90, 95, 99, 99.5, 99.9, 99.99];
const round = (value: number): number => Math.round(value * 1000) / 1000;

/** Zero when nothing was recorded. Node's histogram has no percentile 0, which is its minimum. */
function msAt(histogram: Histogram, percentile: number): number {
  if (histogram.count === 0) return 0;
  return (percentile === 0 ? histogram.min : histogram.percentile(percentile)) / 1000;
}

/** Counts what ends between `from` and `until`. Latencies are kept in microseconds, to three digits. */
export class Recorder {
  readonly from: number;
  until: number;
  readonly #all = createHistogram();
  readonly #recent = createHistogram();
  readonly #timeline: Run['timeline'] = [];
  readonly #errors: Record<string, number> = {};
  #operations = 0;
  #recentOperations = 0;
  #recentFrom: number;
  /** Answers come in bursts, a batch at a time, so rates are taken between answers and not between clock ticks. */
  #firstAnswer: number | undefined;
  #lastAnswer = 0;
  #firstAnswerAfter: number | undefined;

  constructor(from: number, until: number) {
    this.from = from;
    this.until = until;
    this.#recentFrom = from;
  }

  /** A call that ends after the run adds no throughput, but its latency counts: the slowest calls are those. */
  success(startedAt: number): void {
    const now = performance.now();
    if (now < this.from) {
      this.#recentFrom = now;
      return;
    }
    const micros = Math.max(Math.round((now - startedAt) * 1000), 1);
    this.#all.record(micros);
    if (now > this.until) {
      this.#firstAnswerAfter ??= now;
      return;
    }
    this.#firstAnswer ??= now;
    this.#lastAnswer = now;
    this.#recent.record(micros);
    this.#operations++;
    this.#recentOperations++;
  }

  failure(reason: string, count = 1): void {
    if (performance.now() >= this.from) this.#errors[reason] = (this.#errors[reason] ?? 0) + count;
  }

  get errors(): number {
    return Object.values(this.#errors).reduce((sum, count) => sum + count, 0);
  }

  /** Closes a point of the timeline. Undefined during the warm-up. */
  tick(): Run['timeline'][number] | undefined {
    const now = Math.min(performance.now(), this.until);
    const end = this.#recentOperations > 0 ? this.#lastAnswer : now;
    // A short gap between two bursts is not a stall.
    const leastMs = this.#recentOperations > 0 ? 100 : 1000;
    if (now < this.from || end - this.#recentFrom < leastMs) return this.#timeline.at(-1);
    const opsPerSecond = Math.round((this.#recentOperations * 1000) / (end - this.#recentFrom));
    this.#timeline.push({ second: round((now - this.from) / 1000), opsPerSecond, p99: msAt(this.#recent, 99) });
    this.#recent.reset();
    this.#recentOperations = 0;
    this.#recentFrom = end;
    return this.#timeline.at(-1);
  }

  figures(): Figures {
    const all = this.#all;
    const span =
      this.#firstAnswer && this.#firstAnswerAfter ? this.#firstAnswerAfter - this.#firstAnswer : this.until - this.from;
    return {
      opsPerSecond: round((this.#operations * 1000) / Math.max(span, 1)),
      operations: this.#operations,
      errors: this.errors,
      errorsByReason: this.#errors,
      notSent: this.#errors.NOT_SENT ?? 0,
      latencyMs: {
        min: msAt(all, 0),
        mean: all.count === 0 ? 0 : round(all.mean / 1000),
        p50: msAt(all, 50),
        p90: msAt(all, 90),
        p99: msAt(all, 99),
        p999: msAt(all, 99.9),
        max: msAt(all, 100),
      },
      timeline: this.#timeline,
      percentiles: PERCENTILES.map((percentile) => ({ percentile, ms: msAt(all, percentile) })),
    };
  }
}
