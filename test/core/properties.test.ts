import { constants, privateDecrypt } from 'node:crypto';
import fc from 'fast-check';
import * as core from 'rsad/core';
import { describe, expect, it } from 'vitest';
import { nodeKey } from '../support/files.js';

const SETTINGS = { seed: 20261220, numRuns: 300 };
const { NID_sha256, RSA_NO_PADDING, RSA_PKCS1_OAEP_PADDING, RSA_PKCS1_PADDING } = core;

// 1025 bits is the size at which PSS's encoded message is a byte shorter than the modulus.
describe.each([1024, 1025])('with a %i-bit key', (bits) => {
  const known = nodeKey(bits);
  const rsa = core.readKey(known.pem);
  const k = core.RSA_size(rsa);
  const digests = fc.uint8Array({ minLength: 32, maxLength: 32 });
  const changes = fc.tuple(fc.nat(k - 1), fc.integer({ min: 1, max: 255 }));
  const changed = (bytes, [at, mask]) => bytes.map((byte, i) => (i === at ? byte ^ mask : byte));
  const belowModulus = (block) => BigInt(`0x${Buffer.from(block).toString('hex')}`) < known.numbers.n;

  const schemes = {
    'v1.5': [
      (digest) => core.RSA_sign(NID_sha256, digest, rsa),
      (digest, signature) => core.RSA_verify(NID_sha256, digest, signature, rsa),
    ],
    PSS: [
      (digest) => core.RSA_sign_pss_mgf1(rsa, digest, NID_sha256, null, 20),
      (digest, signature) =>
        core.RSA_verify_pss_mgf1(rsa, digest, NID_sha256, null, core.RSA_PSS_SALTLEN_AUTO, signature),
    ],
  };

  it.each(Object.keys(schemes))('a changed byte in a %s signature or its encoded block never verifies', (name) => {
    const [sign, verify] = schemes[name];
    const property = fc.property(digests, changes, (digest, change) => {
      const signature = sign(digest);
      expect(verify(digest, signature)).toBe(true);
      expect(verify(digest, changed(signature, change))).toBe(false);
      const block = changed(core.RSA_public_decrypt(signature, rsa, RSA_NO_PADDING), change);
      if (belowModulus(block)) expect(verify(digest, core.RSA_private_encrypt(block, rsa, RSA_NO_PADDING))).toBe(false);
    });
    fc.assert(property, SETTINGS);
  });

  it('a changed byte in an OAEP block never decrypts', () => {
    const property = fc.property(fc.uint8Array({ maxLength: k - 42 }), changes, (message, change) => {
      const block = changed(
        core.RSA_private_decrypt(core.RSA_public_encrypt(message, rsa, RSA_PKCS1_OAEP_PADDING), rsa, RSA_NO_PADDING),
        change,
      );
      fc.pre(belowModulus(block));
      const ciphertext = core.RSA_public_encrypt(block, rsa, RSA_NO_PADDING);
      expect(() => core.RSA_private_decrypt(ciphertext, rsa, RSA_PKCS1_OAEP_PADDING)).toThrow(/^oaep decoding error$/);
    });
    fc.assert(property, SETTINGS);
  });

  // Node 20's OpenSSL has no implicit rejection to compare with; the known answers cover it there.
  it.runIf(Number.parseFloat(process.versions.openssl) >= 3.2)("v1.5 decryption gives the bytes of Node's own", () => {
    const property = fc.property(fc.uint8Array({ minLength: k - 1, maxLength: k - 1 }), (tail) => {
      const ciphertext = Buffer.concat([Buffer.of(0), tail]);
      const native = privateDecrypt({ key: known.privateKey, padding: constants.RSA_PKCS1_PADDING }, ciphertext);
      expect(core.RSA_private_decrypt(ciphertext, rsa, RSA_PKCS1_PADDING)).toEqual(native);
    });
    fc.assert(property, SETTINGS);
  });
});

it("generated keys meet FIPS 186-5's conditions on p, q and d", () => {
  const gcd = (a, b) => (b === 0n ? a : gcd(b, a % b));
  for (let i = 0; i < 10; i++) {
    const rsa = core.RSA_new();
    core.RSA_generate_key_ex(rsa, 1024);
    const { e, d } = core.RSA_get0_key(rsa);
    const { p, q } = core.RSA_get0_factors(rsa);
    const lambda = ((p - 1n) * (q - 1n)) / gcd(p - 1n, q - 1n);
    for (const prime of [p, q]) expect(prime * prime >= 1n << 1023n && prime < 1n << 512n).toBe(true);
    expect(p - q > 1n << 412n).toBe(true);
    expect(d > 1n << 512n && d < lambda && (d * e) % lambda === 1n).toBe(true);
  }
});
