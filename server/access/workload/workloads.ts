// Authenticates JWTs. One that was seen before costs what an access token does: a hash and a look-up.
import { isDeepStrictEqual } from 'node:util';
import { LRUCache } from 'lru-cache';
import { Counter, Gauge } from 'prom-client';
import { RsaError } from '../../../core/index.js';
import { rsaError } from '../../../core/internal.js';
import type { IssuerRecord } from '../../model/principals.js';
import { listIssuers } from '../../store/issuer-rows.js';
import type { Change, Store } from '../../store/store.js';
import { EXPIRED, type Principal } from '../principal.js';
import type { IssuerKeys, Telemetry } from './issuer-keys.js';
import { SharedRead } from './shared-read.js';
import { TrustedIssuer } from './trusted-issuer.js';

const MAX_ACCEPTED = 10_000;
const MAX_REFUSED = 1000;
/** So that a workload which repeats a refused JWT does not use up its issuer's checks. */
const REFUSED_MS = 1000;

/** The registered issuers, and the JWTs that have been checked. JWTs are kept only as digests. */
export class Workloads {
  readonly #store: Store;
  readonly #rateLimit: number;
  readonly #telemetry: Telemetry;
  readonly #records: SharedRead<IssuerRecord[]>;
  /** Those that a JWT has named, by id. */
  readonly #issuers = new Map<string, TrustedIssuer>();
  readonly #accepted = new LRUCache<string, Principal>({ max: MAX_ACCEPTED });
  readonly #refused = new LRUCache<string, RsaError>({ max: MAX_REFUSED, ttl: REFUSED_MS });
  readonly #checking = new Map<string, Promise<Principal | null>>();
  /** Counts the changes to issuers. */
  #changes = 0;
  /** The list that `#issuers` was last held against. */
  #compared: IssuerRecord[] = [];

  constructor(store: Store, rateLimit: number, telemetry: Telemetry) {
    this.#store = store;
    this.#rateLimit = rateLimit;
    this.#telemetry = telemetry;
    this.#records = new SharedRead(() => store.read(listIssuers));
    store.onChange((change) => this.#onChange(change));
    const byIssuer = (read: (keys: IssuerKeys) => number) => (): [object, number][] =>
      [...this.#issuers.values()].map(({ record, keys }) => [{ issuer: record.name }, read(keys)]);
    telemetry.metrics.computed(
      Counter,
      'rsad_issuer_fetch_failures_total',
      "Fetches of an issuer's keys that failed.",
      ['issuer'],
      byIssuer(({ failures }) => failures),
    );
    telemetry.metrics.computed(
      Gauge,
      'rsad_issuer_failing',
      "1 if the latest fetch of an issuer's keys failed.",
      ['issuer'],
      byIssuer(({ problem }) => Number(problem !== null)),
    );
  }

  stop(): void {
    for (const { keys } of this.#issuers.values()) keys.stop();
  }

  #drop(issuer: TrustedIssuer): void {
    issuer.keys.stop();
    issuer.recheckAll();
    this.#issuers.delete(issuer.record.id);
  }

  #onChange(change: Change): void {
    if (change.kind !== 'all' && change.kind !== 'issuer' && change.kind !== 'principal') return;
    this.#refused.clear();
    // A check that began before the change must not answer a call that comes after it.
    this.#checking.clear();
    if (change.kind === 'all' || (change.kind === 'issuer' && change.restricts)) {
      this.#changes++;
      this.#records.forget();
    }
    // A JWT that matched one principal may now match the new one too.
    if (change.kind === 'issuer' && !change.restricts) this.#accepted.clear();
    for (const issuer of this.#issuers.values()) {
      if (change.kind === 'issuer' && change.id !== issuer.record.id) continue;
      issuer.forgetCandidates();
      if (change.kind === 'principal') issuer.revoke(change.name);
      // Its keys stay, in case it is unchanged and away.
      else if (change.kind === 'all') issuer.recheckAll();
      else if (change.restricts) this.#drop(issuer);
    }
  }

  /** For a replica that has missed changes. */
  #dropOutdated(records: IssuerRecord[]): void {
    this.#compared = records;
    for (const issuer of this.#issuers.values())
      if (!records.some((record) => isDeepStrictEqual(record, issuer.record))) this.#drop(issuer);
  }

  async #check(jwt: string, digest: string): Promise<Principal | null> {
    // Loaded late, so that a server which sees no JWT starts without jose.
    const { unverifiedClaims } = await import('./verify.js');
    const { iss, aud, exp } = unverifiedClaims(jwt) ?? {};
    const audiences = [aud].flat();
    for (;;) {
      const changes = this.#changes;
      const records = await this.#records.get();
      if (changes !== this.#changes) continue;
      if (records !== this.#compared) this.#dropOutdated(records);
      const [record, other] = records.filter(({ issuer, audience }) => issuer === iss && audiences.includes(audience));
      if (!record) return null;
      if (other) throw rsaError('RSAD_R_UNAUTHENTICATED', 'the JWT has the audiences of two registered issuers');
      if (typeof exp === 'number' && exp * 1000 <= Date.now()) throw EXPIRED;
      const issuer =
        this.#issuers.get(record.id) ?? new TrustedIssuer(record, this.#store, this.#rateLimit, this.#telemetry.log);
      this.#issuers.set(record.id, issuer);
      const principal = await issuer.check(jwt);
      if (!principal) continue;
      this.#accepted.set(digest, principal);
      return principal;
    }
  }

  /** The principal of a JWT that has been accepted, which may have lapsed since. */
  peek(digest: string): Principal | undefined {
    return this.#accepted.get(digest);
  }

  /** Null if the JWT names no registered issuer. Calls that carry the same one share its check. */
  async authenticate(jwt: string, digest: string): Promise<Principal | null> {
    const known = this.#accepted.get(digest);
    const lapse = known?.lapse();
    if (known && (!lapse || lapse === EXPIRED)) return known;
    const refusal = this.#refused.get(digest);
    if (refusal) throw refusal;
    const shared = this.#checking.get(digest);
    if (shared) return shared;
    const check = this.#check(jwt, digest);
    this.#checking.set(digest, check);
    try {
      return await check;
    } catch (error) {
      const isCurrent = this.#checking.get(digest) === check;
      if (isCurrent && error instanceof RsaError && error.code === 'RSAD_R_UNAUTHENTICATED')
        this.#refused.set(digest, error);
      throw error;
    } finally {
      if (this.#checking.get(digest) === check) this.#checking.delete(digest);
    }
  }
}
