import { beforeAll, describe } from 'vitest';
import { describeWith } from '../support/requires.js';
import { serve } from '../support/server.js';
import { SOFTHSM, softToken } from '../support/softhsm.js';
import { operationSuite } from './operations.js';
import { vectorSuite } from './vectors.js';

describeWith('the pkcs11 engine', SOFTHSM, () => {
  describe.each([
    ['all its mechanisms', undefined],
    ['the raw operation alone', 'CKM_RSA_PKCS_KEY_PAIR_GEN,CKM_RSA_X_509'],
  ])('on a token with %s', (_what, mechanisms) => {
    let api;
    beforeAll(async () => {
      const { args, env } = softToken(mechanisms);
      api = await (await serve({ args, env })).connect();
      await api.ENGINE_set_default_RSA('pkcs11');
    });
    const target = () => ({
      api,
      load: (pem) => api.importKey('imported', pem, { usages: ['sign', 'decrypt', 'decrypt-pkcs1', 'raw'] }),
      async generate(bits) {
        const rsa = await api.RSA_new_method(await api.ENGINE_by_id('pkcs11'));
        await api.RSA_generate_key_ex(rsa, bits);
        return rsa;
      },
    });
    operationSuite(target);
    if (!mechanisms) vectorSuite(target);
  });
});
