import { createHash } from 'node:crypto';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import * as c from 'rsad/client';
import { expect, it } from 'vitest';
import { keyFromNumbers } from '../support/keys.js';
import { describeWith, SHARED, shared } from '../support/requires.js';
import { HASHES } from './operations.js';

const bytes = (hex) => Buffer.from(hex, 'hex');

async function runCase(api, rsa, { op, hash, message, signature, ciphertext, saltLength, valid }) {
  const nid = HASHES[hash];
  const digest = hash && createHash(hash).update(bytes(message)).digest();
  if (op === 'sign-pkcs1') {
    expect(await api.RSA_sign(nid, digest, rsa)).toEqual(bytes(signature));
    expect(await api.RSA_verify(nid, digest, bytes(signature), rsa)).toBe(true);
  } else if (op === 'verify-pss') {
    expect(await api.RSA_verify_pss_mgf1(rsa, digest, nid, nid, saltLength, bytes(signature))).toBe(valid);
  } else {
    const padding = { 'decrypt-oaep': c.RSA_PKCS1_OAEP_PADDING, 'decrypt-pkcs1': c.RSA_PKCS1_PADDING }[op];
    expect(await api.RSA_private_decrypt(bytes(ciphertext), rsa, padding, { md: nid })).toEqual(bytes(message));
  }
}

export function vectorSuite(target) {
  describeWith('known answers', [shared('vectors')], () => {
    it.each([
      ['whole keys', (numbers) => numbers],
      ['n, e and d alone', ({ n, e, d }) => ({ n, e, d })],
    ])('passes all 756, on %s', async (_what, pick) => {
      const { api } = target();
      let ran = 0;
      for (const file of readdirSync(join(SHARED, 'vectors'))) {
        for (const { key, cases } of JSON.parse(readFileSync(join(SHARED, 'vectors', file), 'utf8')).groups) {
          const rsa = await keyFromNumbers(
            api,
            pick(Object.fromEntries(Object.entries(key).map(([name, hex]) => [name, BigInt(`0x${hex}`)]))),
          );
          await Promise.all(cases.map((each) => runCase(api, rsa, each).then(() => ran++)));
          await api.RSA_free(rsa);
        }
      }
      expect(ran).toBe(756);
    });
  });
}
