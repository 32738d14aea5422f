import type { Flags } from '../remote.js';

/** What --op accepts. */
export const OPERATIONS = ['sign', 'jwt', 'verify', 'encrypt', 'decrypt', 'keygen'] as const;
/** One of `OPERATIONS`. */
export type OperationName = (typeof OPERATIONS)[number];

/** The parsed flags of `rsad bench`. */
export type BenchFlags = Flags<{
  op: [OperationName, number][];
  padding?: 'pkcs1' | 'pss' | 'oaep';
  bits: number;
  primes: number;
  keys: number;
  method?: string[];
  engine?: string[];
  transport: 'auto' | 'batch' | 'stream' | 'unary' | 'transit' | 'transit-batch';
  transitAddress?: string;
  concurrency?: number[];
  sweep?: boolean;
  rate?: number;
  connections: number;
  duration: number;
  warmup: number;
  workers?: number;
  plugin?: string[];
  baseline?: boolean;
  minOps?: number;
  maxP99?: number;
  maxErrors?: number;
  report?: string;
}>;

/** What runs the keys. Empty for the server's default. */
export interface Subject {
  method?: string;
  engine?: string;
}

/** In milliseconds. */
export type Latencies = Record<'min' | 'mean' | 'p50' | 'p90' | 'p99' | 'p999' | 'max', number>;

/** One measurement. These names are the public shape of --json. */
export interface Run {
  label: string;
  concurrency: number | null;
  rate: number | null;
  /** Calls that succeeded. */
  opsPerSecond: number;
  operations: number;
  errors: number;
  errorsByReason: Record<string, number>;
  /** Calls of an open loop that were due while too many were unanswered. They count as errors. */
  notSent: number;
  latencyMs: Latencies;
  checked: number;
  wrong: number;
  /** To the baseline. */
  ratio: number | null;
  timeline: { second: number; opsPerSecond: number; p99: number }[];
  percentiles: { percentile: number; ms: number }[];
}

/** What `openssl speed` made of the same work. */
export interface Baseline {
  opsPerSecond: number;
  command: string;
  version: string;
}

/** Its own figures are those of the fastest run, of the methods and engines that were asked for. */
export interface Report extends Run {
  work: string;
  server: string;
  machine: string;
  durationSeconds: number;
  baseline: Baseline | null;
  /** What the multibuffer engine runs on, if it was measured. */
  multibuffer: string | null;
  failures: string[];
  runs: Run[];
}
