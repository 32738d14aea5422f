import { X509Certificate } from 'node:crypto';
import { existsSync, readdirSync, readFileSync, statSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { openssl } from '../support/files.js';
import { describeWith, OPENSSL } from '../support/requires.js';
import { run } from '../support/server.js';
import { copyOfDeploy, DEPLOY_FILES, read, withTrial } from './support.js';

const contentsOf = (folder: string) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => readFileSync(join(entry.parentPath, entry.name), 'utf8'));

it('deploy/ ships no secret, and git ignores a trial', () => {
  const secret = /PRIVATE KEY|^kind: Secret|secretGenerator|PASSWORD:|ALLOW_INSECURE/m;
  expect(['Dockerfile', ...DEPLOY_FILES].filter((path) => secret.test(read(path)))).toEqual([]);
  expect(read('.gitignore').split('\n')).toContain('deploy/trial/');
});

describeWith('make-trial.sh', [OPENSSL], () => {
  it('certifies each service, with the names given, and discards the authority', () => {
    const trial = join(withTrial('keys.example.com', '192.0.2.7'), 'trial');
    for (const name of ['rsad', 'postgres', 'prometheus', 'grafana']) {
      const checks = ['-x509_strict', '-purpose', 'sslserver', '-verify_hostname', name];
      const file = name === 'rsad' ? 'tls/tls.crt' : `${name}.crt`;
      const verdict = openssl(['verify', '-CAfile', join(trial, 'ca.crt'), ...checks, join(trial, file)]);
      expect(verdict.toString()).toContain('OK');
    }
    const { subjectAltName } = new X509Certificate(readFileSync(join(trial, 'tls/tls.crt')));
    expect(subjectAltName).toContain('DNS:keys.example.com, IP Address:192.0.2.7');
    expect(existsSync(join(trial, 'ca.key'))).toBe(false);
  });

  it('makes files that any container can read, in a folder that only the owner can enter', () => {
    const trial = join(withTrial(), 'trial');
    const modeOf = (name: string) => (statSync(join(trial, name)).mode & 0o777).toString(8);
    expect([modeOf('.'), modeOf('store.env'), modeOf('tls')]).toEqual(['700', '600', '755']);
    expect(
      readdirSync(trial, { recursive: true })
        .filter((name) => modeOf(name) !== '644')
        .sort(),
    ).toEqual(['store.env', 'tls']);
  });

  it('never makes the same file twice', () => {
    const files = [withTrial(), withTrial()].flatMap((deploy) => contentsOf(join(deploy, 'trial')));
    expect(new Set(files).size).toBe(2 * 15);
  });

  it('leaves an existing trial alone', async () => {
    const deploy = withTrial();
    const before = contentsOf(join(deploy, 'trial'));
    expect((await run(join(deploy, 'make-trial.sh'), [])).status).toBe(2);
    expect(contentsOf(join(deploy, 'trial'))).toEqual(before);
  });

  it.each(['a,DNS:b', '--help', '1.2.3'])('refuses the name %s, and leaves nothing', async (name) => {
    const deploy = copyOfDeploy();
    expect((await run(join(deploy, 'make-trial.sh'), [name])).status).toBe(2);
    expect(existsSync(join(deploy, 'trial'))).toBe(false);
  });
});
