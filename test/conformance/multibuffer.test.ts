import { beforeAll, describe, expect, it } from 'vitest';
import { BUILT, batchingServer, ON_THE_KERNEL } from '../multibuffer/support.js';
import { times } from '../support/keys.js';
import { describeWith, shared } from '../support/requires.js';
import { operationSuite } from './operations.js';
import { softwareTarget } from './suite.js';
import { vectorSuite } from './vectors.js';

const COPIES = 4;
const OPERATION = /^RSA_(sign|verify|(private|public)_(en|de)crypt)/;
const RANDOMISED = ['RSA_sign_pss_mgf1', 'RSA_public_encrypt'];

/** The kernel never takes a lone call, so each operation goes with copies of itself, which must all end alike. */
function inBatches(client) {
  const together = async (name, args) => {
    const calls = Array.from({ length: COPIES }, () => client[name](...args));
    const outcomes = await times(COPIES, (i) =>
      calls[i].then(
        (output) => (RANDOMISED.includes(name) ? output.length : output),
        ({ code, message, errors }) => ({ code, message, errors }),
      ),
    );
    expect(outcomes).toEqual(Array(COPIES).fill(outcomes[0]));
    if (outcomes[0] === false) {
      // Each copy has queued its reasons, and the suite expects them once.
      await client.ERR_clear_error();
      return client[name](...args);
    }
    return calls[0];
  };
  return new Proxy(client, {
    get:
      (_client, name: string) =>
      (...args) =>
        OPERATION.test(name) ? together(name, args) : client[name](...args),
  });
}

describeWith('the multibuffer engine', [BUILT], () => {
  let api;
  let onKernel;
  beforeAll(async () => {
    const started = await batchingServer(ON_THE_KERNEL);
    await started.api.ENGINE_set_default_RSA('multibuffer');
    [api, onKernel] = [inBatches(started.api), started.onKernel];
  });

  const onTheKernel = (suite, privates: number, publics: number) => () => {
    const counts = async () => [await onKernel('private'), await onKernel('public')];
    let before;
    beforeAll(async () => {
      before = await counts();
    });
    suite(softwareTarget(() => api));
    it(`ran at least ${privates} private and ${publics} public operations on the kernel`, async () => {
      const after = await counts();
      expect(after[0] - before[0]).toBeGreaterThanOrEqual(privates);
      expect(after[1] - before[1]).toBeGreaterThanOrEqual(publics);
    });
  };

  describe('in batches', onTheKernel(operationSuite, 160, 160));
  // 73 of the private cases have a key of a size that the kernel takes, and each runs on two forms of that key.
  describeWith('on the shared vectors', [shared('vectors')], onTheKernel(vectorSuite, 480, 80));
});
