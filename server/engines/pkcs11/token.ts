// One thread's access to the token: sessions, login, and recovery when either is lost.
import { createHash } from 'node:crypto';
import { RsaError } from '../../../core/index.js';
import { decodeText, rsaError } from '../../../core/internal.js';
import { readSmallFile } from '../../util/files.js';
import { inWords } from '../../util/start-error.js';
import { CK, type Cryptoki, type Handle, loadModule, returnValueOf, type Template } from './cryptoki.js';
import { SharedState } from './shared-state.js';

export interface TokenSetup {
  module: string;
  label: string;
  pinFile: string;
  state: SharedArrayBuffer;
}

const CKF_OS_LOCKING_OK = 0x2;
const CKF_RW_AND_SERIAL_SESSION = 0x6;
const CKF_USER_PIN_FINAL_TRY_OR_LOCKED = 0x20000 | 0x40000;
const CKS_RW_USER_FUNCTIONS = 3;
const CKU_USER = 1;
const CALL_MS = 60_000;

/** What a new session, a new login or a fresh start of the module may mend. */
export const LOST =
  /^CKR_(SESSION_|DEVICE_|TOKEN_NOT_|SLOT_ID_|USER_NOT_LOGGED_IN|CRYPTOKI_NOT_|(KEY|OBJECT)_HANDLE_INVALID|OPERATION_(ACTIVE|NOT_))/;

/** The token, or something that should be in it, cannot be seen. A fresh start of the module may find it. */
export class Missing extends Error {
  /** Called if a fresh start did not. */
  confirm?: () => void;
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
    const slots = this.api
      .C_GetSlotList(true)
      .filter((slot) => this.api.C_GetTokenInfo(slot).label.replace(/[ \0]+$/, '') === this.label);
    if (slots.length !== 1)
      throw new Missing(slots.length ? 'several tokens have that label' : 'no token has that label');
    return slots[0] as Handle;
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
      if (value.startsWith('CKR_PIN_')) throw new Error(refused);
      // A token may report a wrong PIN as some other fault, so only one that has worked is tried again after any.
      if (LOST.test(value) || this.#state.acceptedPin === hash) this.#state.refusedPin = 0n;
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

  #once<T>(work: (session: Handle) => T, ms: number): T {
    const { seat, abandoned } = this.#state.takeSeat(ms);
    let opened = false;
    try {
      if (abandoned) this.#close(seat);
      const session = this.#state.sessionAt(seat) ?? this.#open(seat);
      opened = true;
      return work(session);
    } catch (error) {
      if (!opened || error instanceof Missing || LOST.test(returnValueOf(error) ?? '')) this.#close(seat);
      if (opened || error instanceof Missing) throw error;
      throw returnValueOf(error) ? new Missing(inWords(error)) : this.unavailable(error);
    } finally {
      this.#state.leaveSeat(seat);
    }
  }

  unavailable(error: unknown): RsaError {
    return rsaError('RSAD_R_UNAVAILABLE', `the token "${this.label}" cannot be used: ${inWords(error)}`);
  }

  /** Runs `work` on a logged-in session: if need be again on a new one, and once more after restarting the module. */
  use<T>(work: (session: Handle) => T, ms: number = CALL_MS): T {
    for (let tries = 1; ; tries++) {
      try {
        return this.#once(work, ms);
      } catch (error) {
        if (error instanceof RsaError) throw error;
        if (!(error instanceof Missing) && !LOST.test(returnValueOf(error) ?? '')) {
          throw rsaError(
            'RSAD_R_METHOD_FAILED',
            `the token "${this.label}" answered ${returnValueOf(error) ?? 'with an error'}`,
          );
        }
        if (tries > 2 && error instanceof Missing) error.confirm?.();
        if (tries > 2 || (tries === 2 && !this.#state.tryReset(() => this.#finalize()))) throw this.unavailable(error);
      }
    }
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
