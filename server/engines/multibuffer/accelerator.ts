// A worker's use of the kernel: what it is given, how its results are checked, and what follows a failed check.
// Whatever it leaves undone runs on OpenSSL.
import { randomInt } from 'node:crypto';
import type { RSA } from '../../../core/index.js';
import {
  CONFIRMING_ROUNDS,
  completeKey,
  type Material,
  opensslTester,
  type Prepared,
  type PrimeTester,
  passesRound,
} from '../../../core/internal.js';
import { MAX_OPERATIONS, type NativeKernel } from './addon.js';
import { BACK_ENDS, type BackEndName, isKernelSize, kernelShare, type Side } from './back-ends.js';
import { type KernelKey, KernelKeys } from './kernel-keys.js';
import { sieve, testRound } from './primes.js';
import { passesSelfTest } from './self-test.js';
import { addTo, type MultibufferState, pathOf } from './state.js';
import { type Lane, opensslAgrees, operate } from './vectors.js';

/** On average, OpenSSL checks one result in this many. That costs a few percent at most. */
const SAMPLE_EVERY: Record<Side, number> = { private: 32, public: 512 };
/** A composite that was chosen to pass gets through each round with a chance of 1/4. */
const ROUNDS_FOR_SUSPECT_PRIMES = 32;

type Exponentiation = Omit<Prepared<unknown>, 'finish'>;

interface PlacedLane extends Lane {
  readonly rsa: RSA;
  readonly position: number;
}

/** The rounds alternate, so that a composite is found before much time goes into its partner. */
function factorsArePrime(material: Material): boolean {
  const { p, q } = completeKey(material);
  for (let round = 0; round < ROUNDS_FOR_SUSPECT_PRIMES; round++) if (!passesRound(p) || !passesRound(q)) return false;
  return true;
}

/** Runs operations and primality tests on the kernel. */
export class Accelerator {
  readonly #kernel: NativeKernel;
  readonly #state: MultibufferState;
  readonly #backEnd: (typeof BACK_ENDS)[BackEndName];
  readonly #keys: KernelKeys;
  readonly #reportFailure: (cause: string) => void;
  readonly #testedSizes = new Set<number>();
  readonly #untilSample: Record<Side, number> = { private: 0, public: 0 };

  constructor(kernel: NativeKernel, state: MultibufferState, reportFailure: (cause: string) => void) {
    this.#kernel = kernel;
    this.#state = state;
    this.#backEnd = BACK_ENDS[state.backEnd as BackEndName];
    this.#keys = new KernelKeys(kernel);
    this.#reportFailure = reportFailure;
  }

  /** False once any worker has seen it fail. */
  get inUse(): boolean {
    return pathOf(this.#state) === 'kernel';
  }

  /** Wipes the kernel's copy of a key. */
  forget(rsa: RSA): void {
    this.#keys.forget(rsa);
  }

  /** The checked result of each exponentiation, in one call to the kernel. It leaves a gap for each that it did not do. */
  exponentiate(operations: readonly Exponentiation[]): (Buffer | undefined)[] {
    const lanes = this.inUse ? this.#arrange(operations) : [];
    if (lanes.length === 0) return [];
    const outputs = operate(this.#kernel, lanes);

    const results = new Array<Buffer | undefined>(operations.length);
    const done: Record<Side, number> = { private: 0, public: 0 };
    const refuted = new Map<RSA, KernelKey>();
    for (const [i, lane] of lanes.entries()) {
      const output = outputs[i];
      if (!output) {
        refuted.set(lane.rsa, lane.key);
      } else if (this.#passesSample(lane, output)) {
        results[lane.position] = output;
        done[lane.key.side]++;
      } else {
        this.#stop('failed-check', `OpenSSL refuted the result of a ${lane.key.side} operation`);
        return [];
      }
    }
    for (const [rsa, { material }] of refuted) {
      // The CRT needs primes. A caller's key that has none must not cost everyone the kernel.
      if (factorsArePrime(material)) {
        this.#stop('failed-check', 'the public key refuted the result of a private operation');
        return [];
      }
      this.#keys.exclude(rsa);
    }
    addTo(this.#state, 'private', done.private);
    addTo(this.#state, 'public', done.public);
    return results;
  }

  /** Tests candidates of this size in lanes if it can, and otherwise on OpenSSL. */
  testerFor(primeBits: number): PrimeTester {
    const openssl = opensslTester(primeBits);
    if (!this.#runsAt(2 * primeBits)) return openssl;
    const screen = (candidates: readonly bigint[]): boolean[] => {
      if (!this.inUse) return openssl.screen(candidates);
      addTo(this.#state, 'primality', candidates.length);
      return testRound(this.#kernel, candidates, primeBits / 8);
    };
    const confirm = (candidate: bigint): boolean => {
      if (screen(Array(CONFIRMING_ROUNDS).fill(candidate)).includes(false)) return false;
      if (passesRound(candidate)) return true;
      this.#stop('failed-check', 'OpenSSL refuted a prime');
      return false;
    };
    const { width } = this.#backEnd.public;
    return { width, sieve: (candidates, bytes) => sieve(this.#kernel, candidates, bytes), screen, confirm };
  }

  /** Puts operations of one side and size next to each other, and leaves out those that do not pay for their vector. */
  #arrange(operations: readonly Exponentiation[]): PlacedLane[] {
    const groups: Record<Side, Map<number, PlacedLane[]>> = { private: new Map(), public: new Map() };
    operations.slice(0, MAX_OPERATIONS).forEach(({ rsa, purpose, block }, position) => {
      const key = this.#keys.get(rsa, purpose === 'public' ? 'public' : 'private');
      if (!key) return;
      const bySize = groups[key.side];
      if (!bySize.has(key.bytes)) bySize.set(key.bytes, []);
      bySize.get(key.bytes)?.push({ key, block, rsa, position });
    });
    let lanes: PlacedLane[] = [];
    for (const side of ['private', 'public'] as const) {
      for (const [bytes, group] of groups[side]) {
        const share = kernelShare(group.length, this.#backEnd[side], this.#state.force);
        if (share > 0 && this.#runsAt(8 * bytes)) lanes = lanes.concat(group.slice(0, share));
      }
    }
    return this.inUse ? lanes : [];
  }

  /** Runs the self-test at a size's first use. */
  #runsAt(bits: number): boolean {
    if (!isKernelSize(bits) || !this.inUse) return false;
    if (!this.#testedSizes.has(bits)) {
      this.#testedSizes.add(bits);
      if (!passesSelfTest(this.#kernel, bits)) this.#stop('failed-self-test', `its self-test failed at ${bits} bits`);
    }
    return this.inUse;
  }

  /** OpenSSL checks each key's first result, and others at random intervals, so that every lane gets its turn. */
  #passesSample(lane: Lane, output: Buffer): boolean {
    const { key } = lane;
    this.#untilSample[key.side]--;
    if (key.proven && this.#untilSample[key.side] > 0) return true;
    this.#untilSample[key.side] = randomInt(1, 2 * SAMPLE_EVERY[key.side]);
    key.proven = opensslAgrees(lane, output);
    return key.proven;
  }

  #stop(failure: 'failed-self-test' | 'failed-check', cause: string): void {
    addTo(this.#state, failure, 1);
    this.#reportFailure(cause);
  }
}
