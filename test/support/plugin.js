// Methods and engines for the tests. TEST_PLUGIN_LOG names a file that gets a line for each notable call.
import { appendFileSync } from 'node:fs';

export default function plugin(core) {
  const builtIn = core.RSA_PKCS1_OpenSSL();
  const privEnc = core.RSA_meth_get_priv_enc(builtIn);
  const note = (line) => process.env.TEST_PLUGIN_LOG && appendFileSync(process.env.TEST_PLUGIN_LOG, `${line}\n`);
  const sleep = (ms) => Atomics.wait(new Int32Array(new SharedArrayBuffer(4)), 0, 0, ms);
  const refuse = (message) => () => {
    throw new Error(message);
  };
  const method = (name, slots, flags) => {
    const meth = core.RSA_meth_dup(builtIn);
    core.RSA_meth_set1_name(meth, name);
    if (flags !== undefined) core.RSA_meth_set_flags(meth, flags);
    for (const [slot, fn] of Object.entries(slots)) core[`RSA_meth_set_${slot}`](meth, fn);
    core.registerMethod(meth);
    return meth;
  };
  const engine = (id, meth, init = null) => {
    const made = core.ENGINE_new();
    core.ENGINE_set_id(made, id);
    core.ENGINE_set_name(made, `The ${id} engine`);
    core.ENGINE_set_RSA(made, meth);
    core.ENGINE_set_init_function(made, init);
    core.ENGINE_add(made);
    core.ENGINE_free(made);
  };

  const greeting = core.RSA_get_ex_new_index('greeting');
  const born = core.RSA_get_ex_new_index(7, null, null, (_to, _from, value) => value && Buffer.from(`${value} again`));

  // Its "signature" shows what a slot sees.
  const mirror = method('mirror', {
    init: (rsa) => core.RSA_set_ex_data(rsa, born, Buffer.from('born')),
    sign: (_type, _digest, rsa) =>
      Buffer.from(
        JSON.stringify({
          flags: core.RSA_test_flags(rsa, -1),
          greeting: core.RSA_get_ex_data(rsa, greeting)?.toString(),
          born,
        }),
      ),
  });
  const own = method(
    'own-mod-exp',
    { mod_exp: (i, rsa) => core.RSA_meth_get_mod_exp(builtIn)(i, rsa) },
    core.RSA_FLAG_THREAD_SAFE,
  );
  method('own-bn-mod-exp', { bn_mod_exp: (a, p, m) => core.RSA_meth_get_bn_mod_exp(builtIn)(a, p, m) });
  method('faulty', { mod_exp: (i, rsa) => core.RSA_meth_get_mod_exp(builtIn)(i, rsa) ^ 1n });
  method('unchecked', {}, core.RSA_METHOD_FLAG_NO_CHECK);
  method('no-init', { init: refuse('not today') });
  method('lax', { verify: async () => false });
  method('watched', { init: () => note('init'), finish: () => note('finish') });
  // The digest's last byte chooses what goes wrong.
  method('moody', {
    priv_enc(from, rsa, padding) {
      const mood = from.at(-1);
      note(`mood ${mood}`);
      if (mood === 1) throw new Error('boom');
      if (mood === 2) process.exit(1);
      if (mood === 3) for (;;);
      if (mood === 4) sleep(400);
      if (mood === 5) sleep(20);
      return privEnc(from, rsa, padding);
    },
    priv_dec: (from, rsa, padding) => refuse(`I saw ${core.RSA_meth_get_priv_dec(builtIn)(from, rsa, padding)}`)(),
  });

  engine('first', own);
  engine('second', mirror);
  engine('broken', own, refuse('no device'));
  engine('bare', null);
}
