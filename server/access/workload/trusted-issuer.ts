// One registered issuer as a running server knows it: its keys, and its principals.
import { setImmediate as nextTurn } from 'node:timers/promises';
import type { Logger } from 'pino';
import { RsaError } from '../../../core/index.js';
import { quote, rsaError } from '../../../core/internal.js';
import type { IssuerRecord, PrincipalRecord } from '../../model/principals.js';
import { openPrincipal, workloadRows } from '../../store/principal-rows.js';
import { type Reader, type Store, unlessDamaged } from '../../store/store.js';
import { TokenBucket } from '../../util/token-bucket.js';
import { Principal } from '../principal.js';
import { type Condition, conditionsOf, meetsAll } from './claims.js';
import { IssuerKeys } from './issuer-keys.js';
import { SharedRead } from './shared-read.js';

/** Anyone can send a JWT that has to be checked. This keeps that to a small share of the main thread. */
const CHECKS_PER_SECOND = 200;
const TOO_MANY = new RsaError('RSAD_R_OVERLOADED', 'overloaded: too many new JWTs name this issuer', {
  retryAfterMs: 250,
});
/** About a millisecond of the main thread. */
const ROWS_PER_TURN = 25;

interface Candidate {
  record: PrincipalRecord;
  conditions: Condition[];
}

async function readCandidates(reader: Reader, issuerId: string): Promise<Candidate[]> {
  const candidates: Candidate[] = [];
  for (const [index, row] of (await workloadRows(reader, issuerId)).entries()) {
    const record = unlessDamaged(() => openPrincipal(reader, row));
    if (record?.workload) candidates.push({ record, conditions: conditionsOf(record.workload.claims) });
    if ((index + 1) % ROWS_PER_TURN === 0) await nextTurn();
  }
  return candidates;
}

/** Turns one issuer's JWTs into principals. */
export class TrustedIssuer {
  readonly record: IssuerRecord;
  readonly keys: IssuerKeys;
  /** Goes up whenever a check that is under way may have gone by something that no longer holds. */
  changes = 0;
  readonly #store: Store;
  readonly #rateLimit: number;
  readonly #checks = new TokenBucket(CHECKS_PER_SECOND);
  readonly #candidates: SharedRead<Candidate[]>;
  /** Those that have called, by id. Only an admin can add one, which bounds it. */
  readonly #principals = new Map<string, Principal>();

  constructor(record: IssuerRecord, store: Store, rateLimit: number, log: Logger) {
    this.record = record;
    this.#store = store;
    this.#rateLimit = rateLimit;
    this.keys = new IssuerKeys(record, log, () => this.recheckAll());
    this.#candidates = new SharedRead(() => store.read((reader) => readCandidates(reader, record.id)));
  }

  /** Its principals are read again when they are next needed. */
  forgetCandidates(): void {
    this.changes++;
    this.#candidates.forget();
  }

  /** Ends the streams and the JWTs of the principal with this name, if it is one of this issuer's. */
  revoke(name: string): void {
    for (const [id, principal] of this.#principals) {
      if (principal.record.name !== name) continue;
      principal.revoke(false);
      this.#principals.delete(id);
    }
  }

  /** Ends every stream, and has every JWT checked again. Callers are told to retry. */
  recheckAll(): void {
    this.changes++;
    for (const principal of this.#principals.values()) principal.revoke(true);
    this.#principals.clear();
  }

  /** The one principal that a JWT stands for. Null if something changed meanwhile, and the check must be repeated. */
  async check(jwt: string): Promise<Principal | null> {
    if (!this.#checks.take()) throw TOO_MANY;
    const { changes } = this;
    const { verifyJwt } = await import('./verify.js');
    const { claims, expiresAt } = await verifyJwt(jwt, this.record, this.keys);
    const candidates = await this.#candidates.get();
    if (changes !== this.changes) return null;
    const [match, other] = candidates.filter(({ conditions }) => meetsAll(claims, conditions));
    if (!match) {
      const subject =
        typeof claims.sub === 'string' ? `, whose "sub" is ${JSON.stringify(claims.sub.slice(0, 300))}` : '';
      throw rsaError('RSAD_R_UNAUTHENTICATED', `no principal has the claims of this JWT${subject}`);
    }
    if (other) {
      const names = `${quote(match.record.name)} and ${quote(other.record.name)}`;
      throw rsaError('RSAD_R_UNAUTHENTICATED', `the JWT matches both ${names}; revoke one of them`);
    }
    const { record } = match;
    const principal = this.#principals.get(record.id) ?? new Principal(record, this.#rateLimit, this.#store.clock);
    this.#principals.set(record.id, principal);
    return principal.until(expiresAt);
  }
}
