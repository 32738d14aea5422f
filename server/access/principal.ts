import type { RsaError } from '../../core/index.js';
import { quote, rsaError } from '../../core/internal.js';
import { checkName } from '../model/names.js';
import type { Identity, PrincipalRecord, Requester } from '../model/principals.js';
import type { Clock } from '../store/clock.js';
import { TokenBucket } from '../util/token-bucket.js';
import { type Action, Grants } from './grants.js';
import { Turns } from './turns.js';

export const EXPIRED: RsaError = rsaError('RSAD_R_UNAUTHENTICATED', 'the credential has expired');

/** An authenticated principal. There is one object for each, which its calls and streams share. */
export class Principal implements Identity {
  readonly record: PrincipalRecord;
  readonly grants: Grants;
  readonly rate: TokenBucket;
  /** How to end each of its open streams. */
  readonly streams = new Set<(error: RsaError) => void>();
  readonly turns: Turns;
  waitingWrites = 0;
  #revoked: RsaError | null = null;

  readonly #clock: Pick<Clock, 'now'>;

  /** It expires once either this machine's clock or `clock` says so. */
  constructor(record: PrincipalRecord, rateLimit: number, clock: Pick<Clock, 'now'> = Date) {
    this.#clock = clock;
    this.record = record;
    this.grants = new Grants(record.allow);
    this.rate = new TokenBucket(rateLimit);
    this.turns = new Turns(!this.hasGrants);
  }

  get hasGrants(): boolean {
    return this.record.allow.length > 0;
  }

  /** Why it is no longer accepted, or null. */
  lapse(): RsaError | null {
    if (this.#revoked) return this.#revoked;
    const { expiresAt } = this.record;
    return expiresAt !== null && Math.max(Date.now(), this.#clock.now()) >= expiresAt ? EXPIRED : null;
  }

  /** `perhaps` is for a replica that missed changes: its callers are told to try again, and so to authenticate again. */
  revoke(perhaps: boolean): void {
    this.#revoked = perhaps
      ? rsaError('RSAD_R_UNAVAILABLE', 'the server is reloading its principals')
      : rsaError('RSAD_R_UNAUTHENTICATED', 'the credential was revoked');
    for (const end of this.streams) end(this.#revoked);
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
