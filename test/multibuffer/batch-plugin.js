// Methods with a batch slot. The file that TEST_PLUGIN_LOG names gets a line for each call: the method, and its items.
import { appendFileSync } from 'node:fs';

export default function plugin(core) {
  const builtIn = core.RSA_PKCS1_OpenSSL();
  const raw = ({ block, rsa }) => core.RSA_meth_get_priv_dec(builtIn)(block, rsa, core.RSA_NO_PADDING);
  const method = (name, slot, slots = {}) => {
    const meth = core.RSA_meth_dup(builtIn);
    core.RSA_meth_set1_name(meth, name);
    for (const [which, fn] of Object.entries(slots)) core[`RSA_meth_set_${which}`](meth, fn);
    core.setMethodExtensions(meth, {
      privateBatch(items) {
        appendFileSync(process.env.TEST_PLUGIN_LOG, `${name} ${items.length}\n`);
        return slot(items);
      },
    });
    core.registerMethod(meth);
  };
  const honest = (items) => items.map(raw);

  method('honest', honest);
  method('declines-first', (items) => honest(items).with(0, null));
  method('throws', () => {
    throw new Error('boom');
  });
  method('async', async (items) => honest(items));
  method('scribbles', (items) => items.map(({ block }) => block.fill(1) && null));
  method('own-padding', honest, { priv_enc: (...args) => core.RSA_meth_get_priv_enc(builtIn)(...args) });
  method('tests-itself', honest, { init: (rsa) => void raw({ block: Buffer.alloc(core.RSA_size(rsa), 1), rsa }) });

  method('flips-a-bit', (items) => honest(items).map((result) => result.fill(result[9] ^ 1, 9, 10)));
  method('rotates', (items) => honest([...items.slice(1), items[0]]));
  method('truncates', (items) => honest(items).map((result) => result.subarray(1)));
  // Zero is the right answer to the block that it leaves behind.
  method('zeroes', (items) => items.map(({ block }) => block.fill(0)));
}
