// Initialisation, login and sessions belong to the process, so the threads keep their state in shared memory. Any
// thread may be killed at any moment: every claim therefore runs out by itself.
import type { Handle } from './cryptoki.js';

const GENERATION = 0;
const RESETTING_UNTIL = 1;
const NEXT_RESET = 2;
const LOGIN_UNTIL = 3;
const REFUSED_PIN = 4;
const ACCEPTED_PIN = 5;
const RESETS_USELESS_UNTIL = 6;
const FAILURES = 7;
/** The values of the failure counter's label. */
export const FAILURE_KINDS = ['session', 'probe', 'login', 'unavailable'] as const;
type FailureKind = (typeof FAILURE_KINDS)[number];
const HEADER = FAILURES + FAILURE_KINDS.length;
/** Each seat is the end of its claim, then its session's handle. */
const SEATS = 520;
const RESET_INTERVAL_MS = 2000;
const RESET_WAIT_MS = 1000;
const USELESS_RESET_MS = 30_000;
const EXCLUSIVE_MS = 30_000;

const now = (): bigint => BigInt(Date.now());
const claimOf = (seat: number): number => HEADER + 2 * seat;

export function newSharedState(): SharedArrayBuffer {
  return new SharedArrayBuffer(claimOf(SEATS) * 8);
}

export class SharedState {
  readonly #words: BigInt64Array;

  constructor(memory: SharedArrayBuffer) {
    this.#words = new BigInt64Array(memory);
  }

  /** Rises whenever object handles may have lost their meaning. */
  get generation(): bigint {
    return Atomics.load(this.#words, GENERATION);
  }

  nextGeneration(): void {
    Atomics.add(this.#words, GENERATION, 1n);
  }

  /** A hash of the PIN that the token refused, or 0. */
  get refusedPin(): bigint {
    return Atomics.load(this.#words, REFUSED_PIN);
  }

  set refusedPin(hash: bigint) {
    Atomics.store(this.#words, REFUSED_PIN, hash);
  }

  /** A hash of the PIN that last logged in, or 0. */
  get acceptedPin(): bigint {
    return Atomics.load(this.#words, ACCEPTED_PIN);
  }

  set acceptedPin(hash: bigint) {
    Atomics.store(this.#words, ACCEPTED_PIN, hash);
  }

  countFailure(kind: FailureKind): void {
    Atomics.add(this.#words, FAILURES + FAILURE_KINDS.indexOf(kind), 1n);
  }

  failures(kind: FailureKind): number {
    return Number(Atomics.load(this.#words, FAILURES + FAILURE_KINDS.indexOf(kind)));
  }

  /** Whether a reset has lately failed to mend a vague error. */
  get resetWasUseless(): boolean {
    return this.#isClaimed(RESETS_USELESS_UNTIL);
  }

  noteUselessReset(): void {
    Atomics.store(this.#words, RESETS_USELESS_UNTIL, now() + BigInt(USELESS_RESET_MS));
  }

  #isClaimed(word: number): boolean {
    const until = Atomics.load(this.#words, word);
    return until !== 0n && until > now();
  }

  /** The claim that it replaced (0 if the last holder let go), or null if the word is taken. */
  #tryClaim(word: number, ms: number): bigint | null {
    const old = Atomics.load(this.#words, word);
    if (old !== 0n && old > now()) return null;
    return Atomics.compareExchange(this.#words, word, old, now() + BigInt(ms)) === old ? old : null;
  }

  #pause(): void {
    Atomics.wait(this.#words, GENERATION, this.generation, 2);
  }

  /** A seat is the right to use one session. `abandoned` says that its last user died holding it. */
  takeSeat(ms: number): { seat: number; abandoned: boolean } {
    for (let seat = 0; ; seat = (seat + 1) % SEATS) {
      const old = this.#tryClaim(claimOf(seat), ms);
      if (old === null) continue;
      // Claimed first and checked second, and a reset does the reverse, so one of the two always sees the other.
      if (!this.#isClaimed(RESETTING_UNTIL)) return { seat, abandoned: old !== 0n };
      Atomics.store(this.#words, claimOf(seat), old);
      while (this.#isClaimed(RESETTING_UNTIL)) this.#pause();
      seat = -1;
    }
  }

  leaveSeat(seat: number): void {
    Atomics.store(this.#words, claimOf(seat), 0n);
  }

  sessionAt(seat: number): Handle | null {
    const handle = Atomics.load(this.#words, claimOf(seat) + 1);
    return handle === 0n ? null : Buffer.from(BigInt64Array.of(handle).buffer);
  }

  setSession(seat: number, session: Handle | null): void {
    const word = new BigInt64Array(1);
    if (session) new Uint8Array(word.buffer).set(session);
    Atomics.store(this.#words, claimOf(seat) + 1, word[0] as bigint);
  }

  /** One thread at a time, so that a wrong PIN is tried by one and known to the rest. */
  loggingIn(work: () => void): void {
    while (this.#tryClaim(LOGIN_UNTIL, EXCLUSIVE_MS) === null) this.#pause();
    try {
      work();
    } finally {
      Atomics.store(this.#words, LOGIN_UNTIL, 0n);
    }
  }

  /** Runs `reset` while no thread is inside the module, which would crash. False if it is too soon, or one stays inside. */
  tryReset(reset: () => void): boolean {
    if (
      this.#tryClaim(NEXT_RESET, RESET_INTERVAL_MS) === null ||
      this.#tryClaim(RESETTING_UNTIL, EXCLUSIVE_MS) === null
    )
      return false;
    try {
      const giveUpAt = Date.now() + RESET_WAIT_MS;
      for (let seat = 0; seat < SEATS; seat++) {
        while (this.#isClaimed(claimOf(seat))) {
          if (Date.now() > giveUpAt) return false;
          this.#pause();
        }
      }
      for (let seat = 0; seat < SEATS; seat++) this.setSession(seat, null);
      this.nextGeneration();
      reset();
      return true;
    } finally {
      Atomics.store(this.#words, RESETTING_UNTIL, 0n);
    }
  }
}
