// A sequence of calls. Each runs on core at once, so that later calls can use its result; libcrypto replays them all.
import { spawnSync } from 'node:child_process';
import { dirname } from 'node:path';
import type { Core } from './core-callbacks.js';
import { type Argument, coreCalls } from './core-calls.js';
import type { Key } from './keys.js';

export interface Outcome {
  result: string;
  trace: string;
  /** Each queued error's packed code and text, followed by a semicolon. */
  errors: string;
}

export interface Step {
  line: string;
  /** What is unusual about the call. An intended difference can require it. */
  notes: string[];
  core: Outcome;
}

export type Parts = 'public' | 'd' | 'factors' | 'no d' | 'all';

function formatArgument(value: Argument) {
  if (typeof value === 'bigint') return `0x${value.toString(16)}`;
  return formatResult(value);
}

function formatResult(value: unknown): string {
  if (value === undefined) return 'ok';
  if (value === null) return '-';
  if (Buffer.isBuffer(value)) return `x${value.toString('hex')}`;
  if (typeof value !== 'object') return String(value);
  if ('id' in value) return formatResult(value.id);
  if ('name' in value) return formatResult(value.name);
  return Object.values(value).map(formatResult).join();
}

export class Script {
  readonly steps: Step[] = [];
  readonly #core: Core;
  readonly #side: ReturnType<typeof coreCalls>;
  #notes: string[] = [];

  constructor(core: Core) {
    this.#core = core;
    this.#side = coreCalls(core);
  }

  /** Returns whether core succeeded, and its result. */
  call(name: string, ...args: Argument[]) {
    const { calls, state } = this.#side;
    let [ok, value] = [true, undefined];
    try {
      value = calls[name](...args);
    } catch (error) {
      if (!(error instanceof this.#core.RsaError)) throw error;
      ok = false;
    }
    const randomised = name === 'RSA_public_encrypt' && args[2] !== this.#core.RSA_NO_PADDING;
    const result = ok ? formatResult(randomised ? value.length : value) : 'fail';
    this.steps.push({
      line: [name, ...args.map(formatArgument)].join(' '),
      notes: this.#notes,
      core: { result, trace: state.trace.splice(0).join(' '), errors: this.#drainErrors() },
    });
    return { ok, value };
  }

  #drainErrors() {
    const { ERR_get_error, ERR_reason_error_string } = this.#core;
    let errors = '';
    for (let error = ERR_get_error(); error; error = ERR_get_error()) {
      errors += `${error.toString(16)} ${ERR_reason_error_string(error)};`;
    }
    return errors;
  }

  /** Attaches a note, if there is one, to the calls that `run` makes. */
  noting<T>(note: string | false, run: () => T) {
    const before = this.#notes;
    this.#notes = note ? [...before, note] : before;
    const result = run();
    this.#notes = before;
    return result;
  }

  /** Makes a callback fail or go wrong during `run`. */
  withFault(fault: string, run: () => unknown) {
    this.call('set_fault', fault);
    this.noting(`fault ${fault}`, run);
    this.call('set_fault', 'none');
  }

  setNumbers(rsa: number, key: Key, parts: Parts = 'all') {
    this.call('RSA_set0_key', rsa, key.n, key.e, parts === 'public' || parts === 'no d' ? null : key.d);
    if (parts === 'public' || parts === 'd') return;
    this.call('RSA_set0_factors', rsa, key.p, key.q);
    if (parts === 'factors') return;
    this.call('RSA_set0_crt_params', rsa, key.dmp1, key.dmq1, key.iqmp);
    if (key.extra.length > 0) this.call('RSA_set0_multi_prime_params', rsa, key.extra.length / 3, ...key.extra);
  }

  /** Runs `use` with key 0 holding these numbers. */
  withKey(key: Key, parts: Parts, use: () => unknown) {
    this.call('RSA_new', 0);
    this.setNumbers(0, key, parts);
    use();
    this.call('RSA_free', 0);
  }

  /** What libcrypto does at each step, in a process of its own. */
  replay(driver: string): Outcome[] {
    const { status, signal, stdout, stderr } = spawnSync(driver, {
      input: this.steps.map(({ line }) => `${line}\n`).join(''),
      encoding: 'utf8',
      maxBuffer: 2 ** 26,
      // The machine's configuration and engines must not take part.
      env: { ...process.env, OPENSSL_CONF: '/dev/null', OPENSSL_ENGINES: dirname(driver) },
    });
    const lines = stdout.split('\n').slice(0, -1);
    if (status !== 0) {
      // The usual cause is an earlier call that made a key in core and none in libcrypto.
      const last = this.steps.map(({ line }, at) => `${line} -> ${lines[at]}`).slice(0, lines.length + 1);
      throw new Error(`the driver ended with ${signal ?? stderr} after:\n${last.slice(-5).join('\n')}`);
    }
    return lines.map((line) => {
      const [result, trace, errors] = line.split('|');
      return { result, trace, errors };
    });
  }
}
