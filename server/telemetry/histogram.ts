// prom-client's Histogram checks and hashes its labels at each observation, which takes a tenth of the main thread's
// time under load. This one counts in plain arrays, and gives the registry the same samples.
import type { Registry } from 'prom-client';

type Labels = Record<string, string>;

interface Sample {
  metricName: string;
  labels: Record<string, string | number>;
  value: number;
}

export class Series {
  readonly #bounds: readonly number[];
  readonly #counts: number[];
  #sum = 0;

  constructor(bounds: readonly number[]) {
    this.#bounds = [...bounds, Number.POSITIVE_INFINITY];
    this.#counts = this.#bounds.map(() => 0);
  }

  observe(value: number): void {
    let bucket = 0;
    while (value > (this.#bounds[bucket] as number)) bucket++;
    (this.#counts[bucket] as number)++;
    this.#sum += value;
  }

  samples(name: string, labels: Labels): Sample[] {
    let total = 0;
    const buckets = this.#bounds.map((bound, i) => {
      total += this.#counts[i] as number;
      const le = Number.isFinite(bound) ? bound : '+Inf';
      return { metricName: `${name}_bucket`, labels: { le, ...labels }, value: total };
    });
    return [
      ...buckets,
      { metricName: `${name}_sum`, labels, value: this.#sum },
      { metricName: `${name}_count`, labels, value: total },
    ];
  }
}

export class Histogram {
  readonly type = 'histogram';
  readonly #series = new Map<string, [Labels, Series]>();

  constructor(
    readonly name: string,
    readonly help: string,
    readonly bounds: readonly number[],
    registry: Registry,
  ) {
    registry.registerMetric(this as never);
  }

  /** Whoever observes often keeps the result. */
  series(labels: Labels): Series {
    const id = JSON.stringify(labels);
    if (!this.#series.has(id)) this.#series.set(id, [labels, new Series(this.bounds)]);
    return (this.#series.get(id) as [Labels, Series])[1];
  }

  get(): { name: string; help: string; type: string; values: Sample[] } {
    const { name, help, type } = this;
    const values = [...this.#series.values()].flatMap(([labels, series]) => series.samples(name, labels));
    return { name, help, type, values };
  }
}
