import { beforeAll, describe, expect, it } from 'vitest';
import { batchingServer, KERNEL } from '../multibuffer/support.js';
import { times } from '../support/keys.js';
import { describeWith, shared } from '../support/requires.js';
import { operationSuite } from './operations.js';
import { softwareTarget } from './suite.js';
import { vectorSuite } from './vectors.js';

const COPIES = 4;
const PRIVATE = ['RSA_sign', 'RSA_sign_pss_mgf1', 'RSA_private_encrypt', 'RSA_private_decrypt'];

/** The kernel never takes a lone call, so each private call goes with copies of itself, which must all end alike. */
function inBatches(client) {
  const together = async (name, args) => {
    const calls = Array.from({ length: COPIES }, () => client[name](...args));
    const outcomes = await times(COPIES, (i) =>
      calls[i].then(
        // Each PSS signature has its own salt.
        (output) => (name === 'RSA_sign_pss_mgf1' ? output.length : output),
        ({ code, message, errors }) => ({ code, message, errors }),
      ),
    );
    expect(outcomes).toEqual(Array(COPIES).fill(outcomes[0]));
    return calls[0];
  };
  return new Proxy(client, {
    get:
      (_client, name: string) =>
      (...args) =>
        PRIVATE.includes(name) ? together(name, args) : client[name](...args),
  });
}

describeWith('the multibuffer engine', KERNEL, () => {
  let api;
  let batched;
  beforeAll(async () => {
    const started = await batchingServer(['--multibuffer-force']);
    await started.api.ENGINE_set_default_RSA('multibuffer');
    [api, batched] = [inBatches(started.api), started.batched];
  });

  /** A task of odd length leaves one operation to OpenSSL, so `atLeast` is a little below the number sent. */
  const onTheKernel = (suite, atLeast: number) => () => {
    let before;
    beforeAll(async () => {
      before = await batched();
    });
    suite(softwareTarget(() => api));
    it(`ran at least ${atLeast} of those operations on the kernel`, async () => {
      expect((await batched()) - before).toBeGreaterThanOrEqual(atLeast);
    });
  };

  describe('in batches', onTheKernel(operationSuite, 160));
  // 73 of the private cases have a key of a size that the kernel takes, and each runs on two forms of that key.
  describeWith('on the shared vectors', [shared('vectors')], onTheKernel(vectorSuite, 480));
});
