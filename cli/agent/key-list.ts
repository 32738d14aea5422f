// When the agent asks the server for its keys, and what it answers with while the server is away.
import { setTimeout as sleep } from 'node:timers/promises';
import type { Logger } from 'pino';
import { messageOf } from '../../core/internal.js';
import { causeOf } from './log.js';
import type { Offer } from './offer.js';
import type { Link, Upstream } from './upstream.js';
import type { Version } from './versions.js';

/** Between updates that nobody asked for. Each is a line in the server's audit stream. */
const POLL_MS = { usual: 30_000, failing: 1000 };
/** How long a listing waits for the server. With no earlier list to give, it waits longer. */
const PATIENCE_MS = { usual: 2000, first: 8000 };

/** Keeps an `Offer` up to date, with one update at a time. */
export class KeyList {
  readonly #upstream: Upstream;
  readonly #offer: Offer;
  readonly #log: Logger;
  #running: Promise<void> | undefined;
  #runningSince = 0;
  /** The update that starts when the running one ends. */
  #queued: Promise<void> | undefined;
  #timer: NodeJS.Timeout | undefined;
  /** Why the last update failed, or null if it worked. */
  #failure: string | null = null;
  #isConnected = false;
  #loggedFailure: string | undefined;

  constructor(upstream: Upstream, offer: Offer, log: Logger) {
    this.#upstream = upstream;
    this.#offer = offer;
    this.#log = log;
  }

  /** The last list, or null if the server has never answered. */
  get known(): Version[] | null {
    return this.#offer.versions;
  }

  /** For a request that found no list. */
  get whyUnknown(): Error {
    return new Error(`the server has not yet listed the keys: ${this.#failure ?? 'it has not answered'}`);
  }

  /** A list with every change that was made before this call. If the server is slow or away, the last list. */
  async current(): Promise<Version[] | null> {
    const patience = this.known ? PATIENCE_MS.usual : PATIENCE_MS.first;
    // Counted from the start of the running update, so that a silent server does not delay every listing.
    const left = patience - (this.#running ? performance.now() - this.#runningSince : 0);
    const timer = new AbortController();
    await Promise.race([this.update(), sleep(Math.max(left, 0), null, { signal: timer.signal }).catch(() => {})]);
    timer.abort();
    return this.known;
  }

  /** Resolves, and never rejects, once an update that began after this call has ended. */
  update(): Promise<void> {
    if (!this.#running) return this.#start();
    this.#queued ??= this.#running.then(() => {
      this.#queued = undefined;
      return this.#running ?? this.#start();
    });
    return this.#queued;
  }

  /** Call it when the server could not be reached or refused the credential, since either may have been replaced. */
  suspectLink(): void {
    if (this.#failure === null) void this.update();
  }

  #start(): Promise<void> {
    clearTimeout(this.#timer);
    this.#runningSince = performance.now();
    this.#running = this.#run().then(() => {
      this.#running = undefined;
      this.#timer = setTimeout(() => this.update(), this.#failure === null ? POLL_MS.usual : POLL_MS.failing);
    });
    return this.#running;
  }

  async #run(): Promise<void> {
    try {
      if (!this.#isConnected) await this.#upstream.find();
      const { link } = this.#upstream;
      await this.#offer.update(link);
      if (!this.#isConnected) await this.#logPrincipal(link);
      this.#isConnected = true;
      this.#failure = null;
      this.#loggedFailure = undefined;
    } catch (error) {
      this.#isConnected = false;
      this.#failure = messageOf(error);
      // gRPC words the same outage in many ways.
      const cause = causeOf(error);
      const kind = cause.code ?? cause.reason;
      if (kind !== this.#loggedFailure) this.#log.warn(cause, 'cannot list the keys; trying again every second');
      this.#loggedFailure = kind;
    }
  }

  async #logPrincipal({ client, options }: Link): Promise<void> {
    const { name, allow } = await client.whoAmI();
    this.#log.info({ address: options.address, principal: name }, 'connected');
    if (allow.includes('admin'))
      this.#log.warn('the agent is an admin; give it an access token of its own with --token-file');
  }
}
