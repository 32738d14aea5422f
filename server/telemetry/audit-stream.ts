// One JSON line for each operation, call, denial and management event. Lines are gathered and written together, so
// that the stream keeps up with full load; a crash can lose the last 50 ms of them.

import type { Logger } from 'pino';
import type { RsaError } from '../../core/index.js';
import { rsaError } from '../../core/internal.js';
import type { Settings } from '../config/settings.js';
import type { Event } from '../model/events.js';
import { isName } from '../model/names.js';
import type { Identity } from '../model/principals.js';
import { inWords } from '../util/start-error.js';
import { TokenBucket } from '../util/token-bucket.js';
import type { Metrics } from './metrics.js';
import { Output, standardError, standardOutput } from './output.js';
import { RotatingFile } from './rotating-file.js';

type AuditSettings = Pick<Settings, 'auditLog' | 'auditRequired'>;

const FLUSH_MS = 50;
const FLUSH_LINES = 512;
const FILE_BYTES = 256 * 1024 * 1024;
const FILES_KEPT = 7;
/** Refusals of strangers, and for overload, cost their sender nothing, and must not push real records out of the files. */
const REFUSALS_PER_SECOND = 100;

/** How long a result waits for its record under --audit-required. */
const CONFIRM_MS = 5000;
const RETRY_MS = 1000;
const CLOSE_MS = 2000;

/** The answer in place of a result whose record could not be written. */
export const UNRECORDED: RsaError = rsaError('RSAD_R_UNAVAILABLE', 'the audit stream cannot be written');

export class AuditStream {
  /** Whether private results must wait for `confirm`. */
  readonly required: boolean;
  readonly #file: RotatingFile | null;
  readonly #output: Output;
  readonly #log: Logger;
  readonly #metrics: Metrics;
  readonly #anonymous = new TokenBucket(REFUSALS_PER_SECOND);
  readonly #overloads = new TokenBucket(REFUSALS_PER_SECOND);
  #on: boolean;
  #lines: string[] = [];
  #waiters: ((written: boolean) => void)[] = [];
  #timer: NodeJS.Timeout | undefined;
  #retry: NodeJS.Timeout | undefined;
  #failing = false;
  /** Records that the output has, and has not yet written. */
  #pending = 0;
  /** Of the records that were lost, how many the stream itself has been told of. */
  #reported = 0;
  #last: { facts: unknown[]; text: string } = { facts: [], text: '' };
  #clock = { ms: 0, text: '' };

  private constructor(settings: AuditSettings, file: RotatingFile | null, log: Logger, metrics: Metrics) {
    this.required = settings.auditRequired;
    this.#on = settings.auditLog !== 'off';
    this.#file = file;
    this.#output = file ? new Output(file) : standardOutput;
    this.#log = log;
    this.#metrics = metrics;
  }

  /** Fails if its file cannot be written. */
  static async open(settings: AuditSettings, log: Logger, metrics: Metrics): Promise<AuditStream> {
    const { auditLog, auditRequired } = settings;
    const policy = { maxBytes: FILE_BYTES, keep: FILES_KEPT, sync: auditRequired };
    const file = ['off', '-'].includes(auditLog) ? null : await RotatingFile.open(auditLog, policy);
    return new AuditStream(settings, file, log, metrics);
  }

  /** From a write that fails or stalls, until one succeeds. */
  get failing(): boolean {
    return this.#failing;
  }

  /** After `close`: a write never returned. */
  get isStuck(): boolean {
    return this.#file !== null && this.#output.isStuck;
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

  /** Calls back once, to say whether the records so far were written. */
  confirm(done: (written: boolean) => void): void {
    if (this.#failing || !this.#on) {
      done(false);
      return;
    }
    this.#waiters.push(done);
    // The results that arrive in one turn of the event loop share a write.
    if (this.#waiters.length === 1) setImmediate(() => this.#flush());
  }

  #stamped(json: string): string {
    return `{"time":"${this.#now()}",${json.slice(1)}`;
  }

  #add(json: string): void {
    this.#lines.push(this.#stamped(json));
    if (this.#lines.length >= FLUSH_LINES) this.#flush();
    else this.#timer ??= setTimeout(() => this.#flush(), FLUSH_MS).unref();
  }

  #flush(): void {
    clearTimeout(this.#timer);
    this.#timer = undefined;
    const count = this.#lines.length;
    const text = count > 0 ? `${this.#lines.join('\n')}\n` : '';
    const waiters = this.#waiters;
    if (count === 0 && waiters.length === 0) return;
    this.#lines = [];
    this.#waiters = [];

    const { auditDropped } = this.#metrics;
    const answer = (written: boolean): void => {
      for (const done of waiters.splice(0)) done(written);
    };
    const stalled = setTimeout(() => {
      this.#fail(new Error('its reader or its disk has stalled'));
      answer(false);
    }, CONFIRM_MS).unref();
    this.#pending += count;
    this.#output.write(text, (error) => {
      clearTimeout(stalled);
      this.#pending -= count;
      if (error) {
        auditDropped.write += count;
        this.#fail(error);
      }
      // Not only this write: a waiter's record may have been in an earlier one.
      answer(!this.#failing);
    });
  }

  /** A failure is logged once, and does not stop the service. */
  #fail(error: unknown): void {
    if (this.#failing) return;
    this.#failing = true;
    this.#log.error({ error: inWords(error) }, 'cannot write the audit stream');
    this.#reportGap();
  }

  /** Tries until the stream takes a line that says how many records it lacks. That also shows that it works again. */
  #reportGap(): void {
    const attempt = (): void => {
      const lost = this.#metrics.auditDropped.write;
      const line = this.#stamped(JSON.stringify({ audit: 'gap', dropped: lost - this.#reported }));
      this.#output.write(`${line}\n`, (error) => {
        if (!error) this.#reported = lost;
        if (this.#reported < this.#metrics.auditDropped.write || error) {
          this.#reportGap();
          return;
        }
        this.#failing = false;
        this.#log.info('the audit stream is written again');
      });
    };
    if (this.#on) this.#retry = setTimeout(attempt, RETRY_MS).unref();
  }

  /** Waits a little for what is not yet written. No scrape will count what is lost now, so standard error does. */
  async close(): Promise<void> {
    if (!this.#on) return;
    this.#flush();
    this.#on = false;
    clearTimeout(this.#retry);
    await this.#output.drain(CLOSE_MS);
    const dropped = this.#pending + this.#metrics.auditDropped.write - this.#reported;
    if (dropped > 0) standardError.write(`${this.#stamped(JSON.stringify({ audit: 'gap', dropped }))}\n`, () => {});
    if (!this.isStuck) await this.#file?.close();
  }
}
