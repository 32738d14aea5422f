import type { RsaError } from '../../core/index.js';
import { quote, rsaError } from '../../core/internal.js';
import { checkName } from '../model/names.js';
import type { Identity, PrincipalRecord, Requester } from '../model/principals.js';
import type { Clock } from '../store/clock.js';
import { TokenBucket } from '../util/token-bucket.js';
import { type Action, Grants } from './grants.js';
import { Turns } from './turns.js';

export const EXPIRED: RsaError = rsaError('RSAD_R_UNAUTHENTICATED', 'the credential has expired');

/** What all the calls of one principal have in common, whichever of its JWTs they carry. */
interface Shared {
  readonly grants: Grants;
  readonly rate: TokenBucket;
  readonly streams: Set<(error: RsaError) => void>;
  readonly turns: Turns;
  waitingWrites: number;
  revoked: RsaError | null;
}

function newShared({ allow }: PrincipalRecord, rateLimit: number): Shared {
  return {
    grants: new Grants(allow),
    rate: new TokenBucket(rateLimit),
    streams: new Set(),
    turns: new Turns(allow.length === 0),
    waitingWrites: 0,
    revoked: null,
  };
}

/** An authenticated principal. There is one object for each, which its calls and streams share, or one for each of its JWTs. */
export class Principal implements Identity {
  readonly record: PrincipalRecord;
  readonly grants: Grants;
  readonly rate: TokenBucket;
  /** How to end each of its open streams. */
  readonly streams: Set<(error: RsaError) => void>;
  readonly turns: Turns;
  readonly #shared: Shared;
  readonly #clock: Pick<Clock, 'now'>;

  /** It expires once either this machine's clock or `clock` says so. */
  constructor(
    record: PrincipalRecord,
    rateLimit: number,
    clock: Pick<Clock, 'now'> = Date,
    shared: Shared = newShared(record, rateLimit),
  ) {
    this.#clock = clock;
    this.#shared = shared;
    this.record = record;
    this.grants = shared.grants;
    this.rate = shared.rate;
    this.streams = shared.streams;
    this.turns = shared.turns;
  }

  /** The same principal, with the same limits, for a credential that ends at `time`. Revoking either revokes both. */
  until(time: number): Principal {
    const expiresAt = Math.min(time, this.record.expiresAt ?? time);
    return new Principal({ ...this.record, expiresAt }, this.rate.rate, this.#clock, this.#shared);
  }

  get waitingWrites(): number {
    return this.#shared.waitingWrites;
  }

  set waitingWrites(count: number) {
    this.#shared.waitingWrites = count;
  }

  get hasGrants(): boolean {
    return this.record.allow.length > 0;
  }

  /** Why it is no longer accepted, or null. */
  lapse(): RsaError | null {
    if (this.#shared.revoked) return this.#shared.revoked;
    const { expiresAt } = this.record;
    return expiresAt !== null && Math.max(Date.now(), this.#clock.now()) >= expiresAt ? EXPIRED : null;
  }

  /** `perhaps` is for a replica that missed changes: its callers are told to try again, and so to authenticate again. */
  revoke(perhaps: boolean): void {
    this.#shared.revoked = perhaps
      ? rsaError('RSAD_R_UNAVAILABLE', 'the server is reloading its principals')
      : rsaError('RSAD_R_UNAUTHENTICATED', 'the credential was revoked');
    for (const end of this.streams) end(this.#shared.revoked);
  }

  /** It looks at the name alone, so a denial is the same whether or not the key exists. */
  require(action: Action | 'any', name: string): void {
    if (action !== 'method') checkName(name, 'key');
    if (this.grants.allows(action, name)) return;
    const needed = action === 'jwt' ? '"jwt" or "sign"' : `"${action}"`;
    const lacking = action === 'any' ? 'no grant on' : `no ${needed} grant for`;
    throw rsaError('RSAD_R_PERMISSION_DENIED', `${quote(this.record.name)} has ${lacking} ${quote(name)}`);
  }

  requireAdmin(what: string): void {
    if (!this.grants.admin) throw rsaError('RSAD_R_PERMISSION_DENIED', `${what} needs the admin grant`);
  }
}

/** A requester whose grants can be checked. */
export interface Caller extends Requester {
  readonly principal: Principal;
}
