// Runs a script's calls on core. The twin of libcrypto/calls.c.
import type { ENGINE, RSA, RSA_METHOD } from '../../core/index.js';
import { type Core, coreCallbacks } from './core-callbacks.js';
import { numberOf } from './keys.js';

export type Argument = number | bigint | string | Buffer | null;

/**
 * The calls that map straight onto core, by their arguments: k, m and e are a key, a method and an engine, a dot is
 * a plain value, and a capital is where the script keeps the result.
 */
const SIGNATURES = {
  '': 'RSA_get_default_method',
  K: 'RSA_new',
  Ke: 'RSA_new_method',
  Kk: 'RSAPublicKey_dup RSAPrivateKey_dup EVP_PKEY_dup',
  'K.': 'd2i_RSAPrivateKey d2i_RSAPublicKey d2i_RSA_PUBKEY',
  km: 'RSA_set_method',
  'k...': `RSA_up_ref RSA_free RSA_get_method RSA_get0_engine RSA_flags RSA_test_flags RSA_set_flags RSA_clear_flags
    RSA_blinding_on RSA_blinding_off RSA_set_ex_data RSA_get_ex_data RSA_set_app_data RSA_get_app_data RSA_set0_key
    RSA_set0_factors RSA_set0_crt_params RSA_get0_key RSA_get0_factors RSA_get0_crt_params RSA_get0_multi_prime_factors
    RSA_get0_multi_prime_crt_params RSA_get_multi_prime_extra_count RSA_get_version RSA_bits RSA_size RSA_check_key
    i2d_RSAPrivateKey i2d_RSAPublicKey i2d_RSA_PUBKEY`,
  '..k': 'RSA_sign',
  '...k': 'RSA_verify',
  'M..': 'RSA_meth_new',
  Mm: 'RSA_meth_dup',
  'm.': `RSA_set_default_method RSA_meth_set1_name RSA_meth_get0_name RSA_meth_set_flags RSA_meth_get_flags
    RSA_meth_set0_app_data RSA_meth_get0_app_data`,
  em: 'ENGINE_set_RSA',
  'e.': `ENGINE_set_id ENGINE_set_name ENGINE_get_name ENGINE_get_RSA ENGINE_up_ref ENGINE_free ENGINE_init
    ENGINE_finish ENGINE_add ENGINE_remove ENGINE_register_RSA ENGINE_unregister_RSA ENGINE_set_default_RSA`,
};

export function coreCalls(core: Core) {
  const callbacks = coreCallbacks(core);
  const { state } = callbacks;
  const handles = { k: [] as RSA[], m: [core.RSA_PKCS1_OpenSSL()] as RSA_METHOD[], e: [] as ENGINE[] };

  const direct =
    (name: string, signature: string) =>
    (...args: Argument[]) => {
      const values = args.map((arg, i) => (arg === null ? null : (handles[signature[i]]?.[arg] ?? arg)));
      if (!/^[KM]/.test(signature)) return core[name](...values);
      handles[signature[0].toLowerCase()][args[0]] = core[name](...values.slice(1));
    };

  const raw = (name: string) => (from: Buffer, key: number, padding: number) => {
    Object.assign(state, { subject: handles.k[key], plainInput: numberOf(from) });
    try {
      return core[name](from, handles.k[key], padding);
    } finally {
      state.plainInput = null;
    }
  };

  function listEngines(first: ENGINE | null, step: (engine: ENGINE) => ENGINE | null) {
    let ids = '';
    for (let engine = first; engine; engine = step(engine)) if (engine.id.startsWith('test')) ids += `${engine.id},`;
    return ids;
  }

  const calls = {
    RSA_public_encrypt: raw('RSA_public_encrypt'),
    RSA_private_decrypt: raw('RSA_private_decrypt'),
    RSA_private_encrypt: raw('RSA_private_encrypt'),
    RSA_public_decrypt: raw('RSA_public_decrypt'),
    RSA_get_ex_new_index: callbacks.tracedIndex,
    RSA_set0_multi_prime_params(key: number, _count: number, ...triplets: bigint[]) {
      const [primes, exps, coeffs] = [0, 1, 2].map((column) => triplets.filter((_, i) => i % 3 === column));
      core.RSA_set0_multi_prime_params(handles.k[key], primes, exps, coeffs);
    },
    RSA_generate_key_ex: (key, bits, e, cb) =>
      core.RSA_generate_key_ex(handles.k[key], bits, e, cb ? callbacks.progress : null),
    RSA_generate_multi_prime_key: (key, bits, primes, e, cb) =>
      core.RSA_generate_multi_prime_key(handles.k[key], bits, primes, e, cb ? callbacks.progress : null),
    ENGINE_new(engine: number) {
      handles.e[engine] = callbacks.tracedEngine();
    },
    ENGINE_get_default_RSA() {
      const engine = core.ENGINE_get_default_RSA();
      core.ENGINE_finish(engine);
      return engine;
    },
    ENGINE_by_id(id: string) {
      const engine = core.ENGINE_by_id(id);
      core.ENGINE_free(engine);
      return core.ENGINE_get_name(engine);
    },
    ENGINE_get_next: () => listEngines(core.ENGINE_get_first(), core.ENGINE_get_next),
    ENGINE_get_prev: () => listEngines(core.ENGINE_get_last(), core.ENGINE_get_prev),
    set_slot: (meth, slot, on) => callbacks.setSlot(handles.m[meth], slot, on),
    get_slots: (meth) => callbacks.getSlots(handles.m[meth]),
    set_fault(fault: string) {
      state.fault = fault;
    },
    set_external_d(d: bigint) {
      state.externalD = d;
    },
  };
  for (const [signature, names] of Object.entries(SIGNATURES)) {
    for (const name of names.split(/\s+/)) calls[name] = direct(name, signature);
  }
  return { calls, state };
}
