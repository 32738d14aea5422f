// What every call goes through before and after its handler, whether it came by gRPC or by the transit API: admission,
// limits, access, records and the drain.
import type { RsaError } from '../../core/index.js';
import type { RpcName } from '../../proto/index.js';
import type { Authenticator, ClientCertificate } from '../access/authenticator.js';
import type { Caller, Principal } from '../access/principal.js';
import {
  authorizeCall,
  authorizeRequest,
  keyNameOf,
  mayReturnPrivateKey,
  RULES,
  type Target,
} from '../access/rules.js';
import { type ExecutorServices, RATE_LIMITED } from '../operations/executor.js';
import { ABANDONED, STOPPING } from '../pool/lane.js';
import type { PlainError } from '../pool/protocol.js';
import { UNRECORDED } from '../telemetry/audit-stream.js';
import { asRsaError } from '../telemetry/internal-error.js';
import { chargeForBytes, headersTurn, type RequestLimits, turnFor } from './costs.js';

/** The parts of the server that every call uses. */
export interface PipelineServices extends Pick<ExecutorServices, 'follower' | 'audit' | 'metrics' | 'log'> {
  readonly authenticator: Authenticator;
}

/** What the wire contract says about each RPC and each error. */
export interface RpcTerms extends RequestLimits {
  /** The name of the error's gRPC status, such as NOT_FOUND. */
  statusOf(error: PlainError): string;
}

/** What a call's headers and connection say about its caller. */
export interface Credentials {
  /** As an Authorization header has it. */
  header: string | undefined;
  certificate: ClientCertificate | undefined;
  /** The caller's address and port. */
  peer: string;
  /** The newest change that the caller has seen on any replica. */
  seen: number;
}

/** A caller whose credential has passed. */
export interface Admission extends Pick<Credentials, 'peer' | 'seen'> {
  principal: Principal;
  /** When the credential runs out, in milliseconds since 1970. */
  until: number;
}

/** Whether, and how long, the caller still waits. */
export interface Waiting {
  readonly cancelled: boolean;
  getDeadline(): Date | number;
}

/** How a call ended: with a reply, or with an error. */
export type Ending<Reply> = { reply: Reply; error?: undefined } | { reply?: undefined; error: RsaError };

function admissionOf(principal: Principal, { certificate, peer, seen }: Credentials): Admission {
  const until = Math.min(principal.record.expiresAt ?? Infinity, certificate?.notAfter ?? Infinity);
  return { principal, until, peer, seen };
}

/** The calls of one listener. Each is first admitted, from its headers, and then run, with its body. */
export class Pipeline {
  readonly #services: PipelineServices;
  readonly #terms: RpcTerms;
  #active = 0;
  #onIdle: (() => void) | undefined;

  constructor(services: PipelineServices, terms: RpcTerms) {
    this.#services = services;
    this.#terms = terms;
  }

  /**
   * Decides from the headers alone whether the body may be read. A token that was seen before is admitted at once,
   * which is the usual case. A refusal has been recorded by the time that the promise rejects.
   */
  admit(rpc: RpcName, credentials: Credentials): Admission | Promise<Admission> {
    const caughtUp = this.#catchUp(credentials.seen);
    const known = caughtUp ? undefined : this.#services.authenticator.peek(credentials.header);
    if (!known?.hasGrants) return this.#admitLater(rpc, credentials, caughtUp);
    try {
      authorizeCall(rpc, known);
      return admissionOf(known, credentials);
    } catch (error) {
      return Promise.reject(this.refuse(rpc, known, credentials.peer, error));
    }
  }

  async #admitLater(rpc: RpcName, credentials: Credentials, caughtUp: Promise<void> | null): Promise<Admission> {
    const { authenticator } = this.#services;
    const { header, certificate, peer } = credentials;
    let principal: Principal | null = null;
    try {
      if (caughtUp) await caughtUp;
      principal = authenticator.peek(header) ?? (await authenticator.authenticate(header, certificate));
      if (!principal.hasGrants) await headersTurn(this.#terms, rpc, principal);
      authorizeCall(rpc, principal);
      return admissionOf(principal, credentials);
    } catch (error) {
      throw this.refuse(rpc, principal, peer, error);
    }
  }

  /** Records a call that goes no further than its headers, and returns the error to answer with. */
  refuse(rpc: RpcName, principal: Principal | null, peer: string, thrown: unknown): RsaError {
    const overLimit = principal !== null && !principal.rate.take();
    const error = this.#errorOf(rpc, overLimit ? RATE_LIMITED : thrown);
    this.#services.audit.call(principal, peer, rpc, null, undefined, error.code);
    this.#count(rpc, principal, peer, error);
    return error;
  }

  /** Runs an admitted call whose body has arrived. `decode` gives the request, with the key that it is about. */
  async run<Request extends Target, Reply>(
    rpc: RpcName,
    { principal, peer, seen }: Admission,
    call: Waiting,
    body: Buffer,
    decode: (rpc: RpcName, body: Buffer) => Request,
    work: (request: Request, caller: Caller) => Reply | Promise<Reply>,
  ): Promise<Ending<Reply>> {
    // The executor counts and records each operation itself.
    const ofOperations = RULES[rpc] === 'operation';
    let request: Request | undefined;
    let ending: Ending<Reply>;
    this.#active++;
    try {
      if (!ofOperations && !principal.rate.take()) throw RATE_LIMITED;
      const turn = turnFor(this.#terms, rpc, principal, body);
      if (turn) await turn;
      // A body may arrive long after its headers, and the credential may have lapsed between them.
      const caughtUp = this.#catchUp(seen);
      if (caughtUp) await caughtUp;
      const lapse = principal.lapse();
      if (lapse) throw lapse;
      if (this.#onIdle) throw STOPPING;
      if (call.cancelled) throw ABANDONED;
      request = decode(rpc, body);
      authorizeRequest(rpc, request, principal);
      const caller = {
        principal,
        peer,
        deadline: Number(call.getDeadline()),
        isGone: () => call.cancelled,
      };
      ending = { reply: await work(request, caller) };
    } catch (thrown) {
      ending = { error: this.#errorOf(rpc, thrown) };
    }
    // Otherwise a caller that tries again would never get out of debt.
    if (ending.error?.code !== RATE_LIMITED.code) chargeForBytes(principal, body.length);
    if (!ofOperations) {
      const key = request ? { name: keyNameOf(rpc, request) ?? '', id: request.key?.id } : null;
      const { keyVersion } = (ending.reply ?? {}) as { keyVersion?: number };
      this.#services.audit.call(principal, peer, rpc, key, keyVersion, ending.error?.code ?? 'ok');
      if (this.#services.audit.required && !ending.error && mayReturnPrivateKey(rpc, ending.reply)) {
        const recorded = await this.isRecorded();
        if (!recorded) ending = { error: UNRECORDED };
      }
    }
    this.#count(rpc, principal, peer, ending.error);
    this.#active--;
    if (this.#active === 0) this.#onIdle?.();
    return ending;
  }

  /** Under --audit-required: waits for the records so far, and counts a result that must be withheld. */
  async isRecorded(): Promise<boolean> {
    const { audit, metrics } = this.#services;
    const written = await new Promise<boolean>((resolve) => audit.confirm(resolve));
    if (!written) metrics.auditWithheld.inc();
    return written;
  }

  /** Refuses new calls, and resolves when every call has been answered. */
  drain(): Promise<void> {
    return new Promise((resolve) => {
      this.#onIdle = resolve;
      if (this.#active === 0) resolve();
    });
  }

  /** Null unless this replica must first catch up with the store. */
  #catchUp(seen: number): Promise<void> | null {
    const { follower } = this.#services;
    return follower?.mustWait(seen) ? follower.admit(seen) : null;
  }

  #errorOf(rpc: RpcName, thrown: unknown): RsaError {
    const { log } = this.#services;
    const error = asRsaError(thrown, log);
    if (error.code.startsWith('RSAD_R_STORE_')) log.error({ rpc, error: error.message }, 'the store failed');
    return error;
  }

  #count(rpc: RpcName, principal: Principal | null, peer: string, error: RsaError | undefined): void {
    const { metrics, log } = this.#services;
    metrics.request(rpc, error ? this.#terms.statusOf(error) : 'OK');
    if (log.isLevelEnabled('debug'))
      log.debug({ rpc, principal: principal?.record.name, peer, outcome: error?.code ?? 'ok' }, 'call');
  }
}
