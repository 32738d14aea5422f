// Does what falls due: collects scratch keys, destroys deleted ones, rotates, and activates staged versions.
// It sleeps until the next due time, so an idle server stays idle.

import type { Logger } from 'pino';
import { messageOf } from '../../core/internal.js';
import { type Caller, Principal } from '../access/principal.js';
import { SERVER } from '../model/events.js';
import type { KeyRecord } from '../model/key-records.js';
import type { Follower } from '../store/follower.js';
import { claimKey, deleteKey, findKey } from '../store/key-rows.js';
import { nextScratchKeyDue, putOffScratchKeys } from '../store/lease-rows.js';
import { nullIfDamaged } from '../store/store.js';
import type { Metrics } from '../telemetry/metrics.js';
import { CertificateExpiries } from './certificate-expiries.js';
import { leaseEnd } from './changes.js';
import { collectScratchKeys } from './collect-scratch.js';
import { removeAbandoned } from './devices.js';
import { dueAt, lifeCycleState } from './policy.js';
import { rotateKey } from './rotation.js';
import { conflictOf } from './server-policy.js';
import type { KeyServices } from './services.js';
import { checkEverything, readAllKeys } from './survey.js';
import { Timetable } from './timetable.js';
import { activateStaged } from './versions.js';

type SchedulerServices = KeyServices & {
  readonly log: Logger;
  readonly follower: Follower | null;
  readonly metrics: Metrics;
};

/** After this long, a key whose work failed, or whose replica died, falls due again. */
const CLAIM_MS = 30_000;
const MAX_SLEEP_MS = 60_000;
const AFTER_CHANGE_MS = 200;
const AFTER_FAILURE_MS = 2000;
const SURVEY_MS = 3_600_000;
const MAX_ROTATIONS = 4;
const MAX_KEYS_LOGGED = 50;

export class Scheduler {
  readonly #services: SchedulerServices;
  readonly #caller: Caller;
  readonly #rotating = new Set<string>();
  #timer: NodeJS.Timeout | undefined;
  #wakeAt = Number.POSITIVE_INFINITY;
  #round: Promise<void> = Promise.resolve();
  #stopped = false;
  /** Clients cannot renew their leases while the server or the database is down, so each gets a whole one after that. */
  #owesGrace = true;
  #removing = false;
  readonly #timetable: Timetable;
  readonly #expiries: CertificateExpiries;
  #surveyAt = 0;
  #surveying = false;

  constructor(services: SchedulerServices) {
    this.#services = services;
    this.#timetable = new Timetable(services.store);
    this.#expiries = new CertificateExpiries(services.store, services.metrics);
    const record = { id: SERVER, name: SERVER, allow: ['admin'], certificate: null, createdAt: 0, expiresAt: null };
    this.#caller = {
      principal: new Principal(record, 1),
      peer: '',
      deadline: Number.POSITIVE_INFINITY,
      isGone: () => this.#stopped,
    };
  }

  start(): void {
    this.#services.store.onChange(({ kind }) => {
      if (kind === 'all') this.#surveyAt = 0;
      this.#wakeIn(AFTER_CHANGE_MS);
    });
    this.#wakeIn(0);
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    clearTimeout(this.#timer);
    await this.#round;
  }

  #now(): number {
    return this.#services.store.clock.agreed();
  }

  #failed(error: unknown, key?: string | null): void {
    if (!this.#stopped)
      this.#services.log.warn({ key, error: messageOf(error) }, 'scheduled work failed and will be tried again');
  }

  #wakeIn(delay: number): void {
    if (this.#stopped || performance.now() + delay >= this.#wakeAt) return;
    clearTimeout(this.#timer);
    this.#wakeAt = performance.now() + delay;
    this.#timer = setTimeout(() => {
      this.#wakeAt = Number.POSITIVE_INFINITY;
      this.#round = this.#round
        .then(() => this.#runDue())
        .catch((error) => {
          this.#failed(error);
          this.#owesGrace = true;
          this.#wakeIn(AFTER_FAILURE_MS);
        });
    }, delay).unref();
  }

  async #runDue(): Promise<void> {
    if (this.#stopped) return;
    const { store, follower } = this.#services;
    const problem = follower?.problem();
    if (problem) throw problem;
    if (this.#owesGrace) await store.write((writer) => putOffScratchKeys(writer, leaseEnd(this.#services)));
    this.#owesGrace = false;
    this.#removeObjects();
    if (performance.now() >= this.#surveyAt && !this.#surveying) void this.#survey();

    const scratchDue = (await store.read(nextScratchKeyDue)) ?? Number.POSITIVE_INFINITY;
    if (scratchDue <= this.#now())
      await store.write((writer) => collectScratchKeys(writer, this.#now(), leaseEnd(this.#services)));
    await this.#timetable.refresh();
    for (const id of this.#timetable.look().due) if (!this.#stopped) await this.#tend(id);
    await this.#expiries.refresh();
    const { due, next } = this.#timetable.look();
    this.#wakeIn(
      due.length > 0
        ? AFTER_CHANGE_MS
        : Math.max(Math.min(scratchDue - this.#now(), next - this.#now(), MAX_SLEEP_MS), 0),
    );
  }

  /** Beside the other work, since a large store takes seconds. */
  async #survey(): Promise<void> {
    this.#surveying = true;
    this.#surveyAt = performance.now() + SURVEY_MS;
    try {
      const conflicts: string[] = [];
      const notice = (key: KeyRecord): void => {
        this.#timetable.notice(key);
        this.#expiries.notice(key);
        const setting = conflictOf(this.#services.settings, key);
        if (setting && lifeCycleState(key) === 'enabled') conflicts.push(`${key.name} (${setting})`);
      };
      await readAllKeys(this.#services, notice, () => this.#stopped);
      if (conflicts.length > 0) {
        const details = { count: conflicts.length, keys: conflicts.slice(0, MAX_KEYS_LOGGED) };
        this.#services.log.warn(details, "some stored keys are held back by the server's policy");
      }
      this.#wakeIn(0);
      if (!this.#stopped) await checkEverything(this.#services.store);
    } catch (error) {
      this.#failed(error);
      this.#surveyAt = 0;
      this.#wakeIn(AFTER_FAILURE_MS);
    } finally {
      this.#surveying = false;
    }
  }

  /** Beside the other work, since a device may be slow or away. */
  #removeObjects(): void {
    if (this.#removing) return;
    this.#removing = true;
    removeAbandoned(this.#services, this.#caller)
      .then(
        (more) => more && this.#wakeIn(AFTER_CHANGE_MS),
        (error) => this.#failed(error),
      )
      .finally(() => {
        this.#removing = false;
      });
  }

  async #tend(id: string): Promise<void> {
    const { store } = this.#services;
    const key = await store.read((reader) => findKey(reader, 'id', id)).catch(nullIfDamaged);
    const isDue = key !== null && (dueAt(key) ?? Number.POSITIVE_INFINITY) <= this.#now();
    const claimed = isDue && (await store.write((writer) => claimKey(writer, id, store.clock.now(), CLAIM_MS)));
    // Unless the key changes first, which is how the work ends.
    this.#timetable.set(id, key, isDue ? this.#now() + (claimed ? CLAIM_MS : CLAIM_MS / 10) : 0);
    if (key && claimed) await this.#doWhatIsDue(key).catch((error) => this.#failed(error, key.name));
  }

  async #doWhatIsDue(key: KeyRecord): Promise<void> {
    const { store } = this.#services;
    const { id } = key;
    if (!key.name) return;
    if (key.deleteAt !== null) {
      await store.write(async (writer) => {
        const deleteAt = (await findKey(writer, 'id', id))?.deleteAt ?? null;
        if (deleteAt === null || deleteAt > this.#now()) return;
        await deleteKey(writer, key);
        writer.events.push({ principal: SERVER, action: 'DestroyKey', key: key.name as string });
      });
    } else if (key.staged) {
      await activateStaged(this.#services, this.#caller, key);
    } else if (key.rotation && key.rotation.nextAt <= this.#now() && !this.#rotating.has(id)) {
      // Generation takes long, so it runs beside the other work. A few at a time leaves room for callers' own.
      const lane = `rotation ${Number.parseInt(id.slice(0, 4), 16) % MAX_ROTATIONS}`;
      const rotation = { name: key.name, staged: key.jwks, requestId: '', scheduledFor: key.rotation.nextAt };
      this.#rotating.add(id);
      this.#services.locks
        .run(lane, () => rotateKey(this.#services, this.#caller, rotation))
        .catch((error) => this.#failed(error, key.name))
        .finally(() => this.#rotating.delete(id));
    }
  }
}
