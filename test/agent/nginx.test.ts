// The recipe for nginx, with two workers. Under root they run as another user, and reach the agent by its group.
import { X509Certificate } from 'node:crypto';
import { once } from 'node:events';
import { chmodSync, readFileSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { connect } from 'node:tls';
import { afterAll, beforeAll, expect, it, vi } from 'vitest';
import { tempDir } from '../support/files.js';
import { freePort } from '../support/ports.js';
import { describeWith, onPath } from '../support/requires.js';
import { launch } from '../support/server.js';
import { BUILT, expectAudited, LIBP11, recipe, replaced, type Site, setUp, shellFor } from './support.js';

const [CREATE, CONFIGURATION, ROTATE, RELOAD] = recipe('nginx');
const IS_ROOT = process.getuid() === 0;

describeWith('nginx', [BUILT, LIBP11, onPath('nginx', 'nginx')], () => {
  let site: Site;
  let shell, nginx, port, flags;
  let log = '';

  /** The workers that have started and not yet exited. */
  function workers() {
    const pids = [...log.matchAll(/start worker process (\d+)/g)].map(([, pid]) => Number(pid));
    return pids.filter((pid) => !log.includes(`worker process ${pid} exited`));
  }

  async function replaceWorkers(how: (pids: number[]) => unknown) {
    const old = workers();
    await how(old);
    await expect.poll(() => workers().map((pid) => (old.includes(pid) ? log : 'new'))).toEqual(['new', 'new']);
  }
  const reload = () => replaceWorkers(() => shell.sh(replaced(RELOAD, { nginx: `nginx ${flags.join(' ')}` })));
  const killWorkers = () => replaceWorkers((pids) => pids.map((pid) => process.kill(pid, 'SIGKILL')));
  const certificate = () => new X509Certificate(readFileSync(shell.path('web.pem')));

  /** A full handshake with a server that has this certificate. Gives the worker's pid. */
  async function handshake(version, expected: X509Certificate) {
    const tls = { minVersion: version, maxVersion: version, ca: expected.toString(), servername: 'example.com' };
    const socket = connect({ host: '127.0.0.1', port, ...tls });
    await once(socket, 'secureConnect');
    socket.write('GET / HTTP/1.0\r\n\r\n');
    return Number(/worker (\d+)/.exec((await socket.toArray()).join(''))[1]);
  }

  /** Both workers, with both versions of TLS. Not one handshake may fail. */
  async function expectServing(expected: X509Certificate) {
    for (const version of ['TLSv1.2', 'TLSv1.3']) {
      const seen = new Set();
      for (let i = 0; i < 200 && seen.size < 2; i++) seen.add(await handshake(version, expected));
      expect([...seen].sort()).toEqual(workers().sort());
    }
  }

  beforeAll(async () => {
    const parent = tempDir();
    chmodSync(parent, 0o755);
    const agentArgs = ['--group', IS_ROOT ? 'nogroup' : String(process.getgid())];
    // A staged version becomes primary that long after its certificate, and two seconds.
    const serverArgs = ['--strict', '--jwks-max-age', '1'];
    site = await setUp({
      keys: ['web'],
      allow: ['sign:web'],
      serverArgs,
      agentArgs,
      directory: join(parent, 'sockets'),
    });
    shell = shellFor(site.server.dataDir, site.agent.env);
    await shell.sh(CREATE);
    port = await freePort();
    const { folder } = shell;
    const paths = ['client_body', 'proxy', 'fastcgi', 'uwsgi', 'scgi'].map((name) => `${name}_temp_path ${name};`);
    const main = `daemon off; worker_processes 2; pid ${folder}/pid; error_log stderr notice; events {}`;
    const example = replaced(CONFIGURATION, {
      'http {': `http { access_log off; ${paths.join(' ')}`,
      // With reuseport, the system shares connections between the workers.
      'listen 443 ssl;': `listen 127.0.0.1:${port} ssl reuseport; return 200 "worker $pid";`,
      '/etc/nginx/web.pem': shell.path('web.pem'),
    });
    writeFileSync(shell.path('nginx.conf'), `${IS_ROOT ? 'user nobody nogroup;' : ''} ${main}\n${example}`);
    flags = ['-p', folder, '-e', 'stderr', '-c', shell.path('nginx.conf')];
    nginx = launch('nginx', flags, { env: site.agent.env });
    nginx.stderr.on('data', (chunk) => {
      log += chunk;
    });
    await vi.waitFor(() => expect(workers(), log).toHaveLength(2), { timeout: 30_000 });
  });

  // Killing the master would leave its workers running.
  afterAll(async () => {
    if (nginx?.kill('SIGTERM')) await once(nginx, 'exit');
  });

  it('serves TLS 1.2 and 1.3, before and after a reload', async () => {
    await expectServing(certificate());
    // From here on, the workers' environment is cleared.
    const configuration = readFileSync(shell.path('nginx.conf'), 'utf8');
    writeFileSync(shell.path('nginx.conf'), replaced(configuration, { '\nenv ': '\n# env ' }));
    await reload();
    await expectServing(certificate());
    await expectAudited(site, 'web', 'SignPss');
  });

  it('recovers from a restart of the agent, even in workers that started without one', async () => {
    await site.agent.stop('SIGKILL');
    await site.startAgent();
    await expectServing(certificate());

    await site.agent.stop();
    await killWorkers();
    await expect(handshake('TLSv1.3', certificate())).rejects.toThrow('alert');
    await site.startAgent();
    await expectServing(certificate());
  });

  it('recovers from a restart of the server, and reloads without it', async () => {
    await site.server.stop();
    await expect(handshake('TLSv1.2', certificate())).rejects.toThrow('alert');
    await reload();
    await site.startServer();
    await expectServing(certificate());
  });

  it('keeps its version through a rotation, in new workers too, until a reload', async () => {
    const first = certificate();
    await shell.sh(ROTATE);
    await expectServing(first);
    await site.agent.stop();
    await site.startAgent();
    await killWorkers();
    await expectServing(first);
    expect(site.uses('web').filter(({ version }) => version !== 1)).toEqual([]);

    await reload();
    await site.admin.retireKeyVersion('web', 1);
    await expectServing(certificate());
    await expectAudited(site, 'web', 'SignPss', 2);
  });

  it('takes a version that was staged at an earlier reload', async () => {
    await site.admin.rotateKey('web', { untilCertified: true });
    await reload();
    await expectServing(certificate());
    await shell.sh('rsad key self-sign web --key-version 3 --san DNS:example.com -o web.pem');
    await expect.poll(async () => (await site.admin.getKey('web')).version).toBe(3);
    await reload();
    await expectServing(certificate());
    await expectAudited(site, 'web', 'SignPss', 3);
    expect(log).not.toMatch(/exited on signal (?!9)/);
  });
});
