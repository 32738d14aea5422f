// One JSON line for each operation, call, denial and management event. Lines are gathered and written together, so
// that the stream keeps up with full load; a crash can lose the last 50 ms of them.

import type { Event } from '../model/events.js';
import { isName } from '../model/names.js';
import type { Identity } from '../model/principals.js';
import { inWords } from '../util/start-error.js';
import { TokenBucket } from '../util/token-bucket.js';
import type { Logging } from './logger.js';
import type { Metrics } from './metrics.js';
import { RotatingFile } from './rotating-file.js';

const FLUSH_MS = 50;
const FLUSH_LINES = 512;
const FILE_BYTES = 256 * 1024 * 1024;
const FILES_KEPT = 7;
/** Refusals of strangers, and for overload, cost their sender nothing, and must not push real records out of the files. */
const REFUSALS_PER_SECOND = 100;

export class AuditStream {
  readonly #file: RotatingFile | null;
  readonly #logging: Logging;
  readonly #metrics: Metrics;
  readonly #anonymous = new TokenBucket(REFUSALS_PER_SECOND);
  readonly #overloads = new TokenBucket(REFUSALS_PER_SECOND);
  #on: boolean;
  #lines: string[] = [];
  #timer: NodeJS.Timeout | undefined;
  #failing = false;
  #last: { facts: unknown[]; text: string } = { facts: [], text: '' };
  #clock = { ms: 0, text: '' };

  constructor(destination: string, logging: Logging, metrics: Metrics) {
    this.#on = destination !== 'off';
    this.#file = this.#on && destination !== '-' ? new RotatingFile(destination, FILE_BYTES, FILES_KEPT) : null;
    this.#logging = logging;
    this.#metrics = metrics;
  }

  #now(): string {
    const ms = Date.now();
    if (ms !== this.#clock.ms) this.#clock = { ms, text: new Date(ms).toISOString() };
    return this.#clock.text;
  }

  /** `action` is an RPC's name or an operation's. Text that is not a well-formed name or id is left out. */
  call(
    principal: Identity | null,
    peer: string,
    action: string,
    key: { name: string; id?: string } | null,
    version: number | undefined,
    outcome: string,
  ): void {
    if (!this.#on) return;
    if (principal ? outcome === 'RSAD_R_OVERLOADED' && !this.#overloads.take() : !this.#anonymous.take()) {
      this.#metrics.auditDropped.flood++;
      return;
    }
    // The operations of a batch mostly differ only in their time, so the last line's text is kept.
    const facts = [principal, peer, action, key?.name, key?.id, version, outcome];
    if (facts.some((fact, i) => fact !== this.#last.facts[i])) {
      const text = JSON.stringify({
        audit: 'call',
        principal: principal?.record.name ?? null,
        peer,
        action: action.charAt(0).toUpperCase() + action.slice(1),
        key: key && isName(key.name) ? key.name : undefined,
        scratch: key?.id && !key.name && isName(key.id) ? key.id : undefined,
        version: version || undefined,
        outcome,
      });
      this.#last = { facts, text };
    }
    this.#add(this.#last.text);
  }

  event(event: Event): void {
    if (this.#on) this.#add(JSON.stringify({ audit: 'change', ...event, outcome: 'ok' }));
  }

  #add(json: string): void {
    this.#lines.push(`{"time":"${this.#now()}",${json.slice(1)}`);
    if (this.#lines.length >= FLUSH_LINES) this.#flush();
    else this.#timer ??= setTimeout(() => this.#flush(), FLUSH_MS).unref();
  }

  /** A failure to write is counted and logged, and does not stop the service. */
  #flush(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    const lines = this.#lines;
    if (lines.length === 0) return;
    this.#lines = [];
    try {
      (this.#file ?? this.#logging).write(`${lines.join('\n')}\n`);
      this.#failing = false;
    } catch (error) {
      this.#metrics.auditDropped.write += lines.length;
      if (!this.#failing) this.#logging.log.error({ error: inWords(error) }, 'cannot write the audit stream');
      this.#failing = true;
    }
  }

  close(): void {
    this.#flush();
    this.#on = false;
    this.#file?.close();
  }
}
