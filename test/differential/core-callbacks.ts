// Callbacks that trace their arguments, then do what the built-in method does. The twin of libcrypto/callbacks.c.
import type * as Api from '../../core/index.js';
import { power } from './keys.js';

export type Core = typeof Api;
type Slots = Api.Slots;
export type SlotName = keyof Slots;

export const SLOTS = [
  ...['pub_enc', 'pub_dec', 'priv_enc', 'priv_dec', 'mod_exp', 'bn_mod_exp'],
  ...['init', 'finish', 'sign', 'verify', 'keygen', 'multi_prime_keygen'],
] as SlotName[];

const brief = (value: bigint) => value % 1000003n;

export function coreCallbacks(core: Core) {
  const state = {
    trace: [] as string[],
    fault: 'none',
    externalD: 0n,
    subject: null as Api.RSA | null,
    plainInput: null as bigint | null,
  };

  function enter(name: string, ...args: unknown[]) {
    state.trace.push(`${name}(${args.map((arg) => (typeof arg === 'boolean' ? Number(arg) : (arg ?? '-')))})`);
    if (state.fault === name) throw new Error('the script made this fail');
  }

  const builtIn = (slot: SlotName) => core[`RSA_meth_get_${slot}`](core.RSA_PKCS1_OpenSSL());
  const methodOf = (rsa: Api.RSA) => core.RSA_meth_get0_name(core.RSA_get_method(rsa));
  const modulusOf = (rsa: Api.RSA) => core.RSA_get0_key(rsa).n;
  const exposure = (value: bigint, m: bigint) =>
    state.plainInput !== null && (value - state.plainInput) % m === 0n ? 'plain' : 'other';

  const raw = (slot: SlotName) => (from: Buffer, rsa: Api.RSA, padding: number) => {
    enter(slot, from.length, padding);
    return builtIn(slot)(from, rsa, padding);
  };

  const traced: Slots = {
    pub_enc: raw('pub_enc'),
    pub_dec: raw('pub_dec'),
    priv_enc: raw('priv_enc'),
    priv_dec: raw('priv_dec'),
    mod_exp(i, rsa) {
      enter('mod_exp', exposure(i, modulusOf(rsa)));
      if (state.fault === 'wrong_mod_exp') return 2n;
      const inside = core.RSA_get0_crt_params(rsa).iqmp !== null;
      return inside ? builtIn('mod_exp')(i, rsa) : power(i, state.externalD, modulusOf(rsa));
    },
    bn_mod_exp(a, p, m) {
      enter('bn_mod_exp', exposure(a, m), brief(p), brief(m));
      if (state.fault === 'wrong_bn_mod_exp') return 2n;
      if (state.fault === 'wrong_half' && m !== modulusOf(state.subject)) return 2n;
      return builtIn('bn_mod_exp')(a, p, m);
    },
    init(rsa) {
      enter('init', methodOf(rsa), core.RSA_test_flags(rsa, ~0));
      builtIn('init')(rsa);
    },
    finish(rsa) {
      enter('finish', methodOf(rsa), core.RSA_get0_engine(rsa) !== null);
      builtIn('finish')(rsa);
    },
    sign(type, digest) {
      enter('sign', type, digest.length);
      return digest;
    },
    verify(type, digest, signature) {
      enter('verify', type, digest.length, signature.length);
      return digest.equals(signature);
    },
    keygen: (_rsa, bits, e, cb) => enter('keygen', bits, brief(e), cb !== null),
    multi_prime_keygen: (_rsa, bits, primes, e, cb) => enter('multi_prime_keygen', bits, primes, brief(e), cb !== null),
  };

  const onNew: Api.ExCallback = (rsa, value, ad, idx, argl, argp) => {
    enter('ex_new', methodOf(rsa), value, idx, argl, argp);
    if (argl % 2) core.CRYPTO_set_ex_data(ad, idx, 'fresh');
  };
  const onDup: Api.ExDupCallback = (to, _from, value, idx, argl, argp) => {
    enter('ex_dup', core.CRYPTO_get_ex_data(to, idx), value, idx, argl, argp);
    return argl % 2 ? 'copied' : undefined;
  };
  const onFree: Api.ExCallback = (rsa, value, _ad, idx, argl, argp) =>
    enter('ex_free', modulusOf(rsa) !== null, value, idx, argl, argp);

  return {
    state,
    setSlot: (meth: Api.RSA_METHOD, slot: SlotName, on: number) =>
      core[`RSA_meth_set_${slot}`](meth, on ? traced[slot] : builtIn(slot)),
    getSlots: (meth: Api.RSA_METHOD) =>
      SLOTS.map((slot) => {
        const filled = core[`RSA_meth_get_${slot}`](meth);
        if (!filled) return 'e';
        return filled === traced[slot] ? 't' : 'b';
      }).join(''),
    tracedEngine() {
      const engine = core.ENGINE_new();
      core.ENGINE_set_init_function(engine, ({ id }) => enter('engine_init', id));
      core.ENGINE_set_finish_function(engine, ({ id }) => enter('engine_finish', id));
      core.ENGINE_set_destroy_function(engine, ({ id }) => enter('engine_destroy', id));
      return engine;
    },
    tracedIndex: (argl: number, argp: string, which: number) =>
      core.RSA_get_ex_new_index(
        argl,
        argp,
        which & 1 ? onNew : null,
        which & 2 ? onDup : null,
        which & 4 ? onFree : null,
      ),
    progress(stage: number, n: number) {
      if (stage === 3) enter('progress', n);
    },
  };
}
