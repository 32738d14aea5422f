// A plugin that does to the token what a fault or another library would. The digest's first byte chooses what.
import { createRequire } from 'node:module';

export default function closer(core) {
  const module = new (createRequire(import.meta.url)('pkcs11js').PKCS11)();
  module.load(process.env.TEST_PKCS11_MODULE);
  const method = core.RSA_meth_dup(core.RSA_PKCS1_OpenSSL());
  core.RSA_meth_set1_name(method, 'closer');
  core.RSA_meth_set_sign(method, (_type, digest) => {
    if (digest[0] === 1) module.C_CloseAllSessions(module.C_GetSlotList(true)[0]);
    if (digest[0] === 2) module.C_Finalize();
    if (digest[0] === 3) process.exit(1);
    return Buffer.alloc(0);
  });
  core.registerMethod(method);
}
