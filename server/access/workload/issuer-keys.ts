// One issuer's public keys, kept fresh. However many JWTs come, there is one fetch at a time, with a rest after it.
import { setTimeout as sleep } from 'node:timers/promises';
import type { JSONWebKeySet } from 'jose';
import type { Logger } from 'pino';
import { RsaError } from '../../../core/index.js';
import { quote } from '../../../core/internal.js';
import type { IssuerRecord } from '../../model/principals.js';
import type { Metrics } from '../../telemetry/metrics.js';
import { inWords } from '../../util/start-error.js';
import { fetchJwks } from './jwks.js';

/** Where an issuer's failures are reported. */
export interface Telemetry {
  log: Logger;
  metrics: Metrics;
}

const COOL_DOWN_MS = 3000;
const REFRESH_MS = 5 * 60_000;
/** How long keys serve after their last fetch, while the issuer is away. */
const KEPT_MS = 24 * 3_600_000;

/** The keys of one issuer, as it is registered now. */
export class IssuerKeys {
  /** Fetches that failed. */
  failures = 0;
  /** Why the latest fetch failed, or null. */
  problem: string | null = null;
  readonly #issuer: IssuerRecord;
  readonly #log: Logger;
  readonly #onWithdrawn: () => void;
  #known: JSONWebKeySet | null;
  #fetchedAt = 0;
  #restsUntil = 0;
  #fetching: Promise<void> | undefined;
  #timer: NodeJS.Timeout | undefined;
  #stopped = false;

  /** `onWithdrawn` hears when a key that was known no longer is. */
  constructor(issuer: IssuerRecord, log: Logger, onWithdrawn: () => void) {
    this.#issuer = issuer;
    this.#log = log;
    this.#onWithdrawn = onWithdrawn;
    this.#known = 'jwks' in issuer.keys ? issuer.keys.jwks : null;
  }

  /** It is the same object until the keys change. Null if there are none to go by. */
  get known(): JSONWebKeySet | null {
    return this.#known;
  }

  stop(): void {
    this.#stopped = true;
    clearTimeout(this.#timer);
  }

  /** The keys, after asking the issuer. If it is away, the error says to try again: the JWT may well be good. */
  async newest(): Promise<JSONWebKeySet> {
    // While it is known to be away, nobody waits out the rest.
    if (this.problem === null || performance.now() >= this.#restsUntil) await this.#refresh();
    if (this.problem === null && this.#known) return this.#known;
    throw new RsaError(
      'RSAD_R_UNAVAILABLE',
      `unavailable: the keys of the issuer ${quote(this.#issuer.name)} cannot be fetched; the server's log says why`,
      { retryAfterMs: 1000 },
    );
  }

  #refresh(): Promise<void> {
    this.#fetching ??= this.#fetch().finally(() => {
      this.#fetching = undefined;
    });
    return this.#fetching;
  }

  async #fetch(): Promise<void> {
    const { name, keys } = this.#issuer;
    if ('jwks' in keys) return;
    const restMs = this.#restsUntil - performance.now();
    if (restMs > 0) await sleep(restMs, undefined, { ref: false });
    try {
      this.#replace(await fetchJwks(keys));
      this.#fetchedAt = performance.now();
      if (this.problem !== null) this.#log.info({ issuer: name }, "the issuer's keys can be fetched again");
      this.problem = null;
    } catch (error) {
      const problem = inWords(error);
      if (problem !== this.problem) this.#log.error({ issuer: name, error: problem }, "cannot fetch the issuer's keys");
      this.problem = problem;
      this.failures++;
      if (performance.now() - this.#fetchedAt > KEPT_MS) this.#replace(null);
    }
    this.#restsUntil = performance.now() + COOL_DOWN_MS;
    clearTimeout(this.#timer);
    if (!this.#stopped) this.#timer = setTimeout(() => this.#refresh(), REFRESH_MS).unref();
  }

  #replace(next: JSONWebKeySet | null): void {
    const textsOf = (set: JSONWebKeySet | null): string[] =>
      (set?.keys ?? []).map((key) => JSON.stringify(key, Object.keys(key).sort()));
    const [before, after] = [textsOf(this.#known), textsOf(next)];
    const isWithdrawn = before.some((key) => !after.includes(key));
    if (!this.#known || !next || isWithdrawn || after.length !== before.length) this.#known = next;
    if (isWithdrawn) this.#onWithdrawn();
  }
}
