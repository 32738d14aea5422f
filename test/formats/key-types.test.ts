import { constants, createPublicKey, verify } from 'node:crypto';
import { beforeAll, describe, expect, it } from 'vitest';
import { encodePkcs8 } from '../../core/formats/key-info.js';
import { readMaterial } from '../../core/formats/read-key.js';
import * as core from '../../core/index.js';
import { toBytes } from '../../core/util/bignum.js';
import { openssl, sha256, tempFile } from '../support/files.js';
import { describeWith, OPENSSL } from '../support/requires.js';
import { bodyOf, certificate, errorOf, PASS, PASSPHRASE } from './support.js';

const { NID_sha1, NID_sha256, NID_sha384, readKey } = core;
const message = Buffer.from('message');
const digest = sha256(message);
const generate = (algorithm, ...options) =>
  openssl(['genpkey', '-algorithm', algorithm, ...options.flatMap((option) => ['-pkeyopt', option])]).toString();
const pssKey = (...limits) =>
  generate('RSA-PSS', 'rsa_keygen_bits:1024', ...limits.map((limit) => `rsa_pss_keygen_${limit}`));

describeWith('RSA-PSS keys', [OPENSSL], () => {
  describe.each([
    ['no parameters', []],
    ['default parameters', ['md:sha1', 'mgf1_md:sha1', 'saltlen:20']],
    ['SHA-256 throughout', ['md:sha256', 'mgf1_md:sha256', 'saltlen:32']],
    ['another hash for the mask', ['md:sha384', 'mgf1_md:sha1', 'saltlen:0']],
  ])('with %s', (_, limits) => {
    let pem: string;
    beforeAll(() => {
      pem = pssKey(...limits);
    });

    it('keeps its type and parameters, from every form', () => {
      const spki = openssl(['pkey', '-pubout', '-outform', 'DER'], pem);
      const files = [pem, bodyOf(pem), openssl(['pkey', '-aes256', '-passout', PASS], pem), spki, certificate(pem)];
      const written = files.map((file) => core.i2d_RSA_PUBKEY(readKey(file, { passphrase: PASSPHRASE })));
      expect(written).toEqual(Array(5).fill(spki));
      expect(encodePkcs8(readMaterial(pem, null))).toEqual(bodyOf(pem));
    });

    it('is refused for everything but PSS', () => {
      const rsa = readKey(pem);
      const block = Buffer.alloc(128);
      const codes = [
        () => core.RSA_sign(NID_sha256, digest, rsa),
        () => core.RSA_verify(NID_sha256, digest, block, rsa),
        () => core.RSA_public_encrypt(message, rsa, core.RSA_PKCS1_OAEP_PADDING),
        () => core.RSA_private_decrypt(block, rsa, core.RSA_PKCS1_OAEP_PADDING),
        () => core.RSA_private_encrypt(block, rsa, core.RSA_NO_PADDING),
        () => core.RSA_public_decrypt(block, rsa, core.RSA_NO_PADDING),
      ].map((run) => errorOf(run).code);
      expect(codes).toEqual(Array(6).fill('RSA_R_OPERATION_NOT_SUPPORTED_FOR_THIS_KEYTYPE'));
    });
  });

  it.each([
    ['no parameters', []],
    ['parameters', ['md:sha256', 'mgf1_md:sha256', 'saltlen:32']],
  ])('with %s, makes a signature that OpenSSL verifies', (_, limits) => {
    const pem = pssKey(...limits);
    const signature = core.RSA_sign_pss_mgf1(readKey(pem), digest, NID_sha256, NID_sha256, 32);
    const key = { key: createPublicKey(pem), padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: 32 };
    expect(verify('sha256', message, key, signature)).toBe(true);
  });

  it('holds signatures to the parameters', () => {
    const rsa = readKey(pssKey('md:sha256', 'mgf1_md:sha256', 'saltlen:32'));
    const codeOf = (...args) => errorOf(() => core.RSA_sign_pss_mgf1(rsa, ...args)).code;
    expect(codeOf(Buffer.alloc(48), NID_sha384, NID_sha256, 32)).toBe('RSA_R_DIGEST_NOT_ALLOWED');
    expect(codeOf(digest, NID_sha256, NID_sha1, 32)).toBe('RSA_R_DIGEST_NOT_ALLOWED');
    expect(codeOf(digest, NID_sha256, NID_sha256, 31)).toBe('RSA_R_INVALID_SALT_LENGTH');
  });
});

describeWith('multi-prime keys', [OPENSSL], () => {
  let pem: string;
  let der: Buffer;
  let jwk: Record<string, unknown>;
  beforeAll(() => {
    pem = generate('RSA', 'rsa_keygen_bits:1536', 'rsa_keygen_primes:3');
    der = openssl(['rsa', '-traditional', '-outform', 'DER'], pem);
    const listing = openssl(['asn1parse', '-inform', 'DER'], der).toString();
    const [, n, e, d, p, q, dp, dq, qi, r, dr, t] = [...listing.matchAll(/INTEGER +:(\w+)/g)].map(([, hex]) =>
      toBytes(BigInt(`0x${hex}`)).toString('base64url'),
    );
    jwk = { kty: 'RSA', n, e, d, p, q, dp, dq, qi, oth: [{ r, d: dr, t }] };
  });

  it.each([
    ['PKCS #8', () => pem],
    ['PKCS #1 in DER', () => der],
    ['encrypted PKCS #8', () => openssl(['pkey', '-aes256', '-passout', PASS], pem)],
    ['encrypted traditional PEM', () => openssl(['rsa', '-traditional', '-aes256', '-passout', PASS], pem)],
    ['a JWK with "oth"', () => JSON.stringify(jwk)],
  ])('keeps every prime of %s', (_, make) => {
    expect(core.i2d_RSAPrivateKey(readKey(make(), { passphrase: PASSPHRASE }))).toEqual(der);
  });

  it('finds every prime from n, e and d', () => {
    const rsa = readKey(JSON.stringify({ kty: 'RSA', n: jwk.n, e: jwk.e, d: jwk.d }));
    core.RSA_check_key(rsa);
    expect(core.RSA_get_multi_prime_extra_count(rsa)).toBe(1);
    expect(core.RSA_sign(NID_sha256, digest, rsa)).toEqual(
      openssl(['dgst', '-sha256', '-sign', tempFile('key', pem)], message),
    );
  });

  it('finds the prime that a JWK writer dropped', () => {
    const rsa = readKey(JSON.stringify({ ...jwk, oth: undefined }));
    core.RSA_check_key(rsa);
    expect(core.RSA_get_multi_prime_extra_count(rsa)).toBe(1);
  });
});
