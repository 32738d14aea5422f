import { join } from 'node:path';
import { ROOT } from './requires.js';

export const PLUGIN = join(ROOT, 'test/support/plugin.js');

/** `core` with the client's shape, so that one suite can drive both. */
export function asAsync(core) {
  const wrap = (value) => (typeof value === 'function' ? async (...args) => value(...args) : value);
  return Object.fromEntries(Object.entries(core).map(([name, value]) => [name, wrap(value)]));
}

export async function keyFromNumbers(api, { n, e, d, p, q, dmp1, dmq1, iqmp }) {
  const rsa = await api.RSA_new();
  await api.RSA_set0_key(rsa, n, e, d ?? null);
  if (p) await api.RSA_set0_factors(rsa, p, q);
  if (iqmp) await api.RSA_set0_crt_params(rsa, dmp1, dmq1, iqmp);
  return rsa;
}

/** A digest that puts the test plugin's "moody" method in a mood: 1 throws, 2 exits, 3 hangs, 4 and 5 are slow. */
export function mood(n: number) {
  return Buffer.alloc(32, n);
}

export function times<T>(count: number, make: (i: number) => T) {
  return Promise.all(Array.from({ length: count }, (_, i) => make(i)));
}

/** Keeps `concurrency` calls going until `stop`, or for at most `limit` calls. */
export function load(concurrency: number, call: () => Promise<unknown>, limit = 200_000) {
  let running = true;
  const state = { done: 0, failures: [] };
  const loops = times(concurrency, async () => {
    while (running && state.done + state.failures.length < limit) {
      await call().then(
        () => state.done++,
        (error) => state.failures.push(error),
      );
    }
  });
  return {
    state,
    async stop() {
      running = false;
      await loops;
      return state;
    },
  };
}
