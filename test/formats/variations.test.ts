import { generateKeyPairSync } from 'node:crypto';
import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, describe, expect, it } from 'vitest';
import { nodeKey, openssl, tempDir, tempFile } from '../support/files.js';
import { describeWith, OPENSSL } from '../support/requires.js';
import {
  bodyOf,
  certificate,
  jwk,
  key,
  opensshWith,
  PASSPHRASE,
  PRIVATE,
  PUBLIC,
  pem,
  pkcs1,
  pkcs8With,
  pkcs12With,
  privateFile,
  read,
  refusal,
  SSH_KEYGEN,
  spki,
  sshKeygen,
  sshLine,
  traditionalWith,
} from './support.js';

const base64 = (data) => Buffer.from(data).toString('base64');
const utf16 = (text) => Buffer.from(text, 'utf16le');
const crlf = (text) => text.replaceAll('\n', '\r\n');
const json = (value) => JSON.stringify(value, null, 2);
const publicJwk = { kty: 'RSA', n: jwk.n, e: jwk.e };

const TEXT_FORMS = {
  'PKCS #8': [PRIVATE, () => key.pem],
  'PKCS #1': [PRIVATE, () => pem('RSA PRIVATE KEY', pkcs1)],
  'encrypted PKCS #8': [PRIVATE, () => pkcs8With()],
  'encrypted traditional PEM': [PRIVATE, () => traditionalWith('-aes256')],
  'private JWK': [PRIVATE, () => json(jwk)],
  'JWK set': [PRIVATE, () => json({ keys: [jwk] })],
  'private OpenSSH': [PRIVATE, () => opensshWith()],
  'bare base64': [PRIVATE, () => key.pem.replace(/^-----.*\n/gm, '')],
  SubjectPublicKeyInfo: [PUBLIC, () => key.publicPem],
  'public PKCS #1': [PUBLIC, () => key.publicKey.export({ type: 'pkcs1', format: 'pem' })],
  'public JWK': [PUBLIC, () => json(publicJwk)],
  'OpenSSH line': [PUBLIC, () => sshLine()],
  certificate: [PUBLIC, () => certificate()],
  'certificate request': [PUBLIC, () => openssl(['req', '-new', '-key', tempFile('key', key.pem), '-subj', '/CN=a'])],
};

const VARIATIONS = {
  'UTF-8 with a mark': (text) => `\ufeff${text}`,
  'UTF-16LE with a mark': (text) => utf16(`\ufeff${crlf(text)}`),
  'UTF-16BE with a mark': (text) => utf16(`\ufeff${text}`).swap16(),
  'UTF-16LE': utf16,
  'UTF-16BE': (text) => utf16(text).swap16(),
  CRLF: crlf,
  CR: (text) => text.replaceAll('\n', '\r'),
  'indented with spaces': (text) => text.replace(/^/gm, '    '),
  'indented with tabs, in a JSON string': (text) => JSON.stringify(text.replace(/^/gm, '\t')),
  'indented with no-break spaces': (text) => text.replace(/^ */gm, '\u00a0\u00a0'),
  'blank lines and trailing spaces': (text) => `\n${text.replaceAll('\n', ' \n\n')}`,
  'newlines as spaces': (text) => text.replaceAll('\n', ' '),
  'newlines removed': (text) => text.replaceAll('\n', ''),
  'zero-width spaces': (text) => text.replaceAll('\n', '\u200b\n'),
  'escaped newlines': (text) => text.replaceAll('\n', '\\n'),
  'a JSON string': (text) => JSON.stringify(text),
  'a JSON string with CRLF': (text) => JSON.stringify(crlf(text)),
  'a JSON string in a JSON string': (text) => JSON.stringify(JSON.stringify(text)),
  'a JSON string with punctuation escaped': (text) =>
    JSON.stringify(text).replaceAll('+', '\\u002B').replaceAll('=', '\\u003d').replaceAll('/', '\\/'),
  'single quotes': (text) => `'${text}'`,
  'a .env line': (text) => `SIGNING_KEY=${JSON.stringify(text)}\n`,
  'an exported variable in base64': (text) => `export KEY=${base64(text)}\n`,
  'a code fence': (text) => `\`\`\`text\n${text}\n\`\`\`\n`,
  base64,
  'base64 in lines': (text) => base64(text).replace(/.{76}/g, '$&\r\n'),
  base64url: (text) => Buffer.from(text).toString('base64url'),
  'base64 of UTF-16': (text) => base64(utf16(text)),
  'base64 in a JSON string': (text) => JSON.stringify(base64(text)),
};

describeWith('key files as people bring them', [OPENSSL, SSH_KEYGEN], () => {
  describe.each(Object.entries(TEXT_FORMS))('%s', (_, [expected, make]) => {
    let text: string;
    beforeAll(() => {
      text = make().toString();
    });
    it.each(Object.entries(VARIATIONS))('%s', (_, vary) => {
      expect(read(vary(text), PASSPHRASE)).toBe(expected);
    });
  });

  it.each([
    ['PKCS #1', PRIVATE, () => pkcs1],
    ['SubjectPublicKeyInfo', PUBLIC, () => spki],
    ['a certificate', PUBLIC, () => bodyOf(certificate())],
    ['encrypted PKCS #8', PRIVATE, () => pkcs8With('-outform', 'DER')],
    ['PKCS #12', PRIVATE, () => pkcs12With()],
  ])('reads the DER of %s raw, padded, in base64 and in hexadecimal', (_, expected, make) => {
    const der = make();
    const hex = der.toString('hex');
    const files = [
      der,
      Buffer.concat([der, Buffer.from('\r\n\0')]),
      base64(der),
      hex,
      hex.toUpperCase().replace(/..\B/g, '$&:'),
    ];
    expect(files.map((file) => read(file, PASSPHRASE))).toEqual(Array(5).fill(expected));
  });

  it.each([
    ['a wrong label', PRIVATE, () => pem('PUBLIC KEY', pkcs1)],
    ['dashes from a word processor', PRIVATE, () => key.pem.replaceAll('-----', '\u2014\u2013')],
    ['a service account file', PRIVATE, () => json({ type: 'service_account', private_key: key.pem })],
    ['YAML', PRIVATE, () => `tls:\n  key: |\n${key.pem.replace(/^/gm, '    ')}`],
    ['the same key twice', PRIVATE, () => key.pem + pem('RSA PRIVATE KEY', pkcs1)],
    ['a public key, then its private key', PRIVATE, () => key.publicPem + pkcs8With()],
    ['PKCS #12 in PEM', PRIVATE, () => pem('PKCS12', pkcs12With())],
    ['a JWK below a comment', PRIVATE, () => `// production\n${json(jwk)}`],
    ['a JWK in a list', PRIVATE, () => json([jwk])],
    ['a JWK that carries its certificate', PRIVATE, () => json({ ...jwk, pem: certificate() })],
    ['a JWK in padded base64', PUBLIC, () => json({ ...publicJwk, n: base64(Buffer.from(jwk.n, 'base64url')) })],
    ['a chain, by its first certificate', PUBLIC, () => certificate() + certificate(nodeKey(1024).pem)],
    ['an authorized_keys line', PUBLIC, () => `no-pty,command="a b" ${sshLine().trim()} corp\\nina@host\n`],
    ['a known_hosts line', PUBLIC, () => `[example.test]:2222 ${sshLine()}`],
    ['RFC 4716', PUBLIC, () => sshKeygen('-e', '-f', privateFile(key.pem))],
    [
      'RFC 4716 with a continued header',
      PUBLIC,
      () => sshKeygen('-e', '-f', privateFile(key.pem)).replace('RSA, ', 'RSA, \\\n'),
    ],
  ])('reads %s', (_, expected, make) => {
    expect(read(make(), PASSPHRASE)).toBe(expected);
  });

  it('reads the key in an OpenSSH certificate', () => {
    const path = tempFile('id.pub', sshLine());
    sshKeygen('-s', privateFile(key.pem), '-I', 'test', path);
    expect(read(readFileSync(path.replace('id.pub', 'id-cert.pub')))).toBe(PUBLIC);
  });

  const BAD = 'RSAD_R_BAD_KEY_FILE';
  const NOT_RSA = 'RSAD_R_NOT_AN_RSA_KEY';
  const ec = generateKeyPairSync('ec', { namedCurve: 'P-256' }).privateKey;
  const ed25519 = (suffix) => {
    const path = join(tempDir(), 'id');
    sshKeygen('-t', 'ed25519', '-N', '', '-f', path);
    return readFileSync(path + suffix);
  };
  const lockedEc = { format: 'pem', cipher: 'aes-128-cbc', passphrase: PASSPHRASE };

  it.each([
    ['white space', BAD, 'empty', () => ' \r\n'],
    ['prose', BAD, 'not a key', () => '0 keys were found.'],
    ['zeros', BAD, 'not a key', () => Buffer.alloc(64)],
    ['DER cut short', BAD, 'cut short', () => pkcs1.subarray(0, -1)],
    ['two DER keys', BAD, 'second key', () => Buffer.concat([pkcs1, pkcs1])],
    ['PEM with a line lost', BAD, 'damaged', () => key.pem.split('\n').toSpliced(9, 1).join('\n')],
    ['PEM with no first line', 'PEM_R_NO_START_LINE', 'cut short', () => key.pem.slice(30)],
    ['a cut key before a certificate', 'PEM_R_BAD_END_LINE', 'cut short', () => key.pem.slice(0, 99) + certificate()],
    ['PEM with a stray character', 'PEM_R_BAD_BASE64_DECODE', 'not base64', () => key.pem.replace('MII', 'M*I')],
    ['PEM with no key', BAD, 'no key', () => pem('DH PARAMETERS', spki)],
    ['an OpenSSH line cut short', BAD, 'cut short', () => sshLine().slice(0, 200)],
    ['two keys in a JWK set', BAD, 'more than one', () => json({ keys: [publicJwk, { ...publicJwk, n: jwk.p }] })],
    ['one n with two exponents', BAD, 'more than one', () => json([publicJwk, { ...publicJwk, e: 'Aw' }])],
    ['an empty JWK set', BAD, 'no key', () => json({ keys: [] })],
    ['a JWK with a trailing comma', BAD, 'trailing comma', () => json(jwk).replace(/\n}/, ',}')],
    ['a JWK with no kty', BAD, '"kty"', () => json({ ...jwk, kty: undefined })],
    ['a JWK with n in hexadecimal', BAD, '"n".*base64url', () => json({ ...publicJwk, n: key.numbers.n.toString(16) })],
    ['a JWK with n in decimal', BAD, '"n".*base64url', () => json({ ...publicJwk, n: `${key.numbers.n}` })],
    ['a JWK with e in hexadecimal', BAD, '"e".*base64url', () => json({ ...publicJwk, e: '010001' })],
    ['a JWK with e in decimal', BAD, '"e".*base64url', () => json({ ...publicJwk, e: '65537' })],
    [
      'a private JWK with no d',
      BAD,
      '"d" is missing',
      () => json({ ...publicJwk, dp: jwk.dp, dq: jwk.dq, qi: jwk.qi }),
    ],
    ['a JWK whose oth is no list', BAD, '"oth"', () => json({ ...jwk, oth: {} })],
    [
      'a JWK with a wrong d',
      'RSA_R_D_E_NOT_CONGRUENT_TO_1',
      'not the private exponent',
      () => json({ ...publicJwk, d: jwk.dp }),
    ],
    ['a PuTTY key', BAD, 'puttygen FILE', () => 'PuTTY-User-Key-File-3: ssh-rsa\n'],
    ['an EC JWK', NOT_RSA, '"EC"', () => json(ec.export({ format: 'jwk' }))],
    ['a SEC 1 key', NOT_RSA, 'elliptic', () => ec.export({ type: 'sec1', format: 'der' })],
    ['an encrypted SEC 1 key', NOT_RSA, 'elliptic', () => ec.export({ type: 'sec1', ...lockedEc })],
    ['an encrypted EC PKCS #8 key', NOT_RSA, 'elliptic', () => ec.export({ type: 'pkcs8', ...lockedEc })],
    ['an EC certificate', NOT_RSA, 'elliptic', () => certificate(ec.export({ type: 'pkcs8', format: 'pem' }))],
    ['a private Ed25519 OpenSSH key', NOT_RSA, 'ssh-ed25519', () => ed25519('')],
    ['a public Ed25519 OpenSSH key', NOT_RSA, 'ssh-ed25519', () => ed25519('.pub')],
  ])('refuses %s', (_, code, cause, make) => {
    expect(refusal(make(), PASSPHRASE)).toMatch(new RegExp(`^${code}: .*${cause}`));
  });
});
