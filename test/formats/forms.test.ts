import { execFileSync } from 'node:child_process';
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { beforeAll, expect, it } from 'vitest';
import { RSA_check_key, RSA_get0_key, readKey } from '../../core/index.js';
import { openssl, sha256, tempDir } from '../support/files.js';
import { describeWith, OPENSSL, ROOT } from '../support/requires.js';
import { PASSPHRASE, read, refusal, SSH_KEYGEN } from './support.js';

describeWith('one key in 34 forms', [OPENSSL, SSH_KEYGEN], () => {
  const directory = tempDir();
  const file = (path) => readFileSync(join(directory, path));
  const each = (folder, run) =>
    Object.fromEntries(readdirSync(join(directory, folder)).map((name) => [name, run(file(`${folder}/${name}`))]));
  const hashOf = (...args) =>
    sha256(openssl(['rsa', '-outform', 'DER', ...args], file('private/pkcs8.pem'))).toString('hex');
  beforeAll(() => {
    execFileSync('bash', [join(ROOT, 'test/formats/key-forms'), directory], { stdio: 'pipe' });
  });

  it.each([
    ['private', 18, null],
    ['locked', 5, PASSPHRASE],
  ])('%s: %i forms give the same private key', (folder, count, passphrase) => {
    const keys = Object.values(each(folder, (bytes) => read(bytes, passphrase)));
    expect(keys).toEqual(Array(count).fill(`private ${hashOf('-traditional')}`));
  });

  it('public: 7 forms give its public half', () => {
    expect(Object.values(each('public', read))).toEqual(Array(7).fill(`public ${hashOf('-pubout')}`));
  });

  it('recovers a sound key from n, e and d', () => {
    const rsa = readKey(file('private/jwk-without-factors.json'));
    RSA_check_key(rsa);
    expect(RSA_get0_key(rsa).n.toString(16)).toBe(file('modulus').toString().trim());
  });

  it('refuses 4 forms, each with its cause', () => {
    expect(each('refuse', refusal)).toEqual({
      'cut-short.pem': expect.stringMatching(/^PEM_R_BAD_END_LINE: .*cut short/),
      'empty.pem': expect.stringMatching(/^RSAD_R_BAD_KEY_FILE: .*empty/),
      'not-rsa.pem': expect.stringMatching(/^RSAD_R_NOT_AN_RSA_KEY: .*elliptic-curve/),
      'two-different-keys.pem': expect.stringMatching(/^RSAD_R_BAD_KEY_FILE: .*more than one key/),
    });
  });
});
