import { publicEncrypt, sign } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as c from 'rsad/client';
import { beforeAll, describe, expect, it } from 'vitest';
import { codeOf, nodeKey, sha256, tempFile } from '../support/files.js';
import { times } from '../support/keys.js';
import { ROOT } from '../support/requires.js';
import { batchingServer } from './support.js';

describe("a plugin's batch slot", () => {
  const known = nodeKey();
  const messages = Array.from({ length: 4 }, (_, i) => Buffer.from(`message ${i}`));
  const expected = messages.flatMap((message) => [sign('sha256', message, known.privateKey), message]);
  let api;
  let batched;
  let log;
  beforeAll(async () => {
    log = tempFile('calls', '');
    const plugin = join(ROOT, 'test/multibuffer/batch-plugin.js');
    ({ api, batched } = await batchingServer(['--plugin', plugin], { TEST_PLUGIN_LOG: log }));
  });

  async function keyOn(method: string) {
    const rsa = await api.readKey(known.pem);
    await api.RSA_set_method(rsa, await api.methodByName(method));
    return rsa;
  }

  /** A signature and a decryption of each message, all at once. */
  const burst = (rsa) =>
    messages.flatMap((message) => [
      api.RSA_sign(c.NID_sha256, sha256(message), rsa),
      api.RSA_private_decrypt(publicEncrypt(known.publicKey, message), rsa, c.RSA_PKCS1_OAEP_PADDING),
    ]);

  /** How many items each call of the method's slot had. */
  const callsOf = (method: string) =>
    [...readFileSync(log, 'utf8').matchAll(new RegExp(`^${method} (\\d+)$`, 'gm'))].map(([, count]) => Number(count));

  it('is given concurrent operations together, and never a lone one', async () => {
    const rsa = await keyOn('honest');
    expect(await api.RSA_sign(c.NID_sha256, sha256(messages[0]), rsa)).toEqual(expected[0]);
    expect(callsOf('honest')).toEqual([]);
    expect(await Promise.all(burst(rsa))).toEqual(expected);
    expect([[8], [4, 4]]).toContainEqual(callsOf('honest'));
    expect(await batched('honest')).toBe(8);
  });

  it('may leave an item to run alone', async () => {
    expect(await Promise.all(burst(await keyOn('declines-first')))).toEqual(expected);
    expect(callsOf('declines-first')).not.toEqual([]);
    expect(await batched('declines-first')).toBe(8 - callsOf('declines-first').length);
  });

  it.each([
    ['throws', 'throws'],
    ['returns a promise', 'async'],
    ['overwrites its input and declines', 'scribbles'],
  ])('is passed over if it %s, and the operations run one by one', async (_what, method) => {
    expect(await Promise.all(burst(await keyOn(method)))).toEqual(expected);
    expect(callsOf(method)).not.toEqual([]);
    expect(await batched(method)).toBe(0);
  });

  it.each([
    ['has one wrong bit', 'flips-a-bit'],
    ['belongs to another item', 'rotates'],
    ['is too short', 'truncates'],
    ['fits only the input that the slot overwrote', 'zeroes'],
  ])('cannot release a result that %s', async (_what, method) => {
    const calls = burst(await keyOn(method));
    expect(await times(8, (i) => codeOf(calls[i]))).toEqual(Array(8).fill('RSAD_R_WRONG_RESULT'));
  });

  it('is not used by a method that has its own padding', async () => {
    expect(await Promise.all(burst(await keyOn('own-padding')))).toEqual(expected);
    expect(callsOf('own-padding')).toEqual([]);
  });

  it("does not mistake a private operation in the method's init for the caller's", async () => {
    expect(await Promise.all(burst(await keyOn('tests-itself')))).toEqual(expected);
    expect(await batched('tests-itself')).toBe(8);
  });
});
