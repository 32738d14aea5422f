// Keys, methods, engines, flags and ex_data. No key here runs an operation: after one, libcrypto's RSA_set_method
// frees Montgomery contexts that the key goes on using.
import * as c from '../../../core/util/constants.js';
import { SLOTS } from '../core-callbacks.js';
import type { Keys } from '../keys.js';
import type { Random } from '../random.js';
import type { Script } from '../script.js';

const KEYS = [0, 1, 2, 3, 4];
const METHODS = [1, 2, 3];
const ENGINES = [0, 1, 2, 3];
const FLAGS = [0, 0x1, 0x2, 0x4, 0x8, 0x10, 0x20, 0x80, 0x400, 0x800, 0x4a6];

export function objects(s: Script, random: Random, { usual }: Keys) {
  const references = KEYS.map(() => 0);
  const initialised = ENGINES.map(() => 0);
  const anyMethod = () => random.pick([0, ...METHODS]);
  const engine = () => random.pick(ENGINES);
  let indexes = 0;
  const index = () => (random.oneIn(6) ? random.pick([-1, 50, 1000]) : random.below(indexes + 2));
  const word = () => `v${random.below(1000)}`;

  function withLiveKey(use: (rsa: number) => unknown) {
    const live = KEYS.filter((rsa) => references[rsa] > 0);
    if (live.length > 0) use(random.pick(live));
  }

  function free(rsa: number) {
    references[rsa]--;
    s.call('RSA_free', rsa);
  }

  function inspect(rsa: number) {
    for (const name of ['RSA_get_method', 'RSA_get0_engine', 'RSA_flags', 'RSA_get_app_data']) s.call(name, rsa);
    s.call('RSA_test_flags', rsa, random.oneIn(3) ? random.pick(FLAGS) : ~0);
    s.call('RSA_get_ex_data', rsa, index());
  }

  function create(name: string, ...args: (number | null)[]) {
    const rsa = references.indexOf(0);
    if (rsa < 0) return withLiveKey(free);
    if (!s.call(name, rsa, ...args).ok) return;
    references[rsa] = 1;
    inspect(rsa);
    s.setNumbers(rsa, usual[0]);
  }

  function reserveIndex() {
    indexes++;
    s.call('RSA_get_ex_new_index', random.below(100), word(), random.oneIn(2) ? 7 : random.below(8));
  }

  function finishEngine() {
    const e = engine();
    if (initialised[e] === 0) return;
    initialised[e]--;
    s.call('ENGINE_finish', e);
  }

  const creations = [
    () => create('RSA_new'),
    () => create('RSA_new_method', random.oneIn(4) ? null : engine()),
    () => withLiveKey((rsa) => create('EVP_PKEY_dup', rsa)),
  ];
  const engineStarts = [
    () => s.call('ENGINE_set_default_RSA', engine()),
    () => s.call('ENGINE_get_default_RSA'),
    () => {
      const e = engine();
      if (s.call('ENGINE_init', e).ok) initialised[e]++;
    },
  ];
  const keyActions: ((rsa: number) => unknown)[] = [
    free,
    free,
    free,
    inspect,
    (rsa) => create(random.pick(['RSAPublicKey_dup', 'RSAPrivateKey_dup', 'EVP_PKEY_dup']), rsa),
    (rsa) => s.call('RSA_up_ref', rsa) && references[rsa]++,
    (rsa) => s.call('RSA_set_method', rsa, random.oneIn(2) ? 0 : anyMethod()) && inspect(rsa),
    (rsa) => s.call(random.pick(['RSA_set_flags', 'RSA_clear_flags']), rsa, random.pick(FLAGS)),
    (rsa) => s.call(random.pick(['RSA_blinding_on', 'RSA_blinding_off']), rsa),
    (rsa) => {
      const idx = index();
      s.noting(idx < 0 && 'negative index', () => s.call('RSA_set_ex_data', rsa, idx, random.oneIn(5) ? null : word()));
    },
    (rsa) => s.call('RSA_set_app_data', rsa, word()),
    (rsa) => s.withFault('ex_dup', () => s.call('RSA_set_method', rsa, 0) && create('EVP_PKEY_dup', rsa)),
    (rsa) => s.withFault('finish', () => (random.oneIn(2) ? free(rsa) : s.call('RSA_set_method', rsa, anyMethod()))),
  ];
  const actions = [
    ...creations,
    ...creations,
    ...engineStarts,
    ...keyActions.map((action) => () => withLiveKey(action)),
    finishEngine,
    finishEngine,
    () => s.withFault(random.pick(['init', 'engine_init']), random.pick(creations.slice(0, 2))),
    () => s.withFault('engine_init', random.pick(engineStarts)),
    () => s.call('RSA_set_default_method', anyMethod()),
    () => s.call('RSA_get_default_method'),
    () => indexes < 6 && reserveIndex(),
    () => s.call('RSA_meth_set_flags', random.pick(METHODS), random.pick(FLAGS)),
    () => s.call('RSA_meth_set0_app_data', random.pick(METHODS), word()),
    () => s.call('RSA_meth_set1_name', random.pick(METHODS), random.oneIn(3) ? null : word()),
    () => s.call('set_slot', random.pick(METHODS), random.pick(SLOTS.filter(isNotExponentiation)), random.below(2)),
    () => {
      s.call('RSA_meth_dup', 4, anyMethod());
      for (const name of ['RSA_meth_get0_name', 'RSA_meth_get_flags', 'RSA_meth_get0_app_data', 'get_slots']) {
        s.call(name, 4);
      }
    },
    () => s.call('ENGINE_register_RSA', engine()),
    () => s.call('ENGINE_unregister_RSA', engine()),
    () => s.call('ENGINE_unregister_RSA', engine()),
    () => s.call('ENGINE_set_RSA', engine(), random.oneIn(4) ? null : anyMethod()),
    () => s.call(random.pick(['ENGINE_add', 'ENGINE_add', 'ENGINE_remove']), engine()),
    () => s.call(random.pick(['ENGINE_get_RSA', 'ENGINE_get_name']), engine()),
    () => s.call(random.pick(['ENGINE_get_next', 'ENGINE_get_prev'])),
    () => s.call('ENGINE_by_id', `test${random.below(3)}`),
  ];

  // Steps round two of libcrypto's quirks, which lastCalls shows.
  reserveIndex();
  s.call('ENGINE_by_id', 'test0');
  for (const meth of METHODS) {
    s.call('RSA_meth_dup', meth, 0);
    s.call('RSA_meth_set1_name', meth, `method${meth}`);
    for (const slot of ['init', 'finish']) s.call('set_slot', meth, slot, 1);
  }
  for (const e of ENGINES) {
    s.call('ENGINE_new', e);
    // The first and the last share an id.
    s.call('ENGINE_set_id', e, `test${e % 3}`);
    s.call('ENGINE_add', e);
    s.call('ENGINE_set_name', e, `engine${e}`);
    s.call('ENGINE_set_RSA', e, anyMethod());
  }
  for (let i = 0; i < 400; i++) random.pick(actions)();

  // The last reference to each engine, whoever holds it, must run its destroy callback.
  for (const e of ENGINES) {
    s.call('ENGINE_unregister_RSA', e);
    s.call('ENGINE_up_ref', e);
    s.call('ENGINE_remove', e);
    for (; initialised[e] > 0; initialised[e]--) s.call('ENGINE_finish', e);
    s.call('ENGINE_free', e);
    s.call('ENGINE_free', e);
  }
  for (const rsa of KEYS) while (references[rsa] > 0) free(rsa);
}

function isNotExponentiation(slot: string) {
  return !slot.endsWith('mod_exp');
}

/** Calls after which the two libraries hold different states, so that each ends its object's part in the script. */
export function lastCalls(s: Script, random: Random, { usual }: Keys) {
  s.call('RSA_free', null);
  s.call('RSA_flags', null);
  s.call('ENGINE_free', null);
  s.call('ENGINE_finish', null);
  s.call('RSA_meth_new', 1, null, 0);
  s.call('RSA_meth_new', 1, 'bare', random.pick(FLAGS));
  s.call('get_slots', 1);
  s.call('set_slot', 1, 'init', 1);

  s.call('RSA_new', 0);
  s.call('RSA_set_ex_data', 0, 2 ** 20 - 1, 'highest');
  s.noting('index of 2^20', () => s.call('RSA_set_ex_data', 0, 2 ** 20, 'higher'));
  s.noting('no index reserved', () => s.call('EVP_PKEY_dup', 2, 0));
  s.withFault('init', () => s.call('RSA_set_method', 0, 1));
  s.call('RSA_new', 0);
  s.noting('empty key', () => s.call('RSA_blinding_on', 0));

  s.call('ENGINE_new', 0);
  s.call('ENGINE_set_RSA', 0, 1);
  s.withFault('engine_finish', () => {
    s.call('ENGINE_init', 0);
    s.call('ENGINE_finish', 0);
    s.call('RSA_new_method', 1, 0);
    s.call('RSA_set_method', 1, 0);
    s.call('RSA_new_method', 1, 0);
    s.call('RSA_free', 1);
  });
  s.noting('after a failed finish', () => s.call('ENGINE_free', 0));

  s.withKey(usual[0], 'public', () => {
    s.call('ENGINE_new', 2);
    s.call('ENGINE_set_RSA', 2, 1);
    s.call('ENGINE_set_default_RSA', 2);
    s.call('ENGINE_set_RSA', 2, null);
    s.call('RSAPublicKey_dup', 1, 0);
    s.call('ENGINE_unregister_RSA', 2);
  });

  s.call('ENGINE_new', 1);
  for (const name of ['ENGINE_set_id', 'ENGINE_set_name']) s.call(name, 1, 'test');
  s.call('ENGINE_set_RSA', 1, 1);
  s.call('ENGINE_add', 1);
  s.call('ENGINE_by_id', 'test');
  s.noting('after the first ENGINE_by_id', () => s.call('ENGINE_get_default_RSA'));
  s.noting('built-in method', () => s.call('RSA_meth_set_flags', 0, c.RSA_FLAG_EXT_PKEY));
}
