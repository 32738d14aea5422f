import { verify } from 'node:crypto';
import { existsSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { expect, it } from 'vitest';
import { tempDir } from '../support/files.js';
import { describeWith, OPENSSL, onPath, program } from '../support/requires.js';
import { rsad, run, serve } from '../support/server.js';
import { copyOfDeploy, drainSeconds, IMAGE_ENV, matches, read, readYaml, variablesIn, withTrial } from './support.js';

const { services, secrets } = readYaml('deploy/compose.yaml');
const REPLICAS = Object.keys(services).filter((name) => name.startsWith('rsad-'));
const replica = services[REPLICAS[0]];
const PLUGIN = program('docker', ['compose', 'version'], 'docker-compose');

it('the image runs as a user, and checks its health', () => {
  expect(read('Dockerfile')).toMatch(/^USER [1-9]\d*:[1-9]\d*$/m);
  expect(read('Dockerfile')).toMatch(/^HEALTHCHECK .* CMD \["rsad", "health"\]$/m);
  expect(matches(read('Dockerfile'), /^VOLUME (.*)/gm)).toEqual([IMAGE_ENV.RSAD_DATA_DIR]);
});

it("the image's settings do not start a server without a certificate", async () => {
  const env = { ...IMAGE_ENV, RSAD_DATA_DIR: tempDir(), RSAD_TLS_CERT: join(tempDir(), 'missing.crt') };
  expect(await rsad(['serve'], { env })).toMatchObject({ status: 2, stderr: expect.stringContaining('certificate') });
});

it('Compose hardens each service, publishes only on loopback, and mounts the secrets that it names', () => {
  expect(Object.keys(services)).toHaveLength(6);
  for (const service of Object.values(services)) {
    expect(service).toMatchObject({ read_only: true, cap_drop: ['ALL'] });
    for (const port of service.ports ?? []) expect(port).toMatch(/^127\.0\.0\.1:/);
    const mounted = matches((service.volumes ?? []).join('\n'), /^\.\/(?!trial)([^:]+)/gm).map((path) =>
      read(`deploy/${path}`),
    );
    const named = matches([JSON.stringify(service), ...mounted].join(), /\/run\/secrets\/([\w.]+)/g);
    expect(service.secrets).toEqual(expect.arrayContaining(named));
  }
});

it('Compose scrapes each replica, and lets it drain', () => {
  const [{ static_configs }] = readYaml('deploy/compose/prometheus.yml').scrape_configs;
  expect(static_configs[0].targets).toEqual(REPLICAS.map((name) => IMAGE_ENV.RSAD_HTTP.replace('[::]', name)));
  expect(Number.parseInt(replica.stop_grace_period, 10)).toBeGreaterThan(drainSeconds(replica.environment));
});

describeWith("a Compose replica's settings", [OPENSSL], () => {
  it('sign over TLS with the secrets of a trial', async () => {
    const deploy = withTrial();
    for (const { file } of Object.values(secrets)) expect(existsSync(join(deploy, file)), file).toBe(true);
    const mounts = new Map(replica.secrets.map(({ source, target }) => [target, join(deploy, secrets[source].file)]));
    const [folder, inside] = replica.volumes[0].split(':');
    for (const name of ['tls.crt', 'tls.key']) mounts.set(join(inside, name), join(deploy, folder, name));
    const store = new URL(variablesIn(readFileSync(join(deploy, replica.env_file[0]), 'utf8')).RSAD_STORE);
    expect(store.searchParams.get('sslmode')).toBe('verify-full');
    expect(mounts.get(store.searchParams.get('sslrootcert'))).toBe(join(deploy, 'trial/ca.crt'));

    const settings = Object.entries({ ...IMAGE_ENV, ...replica.environment });
    const env = Object.fromEntries(settings.map(([name, value]) => [name, mounts.get(value) ?? value]));
    const server = await serve({ env });
    const cli = (...words: string[]) =>
      rsad(words, {
        input: 'hello',
        env: {
          RSAD_ADDRESS: server.address,
          RSAD_TLS_CA: join(deploy, 'trial/ca.crt'),
          RSAD_TOKEN_FILE: join(deploy, 'trial/admin.token'),
        },
      });
    expect((await server.cli(['health'])).status).toBe(0);
    await cli('key', 'create', 'demo');
    const [signature, publicKey] = await Promise.all([cli('sign', 'demo'), cli('key', 'public', 'demo')]);
    expect(verify('sha256', Buffer.from('hello'), publicKey.stdout, signature.bytes)).toBe(true);
  });
});

describeWith('compose config', [OPENSSL, PLUGIN.met ? PLUGIN : onPath('docker-compose', 'docker-compose')], () => {
  const [command, ...words] = PLUGIN.met ? ['docker', 'compose'] : ['docker-compose'];
  const config = (deploy: string) => run(command, [...words, '-f', join(deploy, 'compose.yaml'), 'config']);

  it('accepts the file', async () => {
    expect(await config(withTrial())).toMatchObject({ status: 0, stdout: expect.stringContaining('RSAD_STORE') });
  });

  it('refuses it until there are secrets', async () => {
    const { status, stderr } = await config(copyOfDeploy());
    expect(status).not.toBe(0);
    expect(stderr).toContain('store.env');
  });
});
