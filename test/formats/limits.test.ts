// Nothing here measures time. Without its limit, each cost would outlast the test's timeout.
import { createCipheriv, createHash } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import { encode, integer, octets, oid, sequence, tagged } from '../../core/formats/asn1.js';
import * as core from '../../core/index.js';
import { modInverse, toBytes } from '../../core/util/bignum.js';
import { errorOf, jwk, key, PASSPHRASE, PRIVATE, pem, read, refusal, spki } from './support.js';

const api = { ...core };
const MIB = 1024 * 1024;
const BAD = 'RSAD_R_BAD_KEY_FILE';
const TOO_LARGE = 'RSAD_R_INPUT_TOO_LARGE';
const zeros = Buffer.alloc(16);

const pbes2 = (kdf, ...costs) =>
  sequence(
    sequence(
      oid('1.2.840.113549.1.5.13'),
      sequence(
        sequence(oid(kdf), sequence(octets(zeros), ...costs.map(integer))),
        sequence(oid('2.16.840.1.101.3.4.1.42'), octets(zeros)),
      ),
    ),
    octets(zeros),
  );
const pbkdf2 = (iterations) => pbes2('1.2.840.113549.1.5.12', iterations);
const scrypt = (N, r, p) => pbes2('1.3.6.1.4.1.11591.4.11', N, r, p);
const data = (node) => sequence(oid('1.2.840.113549.1.7.1'), tagged(0, octets(encode(sequence(node)))));
const pkcs12 = (node) => sequence(integer(3), data(data(sequence(oid('1.2.840.113549.1.12.10.1.2'), tagged(0, node)))));

const uint32 = (value) => toBytes(BigInt(value), 4);
const strings = (...items) => Buffer.concat(items.flatMap((item) => [uint32(item.length), Buffer.from(item)]));
const openssh = (rounds) =>
  Buffer.concat([
    Buffer.from('openssh-key-v1\0'),
    strings('aes256-ctr', 'bcrypt', Buffer.concat([strings(zeros), uint32(rounds)])),
    uint32(1),
    strings(strings('ssh-rsa', '\x03', 'n'), zeros),
  ]);

function inTraditionalPem(bytes) {
  const secret = createHash('md5').update(PASSPHRASE).update(zeros.subarray(0, 8)).digest();
  const cipher = createCipheriv('aes-128-cbc', secret, zeros);
  const headers = `Proc-Type: 4,ENCRYPTED\nDEK-Info: AES-128-CBC,${zeros.toString('hex')}\n\n`;
  return pem('ENCRYPTED PRIVATE KEY', Buffer.concat([cipher.update(bytes), cipher.final()]), headers);
}

describe('size', () => {
  it('reads a file of 1 MiB', () => {
    expect(read(key.pem.padEnd(MIB))).toBe(PRIVATE);
  });

  it.each([
    'readKey',
    'd2i_RSAPrivateKey',
    'd2i_RSAPublicKey',
    'd2i_RSA_PUBKEY',
    'PEM_read_bio_RSAPrivateKey',
    'PEM_read_bio_RSAPublicKey',
    'PEM_read_bio_RSA_PUBKEY',
  ])('%s refuses one byte more', (name) => {
    const { code, message } = errorOf(() => api[name](Buffer.from(key.pem.padEnd(MIB + 1))));
    expect([code, message]).toEqual([TOO_LARGE, 'input too large: a key file is limited to 1 MiB']);
  });

  it('reads 64 PEM blocks and refuses 65', () => {
    const file = (count) => key.pem + pem('CERTIFICATE', spki).repeat(count - 1);
    expect(read(file(64))).toBe(PRIVATE);
    expect(refusal(file(65))).toMatch(/^RSAD_R_INPUT_TOO_LARGE: .*64 PEM blocks/);
  });

  it('reads 256 KiB of DER and refuses more', () => {
    const file = (size) => Buffer.concat([key.privateKey.export({ type: 'pkcs8', format: 'der' })], size);
    expect(read(file(MIB / 4))).toBe(PRIVATE);
    expect(refusal(file(MIB / 4 + 1))).toMatch(/^RSAD_R_INPUT_TOO_LARGE: .*256 KiB/);
  });
});

describe('the cost of key derivation', () => {
  it.each([
    ['PBKDF2 just over the limit', encode(pbkdf2(5_000_001))],
    ['PBKDF2', encode(pbkdf2(2 ** 31 - 1))],
    ['PBKDF2 with a count that overflows', encode(pbkdf2(2n ** 64n + 1n))],
    ['PBKDF2 in PKCS #12', encode(pkcs12(pbkdf2(2 ** 31 - 1)))],
    ['PBKDF2 inside a traditional encrypted PEM', inTraditionalPem(encode(pbkdf2(2 ** 31 - 1)))],
    [
      "PKCS #12's own derivation",
      encode(
        sequence(
          sequence(oid('1.2.840.113549.1.12.1.3'), sequence(octets(zeros), integer(2 ** 31 - 1))),
          octets(zeros),
        ),
      ),
    ],
    ["scrypt's memory", encode(scrypt(2 ** 15, 8, 1))],
    ["scrypt's work", encode(scrypt(2 ** 14, 8, 10_000))],
    ['bcrypt just over the limit', openssh(257)],
    ['bcrypt', openssh(2 ** 32 - 1)],
  ])('refuses %s', (_, file) => {
    expect(refusal(file, PASSPHRASE)).toMatch(/^RSAD_R_INPUT_TOO_LARGE: .*cost is too high/);
  });

  it.each([
    ['PBKDF2', encode(pbkdf2(1000))],
    ['PKCS #12', encode(pkcs12(pbkdf2(1000)))],
    ['scrypt', encode(scrypt(2 ** 14, 8, 1))],
    ['bcrypt', openssh(1)],
  ])('tries the same %s file at a modest cost', (_, file) => {
    expect(refusal(file, PASSPHRASE)).toMatch(/^PEM_R_BAD_DECRYPT: /);
  });

  it('pays for one derivation in a file, whatever the labels say', () => {
    expect(refusal(pem('PRIVATE KEY', encode(pbkdf2(1000))).repeat(2), PASSPHRASE)).toMatch(
      /^RSAD_R_BAD_KEY_FILE: .*more than one key/,
    );
  });
});

describe('hostile files', () => {
  const fill = (text) => text.repeat((MIB - 200) / text.length);
  const block = (body) => `-----BEGIN PRIVATE KEY-----\n${body}\n-----END PRIVATE KEY-----`;
  const value = (tag, bytes) => Buffer.concat([Buffer.of(tag, 0x84), uint32(bytes.length), bytes]);
  const prime = 2n ** 1279n - 1n;
  const number = (n) => toBytes(n).toString('base64url');

  it.each([
    ['hyphens', BAD, () => fill('-')],
    ['BEGIN lines', BAD, () => fill('-----BEGIN ')],
    ['backslashes', BAD, () => fill('\\')],
    ['quotes', BAD, () => fill('"')],
    ['spaces after a key type', BAD, () => `ssh-rsa${fill(' ')}!`],
    ['OpenSSH lines', BAD, () => fill('ssh-rsa AAAAB ')],
    ['base64', BAD, () => `${fill('A')}!`],
    ['hexadecimal', BAD, () => `${fill('30')}!`],
    ['nested JSON', BAD, () => fill('[')],
    ['blank lines in a block', 'PEM_R_BAD_BASE64_DECODE', () => block(`${fill('\n')}!`)],
    ['continued headers', 'PEM_R_BAD_BASE64_DECODE', () => block(fill('a: b\\\n'))],
    ['encryption headers', 'PEM_R_BAD_BASE64_DECODE', () => block(fill('Proc-Type: 4,ENCRYPTED '))],
    ['nested DER', BAD, () => Buffer.alloc(200_000, '3080', 'hex')],
    ['many DER values', BAD, () => value(0x30, Buffer.alloc(200_000, '0500', 'hex'))],
    ['a long identifier', TOO_LARGE, () => value(0x30, value(6, Buffer.alloc(1_000_000, 1)))],
    [
      'long identifiers in several blocks',
      TOO_LARGE,
      () => pem('PUBLIC KEY', value(0x30, value(6, Buffer.alloc(200_000, 1)))).repeat(3),
    ],
    ['a huge DER integer', 'RSA_R_MODULUS_TOO_LARGE', () => encode(sequence(integer(1n << 800_000n), integer(3)))],
    ['a huge JWK member', 'RSA_R_MODULUS_TOO_LARGE', () => JSON.stringify({ kty: 'RSA', e: 'Aw', n: fill('zzzz') })],
    ['a huge OpenSSH number', 'RSA_R_MODULUS_TOO_LARGE', () => strings('ssh-rsa', '\x03', fill('n'))],
    ['many primes', 'RSA_R_INVALID_MULTI_PRIME_KEY', () => JSON.stringify({ ...jwk, oth: Array(1000).fill({}) })],
    [
      'a prime modulus',
      'RSA_R_INVALID_MODULUS',
      () => JSON.stringify({ kty: 'RSA', n: number(prime), e: 'AQAB', d: number(modInverse(65537n, prime - 1n)) }),
    ],
  ])('refuses %s', (_, code, make) => {
    expect(errorOf(() => core.readKey(make())).code).toBe(code);
  });
});
