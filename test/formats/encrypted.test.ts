import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { openssl, tempDir, tempFile } from '../support/files.js';
import { describeWith, OPENSSL, onPath } from '../support/requires.js';
import {
  bodyOf,
  follow,
  key,
  LEGACY,
  opensshWith,
  PASS,
  PASSPHRASE,
  PRIVATE,
  pkcs8With,
  pkcs12With,
  read,
  refusal,
  SSH_KEYGEN,
  traditionalWith,
} from './support.js';

const MISSING = /^PEM_R_BAD_PASSWORD_READ: .*missing passphrase.* with: /;
const WRONG = /^PEM_R_BAD_DECRYPT: .*wrong passphrase.* with: /;
const UNSUPPORTED = /^PEM_R_UNSUPPORTED_ENCRYPTION: .*cipher .* is not supported; convert the file with: /;
const OPENSSL_ANSWERS = `-passin '${PASS}' -passout '${PASS}'`;
const SSH_ANSWER = `-P '${PASSPHRASE}'`;

describeWith('encrypted keys', [OPENSSL, SSH_KEYGEN], () => {
  describe.each([
    ['PKCS #8', OPENSSL_ANSWERS, () => pkcs8With()],
    ['PKCS #8 in DER', OPENSSL_ANSWERS, () => pkcs8With('-outform', 'DER')],
    ['PKCS #8, AES-128 and SHA-1', OPENSSL_ANSWERS, () => pkcs8With('-v2', 'aes128', '-v2prf', 'hmacWithSHA1')],
    ['PKCS #8, AES-192 and SHA-512', OPENSSL_ANSWERS, () => pkcs8With('-v2', 'aes192', '-v2prf', 'hmacWithSHA512')],
    ['PKCS #8, triple DES', OPENSSL_ANSWERS, () => pkcs8With('-v2', 'des3')],
    ['PKCS #8, Camellia', OPENSSL_ANSWERS, () => pkcs8With('-v2', 'camellia256')],
    ["PKCS #8, PKCS #12's triple DES", OPENSSL_ANSWERS, () => pkcs8With('-v1', 'PBE-SHA1-3DES')],
    ['PKCS #8, scrypt', OPENSSL_ANSWERS, () => pkcs8With('-scrypt')],
    ['traditional PEM, AES-128', OPENSSL_ANSWERS, () => traditionalWith('-aes128')],
    ['traditional PEM, AES-256', OPENSSL_ANSWERS, () => traditionalWith('-aes256')],
    ['traditional PEM, triple DES', OPENSSL_ANSWERS, () => traditionalWith('-des3')],
    ['traditional PEM, Camellia', OPENSSL_ANSWERS, () => traditionalWith('-camellia192')],
    ['PKCS #12', OPENSSL_ANSWERS, () => pkcs12With()],
    ['legacy PKCS #12', OPENSSL_ANSWERS, () => pkcs12With('-legacy')],
    ['OpenSSH', SSH_ANSWER, () => opensshWith(PASSPHRASE)],
    ['OpenSSH, AES-128-CBC', SSH_ANSWER, () => opensshWith(PASSPHRASE, '-Z', 'aes128-cbc')],
    ['OpenSSH, triple DES', SSH_ANSWER, () => opensshWith(PASSPHRASE, '-Z', '3des-cbc')],
  ])('%s', (_, answers, make) => {
    let file: Buffer | string;
    beforeAll(() => {
      file = make();
    });

    it('opens with its passphrase, as text or bytes', () => {
      expect([read(file, PASSPHRASE), read(file, new TextEncoder().encode(PASSPHRASE))]).toEqual([PRIVATE, PRIVATE]);
    });

    it('says that the passphrase is missing or wrong, with a command that decrypts the file', () => {
      const [missing, wrong] = [refusal(file), refusal(file, 'incorrect horse')];
      expect(missing).toMatch(MISSING);
      expect(refusal(file, '')).toBe(missing);
      expect(wrong).toMatch(WRONG);
      expect(wrong.split('with: ')[1]).toBe(missing.split('with: ')[1]);
      expect(read(follow(missing, file, answers))).toBe(PRIVATE);
    });
  });

  const sshAnswers = `${SSH_ANSWER} -N '${PASSPHRASE}' -a 1`;
  it.each([
    ['PKCS #8, MD5 and DES', OPENSSL_ANSWERS, () => pkcs8With(...LEGACY, '-v1', 'PBE-MD5-DES')],
    ['PKCS #8 in DER, RC4', OPENSSL_ANSWERS, () => pkcs8With(...LEGACY, '-v1', 'PBE-SHA1-RC4-128', '-outform', 'DER')],
    ['PKCS #8, PBES2 with DES', OPENSSL_ANSWERS, () => pkcs8With(...LEGACY, '-v2', 'des-cbc')],
    ['traditional PEM, DES', OPENSSL_ANSWERS, () => traditionalWith(...LEGACY, '-des')],
    ['PKCS #12, RC2', OPENSSL_ANSWERS, () => pkcs12With('-legacy', '-keypbe', 'PBE-SHA1-RC2-40')],
    ['OpenSSH, ChaCha20', sshAnswers, () => opensshWith(PASSPHRASE, '-Z', 'chacha20-poly1305@openssh.com')],
    ['OpenSSH, AES-GCM', sshAnswers, () => opensshWith(PASSPHRASE, '-Z', 'aes256-gcm@openssh.com')],
  ])('refuses %s, with a command that converts it and leaves it encrypted', (_, answers, make) => {
    const file = make();
    const message = refusal(file, PASSPHRASE);
    expect(message).toMatch(UNSUPPORTED);
    const converted = follow(message, file, answers);
    expect(read(converted, PASSPHRASE)).toBe(PRIVATE);
    expect(refusal(converted)).toMatch(MISSING);
  });

  it('calls a wrong passphrase wrong even when it leaves valid padding', () => {
    const file = traditionalWith('-aes128');
    const messages = new Set(Array.from({ length: 1000 }, (_, i) => refusal(file, `guess ${i}`)));
    expect([...messages]).toEqual([expect.stringMatching(WRONG)]);
  });

  it('takes a passphrase that is not ASCII', () => {
    const passphrase = 'pässwörd 鍵';
    const out = ['-passout', `pass:${passphrase}`];
    const files = [
      pkcs8With(...out),
      traditionalWith('-aes256', ...out),
      pkcs12With(...out),
      pkcs12With('-legacy', ...out),
      opensshWith(passphrase),
    ];
    expect(files.map((file) => read(file, passphrase))).toEqual(Array(5).fill(PRIVATE));
  });

  it('ignores a passphrase that the file does not need', () => {
    expect([read(key.pem, 'unused'), read(opensshWith(), 'unused')]).toEqual([PRIVATE, PRIVATE]);
  });

  it('refuses an OpenSSH key that ends in a partial block, and throws nothing later', async () => {
    const bytes = bodyOf(opensshWith(PASSPHRASE, '-Z', 'aes256-cbc'));
    let at = 'openssh-key-v1\0'.length;
    // Past the cipher, the KDF, its options, the count of keys and the public key.
    for (const count of [0, 0, 4, 0]) at += 4 + bytes.readUInt32BE(at) + count;
    bytes.writeUInt32BE(bytes.readUInt32BE(at) - 1, at);
    expect(refusal(bytes.subarray(0, -1), PASSPHRASE)).toMatch(/^RSAD_R_BAD_KEY_FILE: .*damaged/);
    await new Promise(setImmediate);
  });

  it.each([
    ['an empty password', ['-passout', 'pass:']],
    ['an empty password and legacy ciphers', ['-legacy', '-passout', 'pass:']],
    ['a key in the clear', ['-keypbe', 'NONE']],
    ['no encryption and no MAC', ['-keypbe', 'NONE', '-certpbe', 'NONE', '-nomac']],
  ])('reads PKCS #12 with %s, given no passphrase', (_, args) => {
    expect(read(pkcs12With(...args))).toBe(PRIVATE);
  });

  it('reads PKCS #12 with no certificate, and refuses it with no key', () => {
    expect(
      read(
        openssl(['pkcs12', '-export', '-nocerts', '-inkey', tempFile('key', key.pem), '-passout', PASS]),
        PASSPHRASE,
      ),
    ).toBe(PRIVATE);
    expect(refusal(pkcs12With('-nokeys'), PASSPHRASE)).toMatch(/^RSAD_R_BAD_KEY_FILE: .*no private key/);
  });
});

describeWith("Java's key stores", [OPENSSL, onPath('keytool', 'default-jre-headless')], () => {
  it('refuses JKS with a command that converts it, and reads the PKCS #12 that keytool writes', () => {
    const passwords = ['-srcstorepass', PASSPHRASE, '-deststorepass', PASSPHRASE];
    const [from, to] = [tempFile('from.p12', pkcs12With()), join(tempDir(), 'to.jks')];
    const args = ['-importkeystore', '-srckeystore', from, '-destkeystore', to, '-deststoretype', 'jks', ...passwords];
    execFileSync('keytool', args, { stdio: 'pipe' });
    const message = refusal(readFileSync(to), PASSPHRASE);
    expect(message).toMatch(/^RSAD_R_BAD_KEY_FILE: .*JKS/);
    const converted = follow(message, readFileSync(to), passwords.map((word) => `'${word}'`).join(' '));
    expect(read(converted, PASSPHRASE)).toBe(PRIVATE);
  });
});
