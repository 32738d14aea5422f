import { hash } from 'node:crypto';
import { LRUCache } from 'lru-cache';
import { rsaError } from '../../core/internal.js';
import { certificateCredential, findPrincipal, tokenCredential } from '../store/principal-rows.js';
import type { Change, Store } from '../store/store.js';
import { Principal } from './principal.js';
import type { Telemetry } from './workload/issuer-keys.js';
import { Workloads } from './workload/workloads.js';

/** What a verified client certificate says. */
export interface ClientCertificate {
  /** Its SPIFFE URI, then its DNS names. */
  identities: string[];
  notAfter: number;
}

const MAX_ACCESS_TOKEN_LENGTH = 512;
const MAX_JWT_LENGTH = 8192;
const NOT_BEARER = `the authorization header is not "Bearer TOKEN", with a token of up to ${MAX_JWT_LENGTH} characters`;

function tokenIn(header: string): string | undefined {
  const token = /^bearer +(\S+)$/i.exec(header)?.[1];
  return token && token.length <= MAX_JWT_LENGTH ? token : undefined;
}

function digestOf(token: string): string {
  return hash('sha256', token, 'base64');
}

/** Turns an access token, a JWT or a certificate into a principal. One that was seen before costs no query. */
export class Authenticator {
  readonly #store: Store;
  readonly #rateLimit: number;
  /** By credential. Only an admin can add one, which bounds it. */
  readonly #principals = new Map<string, Principal>();
  /** Credentials by a plain hash of the token, which is cheaper than the keyed one and keeps no token in memory. */
  readonly #credentials = new LRUCache<string, string>({ max: 10_000 });
  readonly #workloads: Workloads;
  #revocations = 0;

  constructor(store: Store, rateLimit: number, telemetry: Telemetry) {
    this.#workloads = new Workloads(store, rateLimit, telemetry);
    this.#store = store;
    this.#rateLimit = rateLimit;
    store.onChange((change) => this.#onChange(change));
  }

  /** Ends the fetching of issuers' keys. */
  stop(): void {
    this.#workloads.stop();
  }

  #onChange(change: Change): void {
    if (change.kind !== 'principal' && change.kind !== 'all') return;
    this.#revocations++;
    for (const [credential, principal] of this.#principals) {
      const concerned =
        change.kind === 'all' || change.credential === credential || change.name === principal.record.name;
      if (!concerned) continue;
      principal.revoke(change.kind === 'all');
      this.#principals.delete(credential);
    }
  }

  async #find(credential: string): Promise<Principal | null> {
    for (;;) {
      const known = this.#principals.get(credential);
      if (known) return known;
      const revocations = this.#revocations;
      const record = await this.#store.read((reader) => findPrincipal(reader, 'credential', credential));
      if (!record) return null;
      // A revocation that committed during the read may not be in it.
      if (revocations === this.#revocations && !this.#principals.has(credential)) {
        this.#principals.set(credential, new Principal(record, this.#rateLimit, this.#store.clock));
      }
    }
  }

  async #byToken(header: string): Promise<Principal> {
    const token = tokenIn(header);
    if (!token) throw rsaError('RSAD_R_UNAUTHENTICATED', NOT_BEARER);
    const digest = digestOf(token);
    const isJwt = /^ey[\w-]+\.[\w-]+\.[\w-]*$/.test(token);
    const workload = isJwt ? await this.#workloads.authenticate(token, digest) : null;
    if (workload) return workload;
    // An admin token that was provided in a file may look like a JWT.
    const credential = this.#credentials.get(digest) ?? tokenCredential(this.#store.sealer, token);
    const principal = token.length <= MAX_ACCESS_TOKEN_LENGTH ? await this.#find(credential) : null;
    if (!principal) {
      const why = isJwt
        ? 'no registered issuer has the "iss" and "aud" of this JWT'
        : 'the token is not known, or was revoked';
      throw rsaError('RSAD_R_UNAUTHENTICATED', why);
    }
    this.#credentials.set(digest, credential);
    return principal;
  }

  async #byCertificate(certificate: ClientCertificate | undefined): Promise<Principal> {
    if (!certificate) throw rsaError('RSAD_R_UNAUTHENTICATED', 'the call has no token and no client certificate');
    if (Date.now() > certificate.notAfter)
      throw rsaError('RSAD_R_UNAUTHENTICATED', 'the client certificate has expired');
    for (const identity of certificate.identities) {
      const principal = await this.#find(certificateCredential(identity));
      if (principal) return principal;
    }
    throw rsaError('RSAD_R_UNAUTHENTICATED', 'the client certificate belongs to no principal');
  }

  /** The principal of a token that is known and still good, with no waiting. Otherwise `authenticate` has the answer. */
  peek(header: string | undefined): Principal | undefined {
    const token = header && tokenIn(header);
    if (!token) return undefined;
    const digest = digestOf(token);
    const credential = this.#credentials.get(digest);
    const principal = credential ? this.#principals.get(credential) : this.#workloads.peek(digest);
    return principal?.lapse() ? undefined : principal;
  }

  /** A token, where there is one, takes precedence over the connection's certificate. */
  async authenticate(header: string | undefined, certificate: ClientCertificate | undefined): Promise<Principal> {
    const principal = await (header === undefined ? this.#byCertificate(certificate) : this.#byToken(header));
    const lapse = principal.lapse();
    if (lapse) throw lapse;
    return principal;
  }
}
