// What the multibuffer engine does on this server. The counts are in shared memory, so that a failure in one worker
// stops the kernel in all, and the main thread can report it.
import type { Settings } from '../../config/settings.js';
import { StartError } from '../../util/start-error.js';
import { loadAddon } from './addon.js';
import { BACK_ENDS, type BackEndName, SIZES } from './back-ends.js';

/** The name of the engine and of its method. */
export const MULTIBUFFER = 'multibuffer';

const WHY_OPENSSL = {
  'not-built': 'the kernel was not built',
  'no-avx2': 'this processor has no AVX2 with FMA',
  'failed-self-test': 'the kernel failed its self-test',
  'failed-check': 'a result of the kernel failed its check',
} as const;

/** Whether the kernel runs, or why OpenSSL does. */
export type Path = 'kernel' | keyof typeof WHY_OPENSSL;

const COUNTS = ['private', 'public', 'primality', 'failed-self-test', 'failed-check'] as const;
type Count = (typeof COUNTS)[number];

/** It is plain data, since each worker gets a copy. */
export interface MultibufferState {
  readonly backEnd: BackEndName | null;
  /** The path until something fails. */
  readonly firstPath: Path;
  /** The kernel also serves keys on the built-in method. */
  readonly allKeys: boolean;
  /** It takes part-filled vectors that do not pay. */
  readonly force: boolean;
  readonly counts: BigInt64Array;
}

/** Chooses the back end. One that was asked for by name and cannot run stops the start. */
export function newMultibufferState(
  settings: Pick<Settings, 'multibufferBackEnd' | 'multibufferAllKeys' | 'multibufferForce'>,
): MultibufferState {
  const addon = loadAddon();
  const available = (Object.keys(BACK_ENDS) as BackEndName[]).filter((name) => addon?.[name]);
  const asked = settings.multibufferBackEnd;
  const backEnd = available.find((name) => (asked === 'auto' ? name !== 'model' : name === asked)) ?? null;
  if (!backEnd && asked !== 'auto') {
    const cause = addon ? `this processor runs only ${available.join(', ')}` : WHY_OPENSSL['not-built'];
    throw new StartError(`The multibuffer back end ${asked} cannot be used: ${cause}.`);
  }
  const absence = addon ? 'no-avx2' : 'not-built';
  return {
    backEnd,
    firstPath: backEnd ? 'kernel' : absence,
    allKeys: settings.multibufferAllKeys,
    force: settings.multibufferForce,
    counts: new BigInt64Array(new SharedArrayBuffer(8 * COUNTS.length)),
  };
}

/** Adds to one of the shared counts. */
export function addTo({ counts }: MultibufferState, name: Count, amount: number): void {
  Atomics.add(counts, COUNTS.indexOf(name), BigInt(amount));
}

/** The sum of what all workers have added. */
export function countOf({ counts }: MultibufferState, name: Count): number {
  return Number(Atomics.load(counts, COUNTS.indexOf(name)));
}

/** After a failure, it stays off the kernel until the server restarts. */
export function pathOf(state: MultibufferState): Path {
  if (countOf(state, 'failed-self-test') > 0) return 'failed-self-test';
  return countOf(state, 'failed-check') > 0 ? 'failed-check' : state.firstPath;
}

/** For the list of engines. */
export function describePath(state: MultibufferState): string {
  const path = pathOf(state);
  const sizes = `${SIZES.join(', ')} bits`;
  if (path !== 'kernel') return `${sizes}: OpenSSL (${WHY_OPENSSL[path]})`;
  const { title } = BACK_ENDS[state.backEnd as BackEndName];
  return `${sizes}: the ${title} kernel${state.allKeys ? ', also for keys on the built-in method' : ''}`;
}
