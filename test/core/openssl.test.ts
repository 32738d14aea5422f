// Cross-checks with the openssl command, in both directions.
import { createHash } from 'node:crypto';
import * as core from 'rsad/core';
import { expect, it } from 'vitest';
import { nodeKey, openssl, sha256, tempFile } from '../support/files.js';
import { describeWith, OPENSSL } from '../support/requires.js';

describeWith('the openssl command', [OPENSSL], () => {
  const { pem } = nodeKey();
  const rsa = core.readKey(pem);
  const keyFile = tempFile('key.pem', pem);
  const message = Buffer.from('a message');
  const block = Buffer.concat([Buffer.of(0, 0), Buffer.alloc(254, 0x5a)]);
  const pkeyutl = (args, options, input) =>
    openssl(['pkeyutl', ...args, '-inkey', keyFile, ...options.flatMap((option) => ['-pkeyopt', option])], input);
  const verified = (options, digest, signature) =>
    pkeyutl(['-verify', '-sigfile', tempFile('signature', signature)], options, digest).toString();

  it.each([
    ['v1.5', core.RSA_PKCS1_PADDING, message, ['rsa_padding_mode:pkcs1'], null],
    ['no padding', core.RSA_NO_PADDING, block, ['rsa_padding_mode:none'], null],
    ['default OAEP', core.RSA_PKCS1_OAEP_PADDING, message, ['rsa_padding_mode:oaep'], null],
    [
      'OAEP with its own hashes and label',
      core.RSA_PKCS1_OAEP_PADDING,
      message,
      ['rsa_padding_mode:oaep', 'rsa_oaep_md:sha384', 'rsa_mgf1_md:sha1', 'rsa_oaep_label:c0ffee'],
      { md: core.NID_sha384, mgf1Md: core.NID_sha1, label: Buffer.from('c0ffee', 'hex') },
    ],
  ])('agrees on encryption with %s', (_name, padding, plain, options, oaep) => {
    expect(pkeyutl(['-decrypt'], options, core.RSA_public_encrypt(plain, rsa, padding, oaep))).toEqual(plain);
    expect(core.RSA_private_decrypt(pkeyutl(['-encrypt'], options, plain), rsa, padding, oaep)).toEqual(plain);
  });

  it.each([
    ['v1.5', core.RSA_PKCS1_PADDING, message, ['rsa_padding_mode:pkcs1'], []],
    ['no padding', core.RSA_NO_PADDING, block, ['rsa_padding_mode:none'], []],
    // The command appends the hash's X9.31 id, which a caller of the C function does itself.
    ['X9.31', core.RSA_X931_PADDING, sha256(message), ['digest:sha256', 'rsa_padding_mode:x931'], [0x34]],
  ])('agrees on private encryption with %s', (_name, padding, plain, options, suffix) => {
    // pkeyutl signs at most 64 bytes.
    const sign = (input) =>
      input.length > 64
        ? openssl(['rsautl', '-sign', '-raw', '-inkey', keyFile], input)
        : pkeyutl(['-sign'], options, input);
    // Several, so that X9.31 takes both s and n - s.
    for (let last = 0; last < 8; last++) {
      const input = Buffer.from(plain).fill(last, plain.length - 1);
      const whole = Buffer.concat([input, Buffer.from(suffix)]);
      const ours = core.RSA_private_encrypt(whole, rsa, padding);
      expect(sign(input)).toEqual(ours);
      expect(core.RSA_public_decrypt(ours, rsa, padding)).toEqual(whole);
      const recover =
        input.length > 64
          ? openssl(['rsautl', '-verify', '-raw', '-inkey', keyFile], ours)
          : pkeyutl(['-verifyrecover'], options, ours);
      expect(recover).toEqual(input);
    }
  });

  it.each([
    ['sha256', core.NID_sha256],
    ['sha3-512', core.NID_sha3_512],
  ])('agrees on v1.5 signatures with %s', (name, nid) => {
    const digest = createHash(name).update(message).digest();
    expect(verified([`digest:${name}`], digest, core.RSA_sign(nid, digest, rsa))).toContain('Verified Successfully');
    expect(core.RSA_verify(nid, digest, pkeyutl(['-sign'], [`digest:${name}`], digest), rsa)).toBe(true);
  });

  it.each([0, 20, 222])('agrees on PSS with %i bytes of salt and its own MGF1 hash', (salt) => {
    const options = ['digest:sha256', 'rsa_padding_mode:pss', 'rsa_mgf1_md:sha512', `rsa_pss_saltlen:${salt}`];
    const args = [rsa, sha256(message), core.NID_sha256, core.NID_sha512, salt];
    expect(verified(options, sha256(message), core.RSA_sign_pss_mgf1(...args))).toContain('Verified Successfully');
    expect(core.RSA_verify_pss_mgf1(...args, pkeyutl(['-sign'], options, sha256(message)))).toBe(true);
  });

  it.each([
    [512, 2],
    [513, 2],
    [1025, 3],
    [2048, 2],
    [3072, 3],
    [4097, 4],
  ])('passes a generated key of %i bits and %i primes', (bits, primes) => {
    const generated = core.RSA_new();
    core.RSA_generate_multi_prime_key(generated, bits, primes);
    const report = openssl(
      ['rsa', '-check', '-noout', '-text'],
      core.PEM_write_bio_RSAPrivateKey(generated),
    ).toString();
    expect(report).toContain(`(${bits} bit, ${primes} primes)`);
    expect(report).toContain('RSA key ok');
  });
});
