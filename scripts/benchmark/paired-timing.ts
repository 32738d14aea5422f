// A statistical test for a difference in time between two classes of input, in the manner of dudect.
import { randomInt } from 'node:crypto';
import type { Table } from './tools.js';

/** Beyond this, a difference is taken for real. Chance alone exceeds it about once in 150,000 tests. */
const T_LIMIT = 4.5;
/** The largest differences are interrupts and collections. They are dropped whichever class they favour. */
const KEPT = 0.8;

/** Prepares one sample of a class, and returns the work to time. */
export type TimingClass = (sample: number) => () => unknown;

/** The second class's time less the first's. */
export interface Difference {
  meanNs: number;
  /** Student's t of the mean. */
  t: number;
}

function nanoseconds(work: () => unknown): number {
  const start = process.hrtime.bigint();
  work();
  return Number(process.hrtime.bigint() - start);
}

/** Times `pairs` pairs, each in a random order, so that drift and warm caches favour neither class. */
export function pairedDifference(first: TimingClass, second: TimingClass, pairs: number): Difference {
  const differences = Array.from({ length: pairs }, (_, sample) => {
    const swapped = randomInt(2) === 1;
    const works = (swapped ? [second, first] : [first, second]).map((prepare) => prepare(sample));
    const [earlier = 0, later = 0] = works.map(nanoseconds);
    return swapped ? earlier - later : later - earlier;
  });
  const kept = differences.sort((a, b) => Math.abs(a) - Math.abs(b)).slice(0, pairs * KEPT);
  const meanNs = kept.reduce((sum, value) => sum + value, 0) / kept.length;
  const variance = kept.reduce((sum, value) => sum + (value - meanNs) ** 2, 0) / (kept.length - 1);
  return { meanNs, t: meanNs / Math.sqrt(variance / kept.length) };
}

/** Adds a test's two rows. `leaks` says that the difference was planted, and must be found. */
export function addDifference(table: Table, name: string, { meanNs, t }: Difference, leaks = false): void {
  table.add(`${name}: difference, in ns`, '', meanNs);
  table.add(`${name}: size of t`, `${leaks ? '>' : '<'} ${T_LIMIT}`, Math.abs(t));
}
