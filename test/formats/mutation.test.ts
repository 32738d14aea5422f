// The seed fixes the edits. The keys are new on each run, so a failure prints the file that caused it.
import fc from 'fast-check';
import { expect, it } from 'vitest';
import * as core from '../../core/index.js';
import { toBytes } from '../../core/util/bignum.js';
import { openssl } from '../support/files.js';
import { describeWith, OPENSSL } from '../support/requires.js';
import {
  bodyOf,
  certificate,
  jwk,
  key,
  opensshWith,
  PASSPHRASE,
  pkcs1,
  pkcs8With,
  pkcs12With,
  SSH_KEYGEN,
  spki,
  sshLine,
  traditionalWith,
} from './support.js';

const SEED = 8017;

// Half of the edits fall near the start, where the structure is.
const edit = fc.record({
  kind: fc.constantFrom('set', 'flip', 'insert', 'remove', 'repeat', 'cut'),
  at: fc.noBias(fc.oneof(fc.nat(120), fc.nat(9999))),
  byte: fc.oneof(fc.nat(255), fc.constantFrom(0, 0x30, 0x7f, 0x80, 0x84, 0xff, ...Buffer.from('\n"-=\\{'))),
});

function apply(bytes, { kind, at, byte }) {
  const index = at % (bytes.length || 1);
  const [before, after] = [bytes.subarray(0, index), bytes.subarray(index)];
  const rest = {
    set: [Buffer.of(byte), after.subarray(1)],
    flip: [Buffer.of(after[0] ^ (1 << (byte % 8))), after.subarray(1)],
    insert: [Buffer.of(byte), after],
    remove: [after.subarray(1 + (byte % 16))],
    repeat: [after.subarray(0, byte), after],
    cut: [],
  };
  return Buffer.concat([before, ...rest[kind]]);
}

const WINDOW = 10;
const windows = (text) => Array.from({ length: text.length - WINDOW + 1 }, (_, i) => text.slice(i, i + WINDOW));
const numbers = Object.values(key.numbers).map((number) => toBytes(number));
const SECRETS = new Set(
  [
    PASSPHRASE,
    bodyOf(key.pem).toString('base64'),
    ...numbers.flatMap((bytes) => ['hex', 'base64url', 'latin1'].map((form) => bytes.toString(form))),
  ].flatMap(windows),
);

const detect = (file) => core.readKey(file, { passphrase: PASSPHRASE });
const pssKey = () =>
  openssl([
    'genpkey',
    '-algorithm',
    'RSA-PSS',
    '-pkeyopt',
    'rsa_keygen_bits:1024',
    '-pkeyopt',
    'rsa_pss_keygen_md:sha256',
    '-pkeyopt',
    'rsa_pss_keygen_mgf1_md:sha256',
  ]);
const threePrimes = () => openssl(['genrsa', '-traditional', '-primes', '3', '1024']);

describeWith('damaged key files', [OPENSSL, SSH_KEYGEN], () => {
  it.each([
    ['PKCS #1', 300, detect, () => pkcs1],
    ['PKCS #8', 300, detect, () => bodyOf(key.pem)],
    ['PEM', 300, detect, () => key.pem],
    ['PEM in UTF-16', 200, detect, () => Buffer.from(`\ufeff${key.pem}`, 'utf16le')],
    ['PEM in base64 in quotes', 200, detect, () => JSON.stringify(btoa(key.pem))],
    ['SubjectPublicKeyInfo', 300, detect, () => spki],
    ['a certificate', 300, detect, () => bodyOf(certificate())],
    ['an RSA-PSS key', 300, detect, () => bodyOf(pssKey())],
    ['a multi-prime key', 200, detect, () => bodyOf(threePrimes())],
    ['encrypted PKCS #8', 300, detect, () => bodyOf(pkcs8With('-iter', '1'))],
    ['scrypt PKCS #8', 200, detect, () => bodyOf(pkcs8With('-scrypt', '-scrypt_N', '16', '-scrypt_r', '1'))],
    ['encrypted traditional PEM', 300, detect, () => traditionalWith('-aes128')],
    ['PKCS #12', 300, detect, () => pkcs12With('-iter', '1', '-certpbe', 'NONE')],
    ['a JWK', 300, detect, () => JSON.stringify({ keys: [jwk] })],
    ['a JWK of n, e and d', 60, detect, () => JSON.stringify({ kty: 'RSA', n: jwk.n, e: jwk.e, d: jwk.d })],
    ['a private OpenSSH key', 200, detect, () => bodyOf(opensshWith())],
    ['an encrypted OpenSSH key', 60, detect, () => bodyOf(opensshWith(PASSPHRASE, '-Z', 'aes128-cbc'))],
    ['an OpenSSH line', 300, detect, sshLine],
    ['d2i_RSAPrivateKey', 200, core.d2i_RSAPrivateKey, () => bodyOf(key.pem)],
    ['d2i_RSAPublicKey', 200, core.d2i_RSAPublicKey, () => key.publicKey.export({ type: 'pkcs1', format: 'der' })],
    ['d2i_RSA_PUBKEY', 200, core.d2i_RSA_PUBKEY, () => spki],
    ['PEM_read_bio_RSAPrivateKey', 200, core.PEM_read_bio_RSAPrivateKey, () => key.pem],
    ['PEM_read_bio_RSA_PUBKEY', 200, core.PEM_read_bio_RSA_PUBKEY, () => key.publicPem],
  ])('%s: %i mutations end in a key, or in an RsaError that quotes no secret', (_, numRuns, reader, make) => {
    const original = Buffer.from(make());
    core.RSA_free(reader(original));
    let refused = 0;
    for (const edits of fc.sample(fc.array(edit, { minLength: 1, maxLength: 3 }), { seed: SEED, numRuns })) {
      const file = edits.reduce(apply, original);
      try {
        core.RSA_free(reader(file));
      } catch (error) {
        const context = `${error} for ${file.toString('base64')}`;
        expect(error, context).toBeInstanceOf(core.RsaError);
        expect(error.cause, context).toBeUndefined();
        expect(
          windows(error.message).filter((part) => SECRETS.has(part)),
          context,
        ).toEqual([]);
        refused++;
      }
    }
    expect(refused).toBeGreaterThan(numRuns / 2);
  });
});
