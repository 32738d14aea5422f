// One thread's access to the token: sessions, login, and recovery when either is lost.
import { createHash } from 'node:crypto';
import { RsaError } from '../../../core/index.js';
import { decodeText, rsaError } from '../../../core/internal.js';
import { readSmallFile } from '../../util/files.js';
import { inWords } from '../../util/start-error.js';
import { CK, type Cryptoki, type Handle, loadModule, returnValueOf, type Template } from './cryptoki.js';
import { isFault, isLost, isVague, Misconfigured, Missing, ProbeFailed, Unusable } from './faults.js';
import { SharedState } from './shared-state.js';

export interface TokenSetup {
  module: string;
  label: string;
  pinFile: string;
  state: SharedArrayBuffer;
}

const CKF_OS_LOCKING_OK = 0x2;
const CKF_RW_AND_SERIAL_SESSION = 0x6;
const CKF_TOKEN_INITIALIZED = 0x400;
const CKF_USER_PIN_FINAL_TRY_OR_LOCKED = 0x20000 | 0x40000;
const CKS_RW_USER_FUNCTIONS = 3;
const CKU_USER = 1;
const CALL_MS = 60_000;

/** How to run one piece of work in the HSM. */
export interface UseOptions {
  /** How long it may hold its session. */
  ms?: number;
  /** The caller chose the key's size or numbers, so a vague error that a new session repeats is no sign of sickness. */
  callerMayBeAtFault?: boolean;
  /** Ends the message if the HSM refuses the work. */
  advice?: string;
}

export class Token {
  readonly api: Cryptoki;
  readonly label: string;
  readonly #pinFile: string;
  readonly #state: SharedState;
  #mechanisms: ReadonlySet<number> | undefined;

  constructor({ module, label, pinFile, state }: TokenSetup) {
    this.api = loadModule(module);
    this.label = label;
    this.#pinFile = pinFile;
    this.#state = new SharedState(state);
  }

  /** An object handle is good only while this stays the same. */
  get generation(): bigint {
    return this.#state.generation;
  }

  #slot(): Handle {
    try {
      this.api.C_Initialize({ flags: CKF_OS_LOCKING_OK });
    } catch (error) {
      if (returnValueOf(error) !== 'CKR_CRYPTOKI_ALREADY_INITIALIZED')
        throw new Missing(`its module does not initialise (${inWords(error)})`);
    }
    const slots = this.api.C_GetSlotList(true).map((slot) => ({ slot, label: this.#labelAt(slot) }));
    const [match, another] = slots.filter(({ label }) => label === this.label);
    if (another) throw new Misconfigured('several tokens have that label');
    if (match) return match.slot;
    if (slots.some(({ label }) => label === null))
      throw new Missing('no token has that label, though one that cannot be read may be it');
    const others = slots.flatMap(({ label }) => (label ? `"${label}"` : []));
    if (others.length === 0) throw new Missing('no token has that label, and the module shows no other');
    throw new Misconfigured(`no token has that label; the module shows ${others.join(', ')}`);
  }

  /** Empty for a blank token. Null for one that cannot be read, which must not keep the others from being used. */
  #labelAt(slot: Handle): string | null {
    try {
      const { label, flags } = this.api.C_GetTokenInfo(slot);
      const trimmed = label.replace(/[ \0]+$/, '');
      return trimmed === this.label || flags & CKF_TOKEN_INITIALIZED ? trimmed : '';
    } catch {
      return null;
    }
  }

  /** The file is read each time, so that a corrected PIN takes effect with no restart. */
  #logIn(slot: Handle, session: Handle): void {
    if (this.api.C_GetSessionInfo(session).state === CKS_RW_USER_FUNCTIONS) return;
    const pin = decodeText(readSmallFile(this.#pinFile)).split(/[\r\n]/, 1)[0] as string;
    const hash = createHash('sha256').update(pin).digest().readBigInt64BE() | 1n;
    // Not trimmed: a PIN may have spaces, and each guess uses up a try.
    const hint = pin === pin.trim() ? '' : ' (spaces at its ends count as part of it)';
    const refused = `the PIN in ${this.#pinFile} is wrong${hint}, and is not tried again`;
    if (pin === '') throw new Error(`the PIN file ${this.#pinFile} is empty`);
    if (this.#state.refusedPin === hash) throw new Error(refused);
    // This also stops a supervisor that restarts the server from using up the last try.
    if (this.api.C_GetTokenInfo(slot).flags & CKF_USER_PIN_FINAL_TRY_OR_LOCKED) {
      throw new Error("its PIN is locked or on its last try, so log in once with the token's own tool");
    }
    // Marked first, in case this thread dies during the attempt.
    this.#state.refusedPin = hash;
    try {
      this.#state.nextGeneration();
      this.api.C_Login(session, CKU_USER, pin);
    } catch (error) {
      const value = returnValueOf(error) ?? '';
      if (value.startsWith('CKR_PIN_')) {
        this.#state.countFailure('login');
        throw new Error(refused);
      }
      // A token may report a wrong PIN as some other fault, so only one that has worked is tried again after any.
      if (isLost(error) || this.#state.acceptedPin === hash) this.#state.refusedPin = 0n;
      if (value !== 'CKR_USER_ALREADY_LOGGED_IN') throw error;
    }
    this.#state.refusedPin = 0n;
    this.#state.acceptedPin = hash;
  }

  #open(seat: number): Handle {
    this.#state.loggingIn(() => {
      const slot = this.#slot();
      const session = this.api.C_OpenSession(slot, CKF_RW_AND_SERIAL_SESSION);
      this.#state.setSession(seat, session);
      this.#logIn(slot, session);
    });
    return this.#state.sessionAt(seat) as Handle;
  }

  #close(seat: number): void {
    const session = this.#state.sessionAt(seat);
    this.#state.setSession(seat, null);
    // Objects that lived in the session go with it.
    this.#state.nextGeneration();
    try {
      if (session) this.api.C_CloseSession(session);
    } catch {}
  }

  #once<T>(work: (session: Handle) => T, ms: number, needsNewSession: boolean): T {
    const { seat, abandoned } = this.#state.takeSeat(ms);
    let opened = false;
    try {
      if (abandoned || (needsNewSession && this.#state.sessionAt(seat))) this.#close(seat);
      const session = this.#state.sessionAt(seat) ?? this.#open(seat);
      opened = true;
      return work(session);
    } catch (error) {
      if (!opened || isFault(error)) this.#close(seat);
      if (opened || error instanceof Missing) throw error;
      if (!returnValueOf(error)) throw this.giveUp(error);
      throw isFault(error) ? new Missing(inWords(error)) : new Misconfigured(inWords(error));
    } finally {
      this.#state.leaveSeat(seat);
    }
  }

  /** Counts a call that cannot be served, and returns the error for its caller. */
  giveUp(fault: unknown): RsaError {
    this.#state.countFailure('unavailable');
    return new Unusable(this.label, fault);
  }

  #refusal(error: unknown, advice: string): RsaError {
    const answer = returnValueOf(error) ?? 'with an error';
    return rsaError('RSAD_R_METHOD_FAILED', `the token "${this.label}" answered ${answer}${advice}`);
  }

  /** False if it was not done. A restart disturbs every key, and a vague error may be about just one. */
  #restartFor(fault: unknown): boolean {
    if (isVague(fault) && this.#state.resetWasUseless) return false;
    return this.#state.tryReset(() => this.#finalize());
  }

  /** Runs `work` on a logged-in session: if need be again on a new one, and once more after restarting the module. */
  use<T>(work: (session: Handle) => T, options: UseOptions = {}): T {
    const { ms = CALL_MS, callerMayBeAtFault = false, advice = '' } = options;
    let fault: unknown;
    for (const next of ['reopen', 'restart', 'give up']) {
      try {
        return this.#once(work, ms, isVague(fault));
      } catch (error) {
        if (error instanceof RsaError) throw error;
        const isRepeated = isVague(error) && isVague(fault);
        if (!isFault(error) || (callerMayBeAtFault && isRepeated)) throw this.#refusal(error, advice);
        fault = error;
      }
      if (!(fault instanceof Missing)) this.#state.countFailure(fault instanceof ProbeFailed ? 'probe' : 'session');
      if (next !== 'restart') continue;
      const restarted = this.#restartFor(fault);
      if (!restarted) throw this.giveUp(fault);
    }
    if (fault instanceof Missing) fault.confirm?.();
    if (isVague(fault)) this.#state.noteUselessReset();
    throw this.giveUp(fault);
  }

  #finalize(): void {
    try {
      this.api.C_Finalize();
    } catch {}
  }

  has(mechanism: number): boolean {
    this.#mechanisms ??= this.use(() => new Set(this.api.C_GetMechanismList(this.#slot())));
    return this.#mechanisms.has(mechanism);
  }

  /** The token's own attributes, under their names in a URI. */
  describe(): Record<string, string> {
    const { serialNumber, manufacturerID, model } = this.use(() => this.api.C_GetTokenInfo(this.#slot()));
    return { token: this.label, serial: serialNumber.trim(), manufacturer: manufacturerID.trim(), model: model.trim() };
  }

  find(session: Handle, wanted: Template): Handle[] {
    const found: Handle[] = [];
    this.api.C_FindObjectsInit(session, wanted);
    try {
      while (found.length < found.push(...this.api.C_FindObjects(session, 100)));
    } finally {
      this.api.C_FindObjectsFinal(session);
    }
    return found;
  }

  attribute(session: Handle, object: Handle, name: keyof typeof CK): Buffer {
    return this.api.C_GetAttributeValue(session, object, [{ type: CK[name] }])[0]?.value ?? Buffer.alloc(0);
  }
}
