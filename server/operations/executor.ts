// The one path of every operation, however it arrived: access check, key lookup, policy, queue, worker, records.
import { RsaError, rsaError } from '../../core/errors.js';
import type { Caller } from '../access/principal.js';
import type { KeyRef, LoadedKey } from '../keys/cache.js';
import { checkPrimary, checkUsable, checkUsage } from '../keys/policy.js';
import type { OperationWork } from '../pool/pool.js';
import type { Arguments, KeySnapshot, Outcome, PlainError } from '../pool/protocol.js';
import type { Services } from '../services.js';
import { asRsaError } from '../telemetry/unexpected.js';
import { costOf, type Needs, needsOf } from './kinds.js';

export interface Answer extends Outcome {
  error?: PlainError | RsaError;
  keyVersion: number;
}

/** Bounds what one bad signature or ciphertext costs. Callers name an older version themselves. */
const MAX_VERSIONS_TRIED = 16;
/** What another version of the key could change. */
const WRONG_KEY: ReadonlySet<string> = new Set([
  'RSA_R_OAEP_DECODING_ERROR',
  'RSA_R_DATA_TOO_LARGE_FOR_MODULUS',
  'RSA_R_DATA_GREATER_THAN_MOD_LEN',
]);

export const RATE_LIMITED: RsaError = new RsaError(
  'RSAD_R_OVERLOADED',
  "overloaded: the principal's rate limit was reached",
  { retryAfterMs: 250 },
);

/** Not a spread, which would lose the defaults that a batch's messages have on their prototypes. */
function atVersion({ name, id, revision }: KeyRef, version: number): KeyRef {
  return { name, id, revision, version };
}

/** Callbacks, not promises: this runs tens of thousands of times a second. */
class Execution implements OperationWork {
  readonly mergeable = true;
  readonly owner: string;
  readonly queuedAt = performance.now();
  cost = 0;
  key!: KeySnapshot;
  readonly #services: Services;
  readonly #ref: KeyRef | null;
  readonly #reply: (answer: Answer) => void;
  #needs!: Needs;
  #loaded: LoadedKey | undefined;
  /** While other versions are tried: the primary's answer, the version in hand, and those still to come. */
  #search: { first: Answer; version: number; rest: number[] } | undefined;

  constructor(
    services: Services,
    readonly caller: Caller,
    ref: KeyRef | null,
    readonly args: Arguments,
    readonly deadline: number,
    reply: (answer: Answer) => void,
  ) {
    this.#services = services;
    this.owner = caller.principal.record.id;
    this.#ref = ref;
    this.#reply = reply;
  }

  again(): void {
    const { keys, follower } = this.#services;
    const { principal } = this.caller;
    const ref = this.#search && this.#ref ? atVersion(this.#ref, this.#search.version) : this.#ref;
    try {
      const lapse = principal.lapse() ?? follower?.problem();
      if (lapse) throw lapse;
      this.#needs = needsOf(this.args);
      if (ref?.name) principal.require(this.#needs.action, ref.name);
      const atHand = ref && keys.peek(ref, principal);
      if (atHand) {
        this.#queue(atHand);
        return;
      }
    } catch (error) {
      this.fail(error);
      return;
    }
    const { restrictions } = keys;
    keys
      .load(ref, principal)
      .then((loaded) => (keys.restrictions === restrictions && !principal.lapse() ? this.#queue(loaded) : this.again()))
      .catch((error) => this.fail(error));
  }

  #queue(loaded: LoadedKey): void {
    const { record, info, snapshot } = loaded;
    const { usage, version } = this.#needs;
    this.#loaded = loaded;
    checkUsable(record, info);
    if (usage) checkUsage(record, usage);
    if (version === 'primary') checkPrimary(record, info);
    this.key = snapshot;
    this.cost = costOf(this.#needs, info, this.args);
    this.#services.pool.submit(this);
  }

  fail(error: unknown): void {
    if (this.#search && error instanceof RsaError && error.code === 'RSAD_R_VERSION_RETIRED')
      this.#tryNext(this.#search);
    else this.#finish({ error: asRsaError(error, this.#services.log), keyVersion: 0 });
  }

  done(outcome: Outcome): void {
    const { record, info } = this.#loaded as LoadedKey;
    const answer = Object.assign(outcome, { keyVersion: info.version });
    const wrongKey = outcome.valid === false || (outcome.error !== undefined && WRONG_KEY.has(outcome.error.code));
    if (!wrongKey || this.#needs.version !== 'search' || this.#ref?.version || record.latestVersion === 1) {
      this.#finish(answer);
    } else if (this.#search) {
      this.#tryNext(this.#search);
    } else {
      this.#services.keys.liveVersions(this.#ref as KeyRef, this.caller.principal).then(
        ({ versions }) => {
          const others = versions.map(({ version }) => version).filter((version) => version !== info.version);
          this.#tryNext({ first: answer, version: 0, rest: others.slice(0, MAX_VERSIONS_TRIED - 1) });
        },
        (error) => this.fail(error),
      );
    }
  }

  #tryNext({ first, rest: [version, ...rest] }: { first: Answer; rest: number[]; version: number }): void {
    if (version === undefined) {
      this.#finish(first);
      return;
    }
    this.#search = { first, version, rest };
    this.again();
  }

  #finish(answer: Answer): void {
    const { metrics, audit } = this.#services;
    const outcome = answer.error?.code ?? (answer.valid === false ? 'invalid' : 'ok');
    metrics.operation(this.args.kind, this.#loaded, answer.error?.code, performance.now() - this.queuedAt);
    audit.call(
      this.caller.principal,
      this.caller.peer,
      this.args.kind,
      this.#ref,
      answer.keyVersion || this.#ref?.version,
      outcome,
    );
    this.#reply(answer);
  }
}

export function execute(
  services: Services,
  caller: Caller,
  ref: KeyRef | null,
  args: Arguments,
  timeoutMs: number,
  reply: (answer: Answer) => void,
): void {
  const deadline = timeoutMs ? Math.min(caller.deadline, Date.now() + timeoutMs) : caller.deadline;
  const execution = new Execution(services, caller, ref, args, deadline, reply);
  if (caller.counted || caller.principal.rate.take()) execution.again();
  else execution.fail(RATE_LIMITED);
}

export function executeOne(services: Services, caller: Caller, ref: KeyRef | null, args: Arguments): Promise<Answer> {
  return new Promise((resolve, reject) => {
    execute(services, caller, ref, args, 0, (answer) => {
      const { error } = answer;
      if (!error) resolve(answer);
      else
        reject(error instanceof RsaError ? error : new RsaError(error.code, error.message, { errors: error.errors }));
    });
  });
}

/** A document names the key that signs it, so it is built for one version, and again if a rotation comes between. */
export async function signDocument<T>(
  services: Services,
  caller: Caller,
  ref: KeyRef | null,
  build: (key: LoadedKey) => { args: Arguments; finish(signature: Buffer): T },
): Promise<[T, number]> {
  for (let tries = 0; tries < 3; tries++) {
    const key = await services.keys.load(ref, caller.principal);
    const { args, finish } = build(key);
    try {
      const { output, keyVersion } = await executeOne(
        services,
        caller,
        atVersion(ref as KeyRef, key.info.version),
        args,
      );
      return [finish(output as Buffer), keyVersion];
    } catch (error) {
      if (ref?.version || (error as RsaError).code !== 'RSAD_R_VERSION_NOT_PRIMARY') throw error;
    }
  }
  throw rsaError('RSAD_R_CONFLICT', 'the key kept rotating; try again');
}
