// Does what falls due: collects scratch keys, destroys deleted ones, rotates, and activates staged versions.
// It sleeps until the next due time, so an idle server stays idle.
import type { Logger } from 'pino';
import { messageOf } from '../../core/internal.js';
import { type Caller, Principal } from '../access/principal.js';
import { claimKey, deleteKey, extendLeases, findKey, keysByDueTime } from '../store/key-rows.js';
import { leaseEnd } from './changes.js';
import { removeAbandoned } from './devices.js';
import { activateStaged, rotateKey } from './rotation.js';
import type { KeyServices } from './services.js';

type SchedulerServices = KeyServices & { readonly log: Logger };

const BATCH = 200;
/** After this long, a key whose work failed, or whose replica died, falls due again. */
const CLAIM_MS = 30_000;
const MAX_SLEEP_MS = 60_000;
const AFTER_CHANGE_MS = 200;
const AFTER_FAILURE_MS = 2000;
const MAX_ROTATIONS = 4;
const SERVER = '(server)';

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

  constructor(services: SchedulerServices) {
    this.#services = services;
    const record = { id: SERVER, name: SERVER, allow: ['admin'], certificate: null, createdAt: 0, expiresAt: null };
    this.#caller = {
      principal: new Principal(record, 1),
      peer: '',
      deadline: Number.POSITIVE_INFINITY,
      isGone: () => this.#stopped,
    };
  }

  start(): void {
    this.#services.store.onChange(() => this.#wakeIn(AFTER_CHANGE_MS));
    this.#wakeIn(0);
  }

  async stop(): Promise<void> {
    this.#stopped = true;
    clearTimeout(this.#timer);
    await this.#round;
  }

  #failed(error: unknown, key?: string | null): void {
    if (!this.#stopped)
      this.#services.log.warn({ key, error: messageOf(error) }, 'scheduled work failed and will be tried again');
  }

  #wakeIn(delay: number): void {
    if (this.#stopped || Date.now() + delay >= this.#wakeAt) return;
    clearTimeout(this.#timer);
    this.#wakeAt = Date.now() + delay;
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
    if (this.#owesGrace)
      await this.#services.store.write((writer) => extendLeases(writer, leaseEnd(this.#services), null));
    this.#owesGrace = false;
    this.#removeObjects();
    const keys = await this.#services.store.read((reader) => keysByDueTime(reader, BATCH));
    const due = keys.filter(({ dueAt }) => dueAt <= Date.now());
    if (due.length === 0) {
      this.#wakeIn(Math.min((keys[0]?.dueAt ?? Number.POSITIVE_INFINITY) - Date.now(), MAX_SLEEP_MS));
      return;
    }
    await this.#collect(due.filter(({ name }) => name === null));
    for (const { id, name } of due)
      if (name !== null && !this.#stopped) await this.#tend(id).catch((error) => this.#failed(error, name));
    this.#wakeIn(AFTER_CHANGE_MS);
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

  async #collect(keys: { id: string; name: string | null }[]): Promise<void> {
    if (keys.length === 0) return;
    await this.#services.store.write(async (writer) => {
      // The claim fails for a key whose lease was renewed since it was read.
      for (const key of keys) if (await claimKey(writer, key.id, Date.now())) await deleteKey(writer, key);
    });
  }

  async #tend(id: string): Promise<void> {
    const { store } = this.#services;
    // Committed alone, so that a key whose record is damaged is put off too.
    if (!(await store.write((writer) => claimKey(writer, id, Date.now() + CLAIM_MS)))) return;
    const key = await store.read((reader) => findKey(reader, 'id', id));
    if (!key?.name) return;
    if (key.deleteAt !== null) {
      await store.write(async (writer) => {
        const deleteAt = (await findKey(writer, 'id', id))?.deleteAt ?? null;
        if (deleteAt === null || deleteAt > Date.now()) return;
        await deleteKey(writer, key);
        writer.events.push({ principal: SERVER, action: 'DestroyKey', key: key.name as string });
      });
    } else if (key.staged) {
      await activateStaged(this.#services, this.#caller, key);
    } else if (key.rotation && key.rotation.nextAt <= Date.now() && !this.#rotating.has(id)) {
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
