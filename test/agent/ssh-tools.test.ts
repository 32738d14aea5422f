// The recipes for starting the agent, and for OpenSSH and git.
import { mkdirSync, readFileSync, writeFileSync } from 'node:fs';
import { userInfo } from 'node:os';
import { join } from 'node:path';
import { beforeAll, expect, it, vi } from 'vitest';
import { freePort } from '../support/ports.js';
import { describeWith, onPath } from '../support/requires.js';
import { launch, serve, whenReady } from '../support/server.js';
import { recipe, replaced, shellFor, usesOf } from './support.js';

const SSHD = '/usr/sbin/sshd';
const NEEDS = [onPath('ssh', 'openssh-client'), onPath(SSHD, 'openssh-server'), onPath('git', 'git')];

describeWith('OpenSSH and git', NEEDS, () => {
  const user = userInfo().username;
  let server, shell, sh, agent, destination;

  async function startSshd() {
    const port = await freePort();
    await shell.sh('ssh-keygen -q -t ed25519 -N "" -f host');
    const settings = `ListenAddress 127.0.0.1:${port}
      HostKey ${shell.path('host')}
      AuthorizedKeysFile ${shell.path('authorized_keys')}
      TrustedUserCAKeys ${shell.path('ca.pub')}
      SetEnv HOME=${shell.folder}
      PidFile none
      StrictModes no
      UsePAM no
      PermitUserRC no
      AuthenticationMethods publickey\n`;
    writeFileSync(shell.path('sshd_config'), settings);
    writeFileSync(shell.path('known_hosts'), `[127.0.0.1]:${port} ${readFileSync(shell.path('host.pub'))}`);
    // As root, sshd needs this empty folder, which its service makes at each boot.
    if (process.getuid() === 0) mkdirSync('/run/sshd', { recursive: true });
    let log = '';
    launch(SSHD, ['-D', '-e', '-f', shell.path('sshd_config')]).stderr.on('data', (chunk) => {
      log += chunk;
    });
    await vi.waitFor(() => expect(log).toContain('Server listening'), { timeout: 30_000 });
    const options = `-o BatchMode=yes -o UserKnownHostsFile=${shell.path('known_hosts')} -o GlobalKnownHostsFile=none`;
    return `-F none ${options} -p ${port} ${user}@127.0.0.1`;
  }

  beforeAll(async () => {
    server = await serve({ args: ['--strict'] });
    const git = { GIT_CONFIG_GLOBAL: '/dev/null', GIT_CONFIG_NOSYSTEM: '1', GIT_DIR: undefined };
    shell = shellFor(server.dataDir, { ...git, SSH_AUTH_SOCK: undefined });
    const [token, start, variables] = recipe('Start it');
    await shell.sh(token);
    agent = await whenReady(launch('bash', ['-c', `exec ${start}`], { cwd: shell.folder, env: shell.env }));
    sh = (script: string) => shell.sh(variables + script);
    destination = await startSshd();
  });

  const audited = (key: string) => expect.poll(() => usesOf(server.dataDir, key).map(({ outcome }) => outcome));

  it('starts with the sockets that the variables name', async () => {
    expect(agent).toMatchObject({ ssh: join(shell.folder, '.rsad-agent/ssh.sock') });
    expect(await sh('test -S "$SSH_AUTH_SOCK"; test -S "$RSAD_AGENT_SOCKET"; stat -c %a agent.token')).toMatch(/600$/m);
    await expect.poll(agent.output).toContain('"principal":"host-1"');
  });

  it('logs in, with either hash', async () => {
    const [create, login] = recipe('ssh');
    await sh(`${create}cp deploy.pub authorized_keys`);
    for (const algorithm of ['rsa-sha2-256', 'rsa-sha2-512']) {
      const to = `-o PubkeyAcceptedAlgorithms=${algorithm} ${destination}`;
      expect(await sh(replaced(login, { 'deploy@example.com': to }))).toContain(`(${user})`);
    }
    await audited('ssh-deploy').toEqual(['ok', 'ok']);
  });

  it('is a certificate authority', async () => {
    await sh('ssh-keygen -q -t ed25519 -N "" -f alice');
    const login = `ssh -i alice -o IdentitiesOnly=yes ${destination} id`;
    await expect(sh(login)).rejects.toThrow('Permission denied');
    await sh(replaced(recipe('An SSH certificate authority')[0], { '-n deploy': `-n ${user}` }));
    expect(await sh(login)).toContain(`(${user})`);
    await audited('ssh-ca').toEqual(['ok']);
  });

  it('signs a commit', async () => {
    await sh('git init -q; git config user.name A; git config user.email a@example.com; git add host.pub');
    await sh(recipe('git')[0]);
    await sh('echo "a@example.com $(rsad key public ssh-commits --format openssh)" > signers');
    expect(await sh('git -c gpg.ssh.allowedSignersFile=signers verify-commit HEAD')).toContain('Good "git" signature');
    await audited('ssh-commits').toEqual(['ok']);
  });

  it('refuses to add, remove or sign with SHA-1, and says why', async () => {
    await expect(sh('ssh-add alice')).rejects.toThrow('agent refused operation');
    await expect(sh('ssh-add -D')).rejects.toThrow('Failed to remove');
    await expect(sh('ssh-keygen -t ssh-rsa -s ca.pub -U -I old alice.pub')).rejects.toThrow('refused');
    await expect.poll(agent.output).toMatch(/only lists and signs.*"key":"ssh-ca".*SHA-1/s);
    expect(await sh('ssh-add -l')).toMatch(/ssh-ca.*ssh-commits.*ssh-deploy/s);
  });
});
