import { generateKeyPairSync } from 'node:crypto';
import { describe, expect, it } from 'vitest';
import * as der from '../../core/formats/asn1.js';
import { i2d_RSA_PUBKEY, i2d_RSAPrivateKey, RSA_check_key, readKey } from '../../core/index.js';
import { openssl } from '../support/files.js';
import { describeWith, OPENSSL } from '../support/requires.js';
import {
  errorOf,
  follow,
  jwk,
  key,
  PASS,
  PASSPHRASE,
  PRIVATE,
  PUBLIC,
  pem,
  pkcs1,
  pkcs12With,
  read,
  refusal,
  spki,
} from './support.js';

const bytesOf = (name) => Buffer.from(jwk[name], 'base64url');

describe('.NET XML', () => {
  const NAMES = { Modulus: 'n', Exponent: 'e', P: 'p', Q: 'q', DP: 'dp', DQ: 'dq', InverseQ: 'qi', D: 'd' };
  const xml = (...names) =>
    `<RSAKeyValue>${names.map((name) => `<${name}>${bytesOf(NAMES[name]).toString('base64')}</${name}>`).join('')}</RSAKeyValue>`;
  const whole = xml(...Object.keys(NAMES));
  const half = xml('Modulus', 'Exponent');

  it.each([
    ['as ToXmlString writes it', whole],
    ['with no primes', xml('Modulus', 'Exponent', 'D')],
    ['indented, in UTF-16', Buffer.from(`\ufeff<?xml version="1.0"?>${whole}`.replaceAll('><', '>\r\n  <'), 'utf16le')],
    ['in web.config', `<add key="k" value="${whole.replaceAll('<', '&lt;').replaceAll('>', '&gt;')}" />`],
    ['in appsettings.json', JSON.stringify({ Key: whole }).replaceAll('<', '\\u003C').replaceAll('+', '\\u002B')],
    ['in base64', Buffer.from(whole).toString('base64')],
    ['after an old key in a comment', `<!-- ${half.replace('AQAB', 'Aw==')} -->${whole}`],
    ['as RSAParameters', whole.replaceAll('RSAKeyValue', 'RSAParameters')],
  ])('reads a private key %s', (_, file) => expect(read(file)).toBe(PRIVATE));

  it.each([
    ['as ToXmlString writes it', half],
    ['with empty private elements', half.replace('</RSAKeyValue>', '<P /><D></D>$&')],
    ['from an XML signature', half.replace(/<\/?/g, '$&ds:').replace('AQAB', '&#13;\nAQAB&#xD;\n')],
  ])('reads a public key %s', (_, file) => expect(read(file)).toBe(PUBLIC));

  it.each([
    [whole.slice(0, 900), /cut short/],
    [xml('Modulus'), /<Exponent> is missing/],
    [xml('Modulus', 'Exponent', 'P', 'Q'), /<D> is missing/],
    [xml('Modulus', 'Exponent', 'Exponent'), /more than one <Exponent>/],
    [half.replace('AQAB', '010001'), /not base64/],
    [half + half.replace('AQAB', 'Aw=='), /more than one key/],
  ])('refuses a wrong one with its cause (%#)', (file, cause) => expect(refusal(file)).toMatch(cause));
});

describeWith('CryptoAPI blobs', [OPENSSL], () => {
  const blob = (...args) => openssl(['rsa', '-outform', 'MSBLOB', ...args], key.pem);

  it.each([undefined, 'base64', 'hex'])('reads what openssl writes (wrapped in %s)', (encoding) => {
    const wrap = (bytes) => (encoding ? bytes.toString(encoding) : bytes);
    expect([read(wrap(blob())), read(wrap(blob('-pubout')))]).toEqual([PRIVATE, PUBLIC]);
  });

  it('refuses one that is cut short, or followed by another', () => {
    const whole = blob();
    for (const file of [whole.subarray(0, 10), whole.subarray(0, -1), Buffer.concat([whole, whole])]) {
      expect(refusal(file)).toMatch(/^RSAD_R_BAD_KEY_FILE: .*Microsoft key blob is damaged/);
    }
  });

  it('says how to convert a PVK file', () => {
    const file = openssl(['rsa', '-outform', 'PVK', '-pvk-none'], key.pem);
    expect(read(follow(refusal(file), file, `-passout '${PASS}'`), PASSPHRASE)).toBe(PRIVATE);
  });
});

describe('CNG blobs', () => {
  const SIZES = { e: 3, n: 256, p: 128, q: 128, dp: 128, dq: 128, qi: 128, d: 256 };
  function blob(magic, count) {
    const header = Buffer.alloc(24);
    header.write(magic);
    for (const [i, value] of [2048, 3, 256, ...(count > 2 ? [128, 128] : [])].entries())
      header.writeUInt32LE(value, 4 + 4 * i);
    const numbers = Object.entries(SIZES).map(([name, size]) =>
      Buffer.concat([Buffer.alloc(size), bytesOf(name)]).subarray(-size),
    );
    return Buffer.concat([header, ...numbers.slice(0, count)]);
  }

  it('reads the public and the full private blob', () => {
    expect([read(blob('RSA1', 2)), read(blob('RSA3', 8))]).toEqual([PUBLIC, PRIVATE]);
  });

  it('completes the private blob, which has only the primes', () => {
    const rsa = readKey(blob('RSA2', 4));
    RSA_check_key(rsa);
    expect(i2d_RSA_PUBKEY(rsa)).toEqual(spki);
  });

  it('refuses wrong primes, a missing number and another algorithm', () => {
    expect(refusal(blob('RSA2', 4).fill(0, 283))).toMatch(/^RSAD_R_BAD_KEY_FILE: .*damaged/);
    expect(refusal(blob('RSA3', 7))).toMatch(/^RSAD_R_BAD_KEY_FILE: .*cut short/);
    expect(refusal(blob('ECS1', 2))).toMatch(/^RSAD_R_NOT_AN_RSA_KEY: .*elliptic-curve/);
  });
});

describe("the JSON of AWS's get-public-key", () => {
  const reply = (PublicKey) =>
    JSON.stringify({ KeyId: 'arn:aws:kms:us-west-2:111122223333:key/1', PublicKey, KeyUsage: 'SIGN_VERIFY' }, null, 4);

  it('gives the public key', () => expect(read(reply(spki.toString('base64')))).toBe(PUBLIC));

  it('is refused for another algorithm, or with no key', () => {
    const ec = generateKeyPairSync('ec', { namedCurve: 'P-256' }).publicKey.export({ type: 'spki', format: 'der' });
    expect(refusal(reply(ec.toString('base64')))).toMatch(/^RSAD_R_NOT_AN_RSA_KEY/);
    expect(refusal(reply(null))).toMatch(/"PublicKey" is not base64/);
  });
});

describeWith('PKCS #12 with several keys', [OPENSSL], () => {
  const other = generateKeyPairSync('rsa', { modulusLength: 1024 }).privateKey;
  const otherPkcs1 = other.export({ type: 'pkcs1', format: 'der' });
  const safesOf = (file) =>
    der.children(der.parse(der.bytesOf(der.children(der.children(der.children(der.parse(file))[1])[1])[0])));
  const named = (name) => (name ? ['-name', name] : []);

  /** openssl writes one key a file, so two of its files are joined. */
  function store(first, second) {
    const otherFile = openssl(
      ['pkcs12', '-export', '-nocerts', '-passout', PASS, ...named(second)],
      other.export({ type: 'pkcs8', format: 'pem' }),
    );
    const safes = der.sequence(...safesOf(pkcs12With(...named(first))), ...safesOf(otherFile));
    const contents = der.sequence(der.oid('1.2.840.113549.1.7.1'), der.tagged(0, der.octets(der.encode(safes))));
    return der.encode(der.sequence(der.integer(3), contents));
  }
  const choose = (file, alias) => i2d_RSAPrivateKey(readKey(file, { passphrase: PASSPHRASE, alias }));

  it('gives the key with that alias, in any case and any wrapping', () => {
    const file = store('signing', 'old tls');
    expect(choose(file, 'Signing')).toEqual(pkcs1);
    expect(choose(file.toString('base64'), 'old tls')).toEqual(otherPkcs1);
    expect(choose(pem('PKCS12', file), 'old tls')).toEqual(otherPkcs1);
  });

  it('lists the aliases when none is given, or a wrong one', () => {
    const file = store('signing', 'old tls');
    expect(refusal(file, PASSPHRASE)).toMatch(/^RSAD_R_BAD_KEY_FILE: .*more than one key.*"signing", "old tls"/);
    expect(errorOf(() => choose(file, 'tls')).message).toMatch(/alias "tls", only "signing", "old tls"/);
  });

  it('numbers keys that have no name of their own', () => {
    expect(choose(store(), '#2')).toEqual(otherPkcs1);
    expect(choose(store('same', 'same'), 'same#1')).toEqual(pkcs1);
  });

  it('refuses an alias for another format', () => {
    for (const file of [key.pem, pkcs1, JSON.stringify(jwk)]) {
      expect(errorOf(() => choose(file, 'signing')).message).toMatch(/this file is not one/);
    }
  });
});
