// Every label's value comes from the server's own tables or the operator's plugins, never from a caller. The one
// exception is the name of a key that has a certificate, on the metric of its expiry.
import { Counter, exponentialBuckets, Gauge, Registry } from 'prom-client';
import type { LoadedKey } from '../model/loaded-key.js';
import { Histogram, type Series } from './histogram.js';

interface LaneState {
  depth: number;
  busy: number;
  threads: number;
}

const SIZES: ReadonlyMap<number, string> = new Map([1024, 2048, 3072, 4096, 8192].map((bits) => [bits, String(bits)]));
const SECONDS = [0.0005, 0.001, 0.0025, 0.005, 0.01, 0.025, 0.05, 0.1, 0.25, 0.5, 1, 2.5, 10];
const COUNTS = exponentialBuckets(1, 2, 9);

/** What a lane reports of each task. */
export interface LaneMeter {
  started(items: number, waitedMs: number): void;
}

/** The operations that have one set of labels. */
interface Tally {
  labels: Record<string, string>;
  durations: Series;
  errors: Map<string, number>;
}

function labelsOf(operation: string, key: LoadedKey | undefined): Record<string, string> {
  return {
    operation,
    method: key?.record.method ?? 'none',
    bits: key ? (SIZES.get(key.info.bits) ?? 'other') : 'none',
  };
}

export class Metrics {
  readonly registry = new Registry();
  /** Plain numbers, since they change on every operation. They are copied when the metrics are read. */
  readonly keyLookups = { hit: 0, miss: 0 };
  readonly workerKeyLookups = { hit: 0, miss: 0 };
  readonly auditDropped = { write: 0, flood: 0 };
  readonly #lanes = new Map<string, () => LaneState>();
  readonly #busyMs = new Map<string, number>();
  readonly #requests = new Map<string, Map<string, number>>();
  readonly #tallies = new Map<Series, Tally>();
  readonly #talliesOfKey = new WeakMap<LoadedKey, Record<string, Tally>>();
  ready = false;
  staleSeconds = (): number => 0;

  readonly workerRestarts = this.#counter(
    'rsad_worker_restarts_total',
    'Workers that died or hung, and were replaced.',
    ['lane'],
  );
  readonly storeDamage = this.#counter(
    'rsad_store_damage_total',
    'Times that a row failed its authentication, was missing, or disagreed with one that is sealed.',
    [],
  );
  readonly logDropped = this.#counter('rsad_log_dropped_total', 'Log lines that were not written.', []);
  readonly auditWithheld = this.#counter(
    'rsad_audit_withheld_total',
    'Results that --audit-required kept from their callers.',
    [],
  );
  readonly batched = this.#counter(
    'rsad_batched_operations_total',
    "Private operations that a method's batch slot or the kernel did.",
    ['method'],
  );
  readonly batchSize = this.#histogram(
    'rsad_batch_size',
    'Operations in a Batch call or stream message.',
    COUNTS,
  ).series({});
  readonly #operations = this.#histogram(
    'rsad_operation_duration_seconds',
    'Time from the arrival of an operation to its answer, failures included.',
    SECONDS,
  );
  readonly #queueWait = this.#histogram(
    'rsad_queue_wait_seconds',
    'How long the first item of each worker task had waited.',
    SECONDS,
  );
  readonly #taskSize = this.#histogram('rsad_task_size', 'Items merged into one worker task.', COUNTS);

  constructor() {
    this.computed(Counter, 'rsad_requests_total', 'RPCs that ended, by gRPC status.', ['rpc', 'status'], () =>
      [...this.#requests].flatMap(([rpc, byStatus]) =>
        [...byStatus].map(([status, count]): [object, number] => [{ rpc, status }, count]),
      ),
    );
    for (const lane of ['operations', 'slow', 'background']) this.workerRestarts.inc({ lane }, 0);
    this.computed(Counter, 'rsad_audit_dropped_total', 'Audit records that were not written.', ['reason'], () =>
      Object.entries(this.auditDropped).map(([reason, count]) => [{ reason }, count]),
    );
    this.computed(
      Counter,
      'rsad_operation_errors_total',
      'Operations that failed.',
      ['operation', 'method', 'bits', 'reason'],
      () =>
        [...this.#tallies.values()].flatMap(({ labels, errors }) =>
          [...errors].map(([reason, count]): [object, number] => [{ ...labels, reason }, count]),
        ),
    );
    const byLane = (part: keyof LaneState) => (): [object, number][] =>
      [...this.#lanes].map(([lane, state]) => [{ lane }, state()[part]]);
    this.computed(Gauge, 'rsad_queue_depth', 'Items that wait for a worker.', ['lane'], byLane('depth'));
    this.computed(Gauge, 'rsad_workers', 'The most workers that a lane has.', ['lane'], byLane('threads'));
    this.computed(Gauge, 'rsad_workers_busy', 'Workers that have a task now.', ['lane'], byLane('busy'));
    this.computed(Counter, 'rsad_worker_busy_seconds_total', 'Time that workers spent on tasks.', ['lane'], () =>
      [...this.#busyMs].map(([lane, ms]) => [{ lane }, ms / 1000]),
    );
    this.computed(
      Gauge,
      'rsad_store_staleness_seconds',
      "Time since this replica last read a shared store's changes.",
      [],
      () => [[{}, this.staleSeconds()]],
    );
    this.computed(Gauge, 'rsad_ready', '1 while the server is ready for calls.', [], () => [[{}, Number(this.ready)]]);
    this.computed(Counter, 'rsad_key_cache_lookups_total', 'Lookups in the key caches.', ['cache', 'result'], () =>
      Object.entries({ server: this.keyLookups, worker: this.workerKeyLookups }).flatMap(([cache, counts]) =>
        Object.entries(counts).map(([result, count]): [object, number] => [{ cache, result }, count]),
      ),
    );
    // prom-client's own process metrics include an event loop monitor that would wake an idle server 100 times a second.
    this.computed(Counter, 'process_cpu_seconds_total', 'User and system CPU time.', [], () => {
      const { user, system } = process.cpuUsage();
      return [[{}, (user + system) / 1e6]];
    });
    this.computed(Gauge, 'process_resident_memory_bytes', 'Resident memory.', [], () => [
      [{}, process.memoryUsage.rss()],
    ]);
    this.computed(Gauge, 'nodejs_heap_size_used_bytes', "The main thread's heap in use.", [], () => [
      [{}, process.memoryUsage().heapUsed],
    ]);
    this.computed(
      Counter,
      'rsad_main_thread_busy_seconds_total',
      "Time that the main thread's event loop was not idle.",
      [],
      () => [[{}, performance.eventLoopUtilization().active / 1000]],
    );
  }

  #counter(name: string, help: string, labelNames: string[]): Counter {
    return new Counter({ name, help, labelNames, registers: [this.registry] });
  }

  #histogram(name: string, help: string, buckets: number[]): Histogram {
    return new Histogram(name, help, buckets, this.registry);
  }

  /** Adds a metric whose samples are read when it is scraped. */
  computed(
    Kind: typeof Counter | typeof Gauge,
    name: string,
    help: string,
    labelNames: string[],
    read: () => [object, number][],
  ): void {
    const collect = (): void => {
      metric.reset();
      for (const [labels, value] of read()) metric.inc(labels, value);
    };
    const metric = new (Kind as typeof Counter)({ name, help, labelNames, registers: [this.registry], collect });
  }

  /** Adds a metric of one sample, which is read when it is scraped. A name that ends in `_total` is a counter's. */
  watch(name: string, help: string, read: () => number | boolean): void {
    this.computed(name.endsWith('_total') ? Counter : Gauge, name, help, [], () => [[{}, Number(read())]]);
  }

  watchLane(lane: string, state: () => LaneState): LaneMeter {
    this.#lanes.set(lane, state);
    this.#busyMs.set(lane, 0);
    const [sizes, waits] = [this.#taskSize.series({ lane }), this.#queueWait.series({ lane })];
    return {
      started(items, waitedMs) {
        sizes.observe(items);
        waits.observe(waitedMs / 1000);
      },
    };
  }

  /** Counts time that one of a lane's workers spent on a task. */
  addBusyTime(lane: string, ms: number): void {
    this.#busyMs.set(lane, (this.#busyMs.get(lane) ?? 0) + ms);
  }

  /** Counts an RPC that ended. */
  request(rpc: string, status: string): void {
    const byStatus = this.#requests.get(rpc) ?? new Map<string, number>();
    this.#requests.set(rpc, byStatus.set(status, (byStatus.get(status) ?? 0) + 1));
  }

  /** `notAfter` is in milliseconds since 1970. */
  watchCertificate(notAfter: () => number): void {
    this.computed(
      Gauge,
      'rsad_tls_certificate_expiry_timestamp_seconds',
      "When the server's TLS certificate expires.",
      [],
      () => [[{}, notAfter() / 1000]],
    );
  }

  #tally(operation: string, key: LoadedKey | undefined): Tally {
    const known = key && this.#talliesOfKey.get(key);
    if (known?.[operation]) return known[operation];
    const labels = labelsOf(operation, key);
    const durations = this.#operations.series(labels);
    const tally = this.#tallies.get(durations) ?? { labels, durations, errors: new Map() };
    this.#tallies.set(durations, tally);
    if (key) this.#talliesOfKey.set(key, { ...known, [operation]: tally });
    return tally;
  }

  /** `key` is undefined for an operation that was refused before its key was found. */
  operation(operation: string, key: LoadedKey | undefined, reason: string | undefined, ms: number): void {
    const { durations, errors } = this.#tally(operation, key);
    durations.observe(ms / 1000);
    if (reason) errors.set(reason, (errors.get(reason) ?? 0) + 1);
  }
}
