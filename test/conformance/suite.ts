import { methodSuite } from './methods.js';
import { objectSuite } from './object.js';
import { operationSuite } from './operations.js';
import { vectorSuite } from './vectors.js';

/** `api` is `core` made async, or a client. It is asked for late, once the test file has set it up. */
export function softwareTarget(api) {
  return () => ({
    api: api(),
    load: (pem) => api().readKey(pem),
    async generate(bits) {
      const rsa = await api().RSA_new();
      await api().RSA_generate_key_ex(rsa, bits);
      return rsa;
    },
  });
}

export function conformanceSuite(api) {
  for (const suite of [operationSuite, objectSuite, methodSuite, vectorSuite]) suite(softwareTarget(api));
}
