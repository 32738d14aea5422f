import { calculateJwkThumbprint } from 'jose';
import { describe, expect, it } from 'vitest';
import { encodeEncryptedPkcs8 } from '../../core/formats/encrypted-pkcs8.js';
import { encodePublicJwk } from '../../core/formats/jwk.js';
import { encodePkcs8, fingerprint } from '../../core/formats/key-info.js';
import { encodeSshPublic } from '../../core/formats/openssh.js';
import { readMaterial } from '../../core/formats/read-key.js';
import * as core from '../../core/index.js';
import { openssl, sha256 } from '../support/files.js';
import { describeWith, OPENSSL } from '../support/requires.js';
import {
  bodyOf,
  certificate,
  errorOf,
  jwk,
  key,
  PASS,
  PASSPHRASE,
  PRIVATE,
  pkcs1,
  pkcs8With,
  read,
  SSH_KEYGEN,
  spki,
  sshLine,
  traditionalWith,
} from './support.js';

const api = { ...core };
const rsa = core.readKey(key.pem);
const material = readMaterial(key.pem, null);

describeWith('the d2i, i2d and PEM functions', [OPENSSL], () => {
  describe.each([
    ['RSAPrivateKey', '-traditional'],
    ['RSAPublicKey', '-RSAPublicKey_out'],
    ['RSA_PUBKEY', '-pubout'],
  ])('%s', (name, flag) => {
    it.each([
      ['DER', 'd2i_', 'i2d_'],
      ['PEM', 'PEM_read_bio_', 'PEM_write_bio_'],
      ['PEM', 'PEM_read_', 'PEM_write_'],
    ])("writes and reads openssl's %s with %s and %s", (form, reader, writer) => {
      const expected = openssl(['rsa', flag, '-outform', form], key.pem);
      expect(api[writer + name](rsa)).toEqual(expected);
      expect(api[writer + name](api[reader + name](expected))).toEqual(expected);
    });
  });

  it('reads PKCS #8, encrypted keys and a key below its certificate as RSAPrivateKey', () => {
    const pems = [key.pem, pkcs8With(), traditionalWith('-aes256'), certificate() + key.pem];
    const keys = [
      core.d2i_RSAPrivateKey(bodyOf(key.pem)),
      ...pems.map((pem) => core.PEM_read_bio_RSAPrivateKey(pem, PASSPHRASE)),
    ];
    expect(keys.map((each) => core.i2d_RSAPrivateKey(each))).toEqual(Array(5).fill(pkcs1));
  });

  it.each(['aes-256-cbc', 'AES-128-CBC', 'des-ede3-cbc'])('writes a key under %s that openssl reads', (cipher) => {
    const pem = core.PEM_write_bio_RSAPrivateKey(rsa, cipher, PASSPHRASE);
    expect(pem.toString()).toContain(`DEK-Info: ${cipher.toUpperCase()},`);
    expect(openssl(['rsa', '-passin', PASS, '-traditional', '-outform', 'DER'], pem)).toEqual(pkcs1);
  });

  it.each([
    ['d2i_RSAPrivateKey of a public key', 'RSAD_R_BAD_KEY_FILE', () => core.d2i_RSAPrivateKey(spki)],
    ['d2i_RSAPublicKey of a SubjectPublicKeyInfo', 'RSAD_R_BAD_KEY_FILE', () => core.d2i_RSAPublicKey(spki)],
    ['d2i_RSA_PUBKEY of a private key', 'RSAD_R_BAD_KEY_FILE', () => core.d2i_RSA_PUBKEY(pkcs1)],
    ['no bytes', 'RSAD_R_BAD_KEY_FILE', () => core.d2i_RSAPrivateKey(Buffer.alloc(0))],
    ['no private block', 'PEM_R_NO_START_LINE', () => core.PEM_read_bio_RSAPrivateKey(key.publicPem)],
    ['the other public label', 'PEM_R_NO_START_LINE', () => core.PEM_read_bio_RSAPublicKey(key.publicPem)],
    ['writing a public key as private', 'RSA_R_MISSING_PRIVATE_KEY', () => core.i2d_RSAPrivateKey(core.readKey(spki))],
    ['writing an empty key', 'RSA_R_VALUE_MISSING', () => core.i2d_RSA_PUBKEY(core.RSA_new())],
    [
      'a cipher with no passphrase',
      'PEM_R_BAD_PASSWORD_READ',
      () => core.PEM_write_bio_RSAPrivateKey(rsa, 'aes-256-cbc'),
    ],
    [
      'a passphrase with no cipher',
      'ERR_R_PASSED_INVALID_ARGUMENT',
      () => core.PEM_write_bio_RSAPrivateKey(rsa, null, 'x'),
    ],
    [
      'a cipher that PEM cannot carry',
      'PEM_R_UNSUPPORTED_ENCRYPTION',
      () => core.PEM_write_bio_RSAPrivateKey(rsa, 'aes-256-gcm', 'x'),
    ],
  ])('refuses %s', (_, code, run) => {
    expect(errorOf(run).code).toBe(code);
  });
});

describeWith('the writers', [OPENSSL, SSH_KEYGEN], () => {
  it("writes openssl's PKCS #8", () => {
    expect(encodePkcs8(material)).toEqual(pkcs8With('-nocrypt', '-outform', 'DER'));
  });

  it('writes encrypted PKCS #8 that openssl reads, with 600,000 iterations', () => {
    const der = encodeEncryptedPkcs8(material, Buffer.from(PASSPHRASE));
    expect(openssl(['asn1parse', '-inform', 'DER'], der).toString()).toMatch(
      /PBKDF2.*:0927C0.*hmacWithSHA256.*aes-256-cbc/s,
    );
    expect(read(openssl(['pkcs8', '-inform', 'DER', '-passin', PASS], der))).toBe(PRIVATE);
  });

  it('writes a JWK with no private member, named by its thumbprint', async () => {
    expect(encodePublicJwk(material)).toEqual({
      kty: 'RSA',
      n: jwk.n,
      e: jwk.e,
      kid: await calculateJwkThumbprint(jwk),
    });
  });

  it("writes ssh-keygen's line", () => {
    expect(encodeSshPublic(material)).toBe(sshLine().trim());
  });

  it("fingerprints a key by the SHA-256 of openssl's SubjectPublicKeyInfo", () => {
    expect(fingerprint(material)).toBe(
      sha256(openssl(['pkey', '-pubout', '-outform', 'DER'], key.pem)).toString('hex'),
    );
  });
});
