import { execFileSync } from 'node:child_process';
import { readFileSync } from 'node:fs';
import { dirname, join } from 'node:path';
import { i2d_RSA_PUBKEY, i2d_RSAPrivateKey, RSA_get0_key, RsaError, readKey } from '../../core/index.js';
import { nodeKey, openssl, sha256, tempDir, tempFile } from '../support/files.js';
import { onPath } from '../support/requires.js';

export const SSH_KEYGEN = onPath('ssh-keygen', 'openssh-client');
export const PASSPHRASE = 'correct horse';
export const PASS = `pass:${PASSPHRASE}`;
export const LEGACY = ['-provider', 'legacy', '-provider', 'default'];

export const key = nodeKey();
export const jwk = key.privateKey.export({ format: 'jwk' });
export const pkcs1 = key.privateKey.export({ type: 'pkcs1', format: 'der' });
export const spki = key.publicKey.export({ type: 'spki', format: 'der' });
export const PRIVATE = `private ${sha256(pkcs1).toString('hex')}`;
export const PUBLIC = `public ${sha256(spki).toString('hex')}`;

/** Names every number of the key in a file, for comparison with PRIVATE and PUBLIC. */
export function read(file, passphrase = null) {
  const rsa = readKey(file, { passphrase });
  return RSA_get0_key(rsa).d === null
    ? `public ${sha256(i2d_RSA_PUBKEY(rsa)).toString('hex')}`
    : `private ${sha256(i2d_RSAPrivateKey(rsa)).toString('hex')}`;
}

export function errorOf(run) {
  try {
    run();
  } catch (error) {
    if (error instanceof RsaError) return error;
    throw error;
  }
  throw new Error('it was accepted');
}

/** The code and the message with which readKey refuses a file. */
export function refusal(file, passphrase = null) {
  const { code, message } = errorOf(() => readKey(file, { passphrase }));
  return `${code}: ${message}`;
}

export const pem = (label, bytes, headers = '') =>
  `-----BEGIN ${label}-----\n${headers}${bytes.toString('base64').replace(/.{1,64}/g, '$&\n')}-----END ${label}-----\n`;
export const bodyOf = (text) => Buffer.from(`${text}`.replace(/^-----.*$/gm, ''), 'base64');

export const pkcs8With = (...args) => openssl(['pkcs8', '-topk8', '-passout', PASS, ...args], key.pem);
export const traditionalWith = (...args) => openssl(['rsa', '-traditional', '-passout', PASS, ...args], key.pem);
export const certificate = (privatePem = key.pem) =>
  openssl(['req', '-x509', '-key', tempFile('key', privatePem), '-subj', '/CN=example.test']).toString();
export const pkcs12With = (...args) =>
  openssl(['pkcs12', '-export', '-in', tempFile('both', key.pem + certificate()), '-passout', PASS, ...args]);

export const sshKeygen = (...args) => execFileSync('ssh-keygen', args, { stdio: 'pipe' }).toString();

export function privateFile(content) {
  const path = join(tempDir(), 'key');
  execFileSync('install', ['-m', '600', tempFile('key', content), path]);
  return path;
}

/** The key in OpenSSH's format, at the lowest cost. */
export function opensshWith(passphrase = '', ...args) {
  const path = privateFile(key.pem);
  sshKeygen('-p', '-a', '1', '-N', passphrase, ...args, '-f', path);
  return readFileSync(path, 'utf8');
}

export const sshLine = () => sshKeygen('-y', '-f', privateFile(key.pem));

/** Runs the command that ends a message, with `answers` in place of its prompts, and returns the file it wrote. */
export function follow(message, file, answers) {
  const command = message.slice(message.lastIndexOf('with: ') + 6);
  const cwd = dirname(tempFile('FILE', file));
  execFileSync('sh', ['-c', `${command} ${answers}`], { cwd, stdio: 'pipe' });
  return readFileSync(join(cwd, /converted[.\w]*/.exec(command)[0]));
}
