// One operation on one version of a key: access check, key lookup, policy, queue, worker.

import type { Logger } from 'pino';
import type { RsaError } from '../../core/index.js';
import type { Caller } from '../access/principal.js';
import type { MultibufferState } from '../engines/multibuffer/state.js';
import type { KeyCache } from '../keys/cache.js';
import { checkMayMake, checkUsable, checkUsage } from '../keys/policy.js';
import { checkMayEncrypt, checkPurpose, type ServerPolicy } from '../keys/server-policy.js';
import type { KeyRef, KeySnapshot, LoadedKey } from '../model/loaded-key.js';
import type { OperationWork, Pool } from '../pool/pool.js';
import type { Arguments, Outcome, PlainError } from '../pool/protocol.js';
import type { VectorKind } from '../pool/task-builder.js';
import type { Follower } from '../store/follower.js';
import { asRsaError } from '../telemetry/internal-error.js';
import { isEncryption, withKeysAlgorithm } from './algorithms.js';
import { checkAlgorithm, refuseWeakHash } from './allowed-schemes.js';
import { recoverPrimes, shapeOf } from './key-shapes.js';
import { costOf, type Needs, needsOf, SIGN } from './kinds.js';
import { isPredictable, vectorOf } from './scheduling.js';

/** A JWT, a certificate or a request for one, ready for its signature. */
export interface Document {
  readonly args: Arguments;
  /** How much memory it holds while it is queued. */
  readonly bytes: number;
  finish(signature: Buffer): string;
}

/** One of the eight operations, as a caller asks for it. */
export interface PlainRequest {
  readonly ref: KeyRef | null;
  readonly args: Arguments;
  /** Why the arguments could not be worked out. It is then refused, and recorded like any other. */
  readonly problem?: RsaError;
}

/** A document names the key that signs it, so it is built only once the version is known. */
export interface DocumentRequest {
  readonly ref: KeyRef | null;
  /** For the audit stream. */
  readonly action: string;
  readonly needs: Needs;
  build(key: LoadedKey): Document;
}

/** Anything that the executor runs. */
export type OperationRequest = PlainRequest | DocumentRequest;

/** How an operation ended. */
export interface Answer {
  error: PlainError | RsaError | undefined;
  output: Uint8Array | undefined;
  /** A signed document. */
  text: string | undefined;
  valid: boolean | undefined;
  /** Why a signature is not valid. */
  errors: number[] | undefined;
  /** 0 unless a worker ran it. */
  keyVersion: number;
}

/** The parts of the server that an attempt uses. */
export interface AttemptServices {
  readonly settings: ServerPolicy;
  readonly keys: KeyCache;
  readonly follower: Follower | null;
  readonly pool: Pool;
  readonly multibuffer: MultibufferState;
  readonly log: Logger;
}

/** The answer of an operation that no worker ran. */
export function refusal(error: RsaError): Answer {
  return { error, output: undefined, text: undefined, valid: undefined, errors: undefined, keyVersion: 0 };
}

/** It ends in a callback, not a promise, since it runs a hundred thousand times a second. */
export class Attempt implements OperationWork {
  readonly mergeable = true;
  readonly owner: string;
  readonly queuedAt = performance.now();
  // These six are set when it is queued.
  key!: KeySnapshot;
  args!: Arguments;
  cost = 0;
  predictable = false;
  unusual = false;
  vector: VectorKind | null = null;
  /** Undefined until the key is found. */
  loaded: LoadedKey | undefined;
  needs: Needs = SIGN;
  readonly #services: AttemptServices;
  readonly #onAnswer: (answer: Answer) => void;
  #document: Document | undefined;

  constructor(
    services: AttemptServices,
    readonly caller: Caller,
    readonly request: OperationRequest,
    readonly deadline: number,
    onAnswer: (answer: Answer) => void,
  ) {
    this.#services = services;
    this.owner = caller.principal.record.id;
    this.#onAnswer = onAnswer;
  }

  /** Makes every check, and queues the operation. The pool calls it again after a change that may forbid it. */
  start(): void {
    try {
      this.#checkAccess();
      const { ref } = this.request;
      const atHand = ref && this.#services.keys.peek(ref, this.caller.principal);
      if (atHand) this.#queue(atHand);
      else this.#loadAndQueue().catch((error) => this.fail(error));
    } catch (error) {
      this.fail(error);
    }
  }

  /** Ends it with the worker's outcome. */
  done({ error, output, valid, errors }: Outcome): void {
    const text = output && this.#document?.finish(output as Buffer);
    const keyVersion = this.key.version;
    this.#onAnswer({ error, output: this.#document ? undefined : output, text, valid, errors, keyVersion });
  }

  /** Ends it with no outcome from a worker. */
  fail(error: unknown): void {
    this.#onAnswer(refusal(asRsaError(error, this.#services.log)));
  }

  #checkAccess(): void {
    const { request, caller } = this;
    const problem = caller.principal.lapse() ?? this.#services.follower?.problem();
    if (problem) throw problem;
    if ('problem' in request) throw request.problem;
    this.needs = 'args' in request ? needsOf(request.args) : request.needs;
    if (request.ref?.name) caller.principal.require(this.needs.action, request.ref.name);
  }

  async #loadAndQueue(): Promise<void> {
    const { keys } = this.#services;
    const { principal } = this.caller;
    const restrictionsBefore = keys.restrictions;
    const loaded = await keys.load(this.request.ref, principal);
    // What was read may be from before a change that forbids it.
    if (keys.restrictions !== restrictionsBefore || principal.lapse()) this.start();
    else this.#queue(loaded);
  }

  /** Works out what a worker is to do, and refuses whatever the key or the server does not allow. */
  #checkPolicy(loaded: LoadedKey): void {
    const { request } = this;
    const { record, info } = loaded;
    const { settings } = this.#services;
    checkUsable(record, info);
    if ('args' in request) {
      const namesNoScheme = request.args.padding === 0 && (request.args.hash === 0 || isEncryption(request.args.kind));
      this.args = namesNoScheme ? withKeysAlgorithm(request.args, record) : request.args;
      if (namesNoScheme) this.needs = needsOf(this.args);
    }
    const { usage, version } = this.needs;
    if (usage) {
      checkUsage(record, usage);
      checkPurpose(settings, record);
    }
    if (version !== 'search' && version !== 'given') checkMayMake(record, info, version);
    if (version === 'ciphertext') checkMayEncrypt(settings, record, info);
    if ('build' in request) {
      this.#document = request.build(loaded);
      this.args = this.#document.args;
    }
    checkAlgorithm(record, this.args);
    if (settings.forbidWeakHashes) refuseWeakHash(this.args, this.needs);
  }

  #queue(loaded: LoadedKey): void {
    this.loaded = loaded;
    this.#checkPolicy(loaded);
    const { needs } = this;
    const shape = needs.usage ? shapeOf(loaded) : { snapshot: loaded.snapshot, unusual: false };
    if (!shape) {
      recoverPrimes(this.#services.pool, this.caller, loaded).then(
        () => this.start(),
        (error) => this.fail(error),
      );
      return;
    }

    this.key = shape.snapshot;
    this.unusual = shape.unusual;
    this.cost = costOf(needs, loaded, this.args.input.length + this.args.extra.length + (this.#document?.bytes ?? 0));
    this.predictable = isPredictable(loaded);
    this.vector = vectorOf(this.#services.multibuffer, loaded, needs.usage ? 'private' : 'public');
    this.#services.pool.submit(this);
  }
}
