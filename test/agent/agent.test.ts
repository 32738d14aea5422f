// The agent itself: which keys it offers, outages, and peers that misbehave.
import { verify } from 'node:crypto';
import { renameSync, writeFileSync } from 'node:fs';
import { setTimeout as sleep } from 'node:timers/promises';
import fc from 'fast-check';
import { beforeAll, describe, expect, it } from 'vitest';
import { codeOf, nodeKey, sha256, tempDir, tempFile } from '../support/files.js';
import { serve } from '../support/server.js';
import { exchange, identities, MODULE_LIST, moduleRequest, open, SSH_LIST, sshSign, str, u32 } from './frames.js';
import { type Site, setUp, startAgent } from './support.js';

const key = nodeKey();
const names = async (path: string) => [...(await identities(path)).keys()];
const STATUS = { ok: 0, unchanged: 1, unavailable: 2, refused: 3, badRequest: 5 };
const statusOf = async (path: string, request: Buffer) => (await exchange(path, request))[0]?.readUInt32BE(0);

describe('an agent with a server', () => {
  let site: Site;
  let blob: Buffer;

  async function signRequest(name: string) {
    const id = sha256(`${name}@1 ${(await site.admin.getKey(name)).fingerprint}`).subarray(0, 20);
    return moduleRequest(2, str(id), u32(672), u32(0), u32(0), str(), str(sha256('data')));
  }

  beforeAll(async () => {
    site = await setUp({ keys: ['web', 'ssh-*-key', 'misspelt'] });
    await site.admin.importKey('web', key.pem);
    blob = (await identities(site.agent.ssh)).get('web');
  });

  it('offers only what --key names, whatever the principal may do and a peer sends', async () => {
    const { admin, agent } = site;
    for (const name of ['web2', 'ssh-a-key', 'ssh-a']) await admin.createKey(name);
    await admin.createKey('ssh-pss-key', { algorithms: ['PS256'] });
    expect(await names(agent.ssh)).toEqual(['ssh-a-key', 'web']);
    expect(verify('sha512', Buffer.from('data'), key.publicKey, await sshSign(agent.ssh, blob, 'data', 4))).toBe(true);
    expect(await statusOf(agent.pkcs11, await signRequest('web'))).toBe(STATUS.ok);

    const line = (await admin.getPublicKey('web2', { format: 'openssh' })).data.toString();
    expect(await sshSign(agent.ssh, Buffer.from(line.split(' ')[1], 'base64'))).toBeNull();
    expect(await statusOf(agent.pkcs11, await signRequest('web2'))).toBe(STATUS.refused);
    await expect.poll(agent.output).toMatch(/does not offer that key.*does not offer that version/s);
    expect(agent.output().match(/--key misspelt matches no key/g)).toHaveLength(1);
    expect(site.uses('web2')).toEqual([]);
  });

  it('lists an older version for ssh only while it signs, after the primary ones', async () => {
    await site.admin.rotateKey('ssh-a-key');
    expect(await names(site.agent.ssh)).toEqual(['ssh-a-key', 'web']);
    await site.admin.updateKey('ssh-a-key', { olderVersionsSign: true });
    expect(await names(site.agent.ssh)).toEqual(['ssh-a-key', 'web', 'ssh-a-key@1']);
  });

  it('sends a list only if it has changed', async () => {
    const [list] = await exchange(site.agent.pkcs11, MODULE_LIST);
    const again = moduleRequest(1, list.subarray(4, 24));
    expect(await statusOf(site.agent.pkcs11, again)).toBe(STATUS.unchanged);
    await site.admin.createKey('ssh-new-key');
    expect(await statusOf(site.agent.pkcs11, again)).toBe(STATUS.ok);
  });

  it('reads the keys again when the server no longer knows one, as after it was imported anew', async () => {
    const { admin, agent } = site;
    const request = await signRequest('web');
    await admin.deleteKey('web', { waitSeconds: 0 });
    await expect.poll(() => codeOf(admin.importKey('web', key.pem))).toBe('ok');
    // It gives up before the agent's own next update, which would hide the fault.
    await expect.poll(() => statusOf(agent.pkcs11, request), { timeout: 10_000 }).toBe(STATUS.ok);
  });

  it('says when a peer has the wrong socket or version', async () => {
    const { ssh, pkcs11, output } = site.agent;
    expect(await exchange(ssh, MODULE_LIST)).toEqual([Buffer.of(5)]);
    expect(await statusOf(pkcs11, SSH_LIST)).toBe(STATUS.badRequest);
    expect(await statusOf(pkcs11, str('rsad', u32(2), u32(1)))).toBe(STATUS.badRequest);
    await expect.poll(output).toMatch(/must name pkcs11.sock.*must name ssh.sock.*speaks version 2/s);
  });

  it('takes a frame at its limit, and hangs up on a longer one without waiting for it', async () => {
    for (const [path, limit] of [
      [site.agent.ssh, 256 * 1024],
      [site.agent.pkcs11, 8 * 1024],
    ] as const) {
      expect(await exchange(path, str(Buffer.alloc(limit)))).toHaveLength(1);
      const socket = await open(path);
      socket.write(u32(limit + 1));
      expect(await socket.toArray()).toEqual([]);
      await expect.poll(site.agent.output).toContain(`this one has ${limit + 1}`);
    }
  });

  it('answers requests in order, whether they come together or a byte at a time', async () => {
    const request = str(Buffer.of(13), str(blob), str('data'), u32(2));
    const replies = await exchange(site.agent.ssh, Buffer.concat([request, str(), SSH_LIST, request]));
    expect(replies.map(([type]) => type)).toEqual([14, 5, 12, 14]);
    const socket = await open(site.agent.ssh);
    for (const byte of SSH_LIST) await sleep(5, socket.write(Buffer.of(byte)));
    expect(Buffer.concat(await socket.end().toArray())[4]).toBe(12);
  });

  it('answers each damaged request, and bounds its log', async () => {
    const before = site.agent.output().length;
    const damage = fc.sample(fc.tuple(fc.noBias(fc.nat()), fc.nat(255), fc.boolean()), { seed: 18, numRuns: 300 });
    for (const [path, good] of [
      [site.agent.ssh, str(Buffer.of(13), str(blob), str('data'), u32(2))],
      [site.agent.pkcs11, await signRequest('web')],
    ] as const) {
      const requests = damage.map(([at, byte, cuts]) => {
        const body = Buffer.from(good.subarray(4));
        body[at % body.length] = byte;
        return str(cuts ? body.subarray(0, at % body.length) : body);
      });
      expect(await exchange(path, Buffer.concat(requests))).toHaveLength(300);
    }
    const flood = Buffer.concat(Array(20_000).fill(str()));
    expect(await exchange(site.agent.ssh, flood)).toHaveLength(20_000);
    expect(site.agent.output().slice(before).split('\n').length).toBeLessThan(5000);
  });

  it('serves others beside peers that stall, never read, or hold every connection', async () => {
    const { ssh, output } = site.agent;
    const idle = [];
    for (let i = 0; i < 1030; i++) idle.push((await open(ssh)).resume());
    const [stalled, deaf] = [await open(ssh), await open(ssh)];
    stalled.write(u32(100));
    deaf.write(Buffer.concat(Array(100_000).fill(str(Buffer.of(27)))));
    expect(await sshSign(ssh, blob)).not.toBeNull();
    await expect.poll(() => idle.filter(({ closed }) => closed).length).toBe(9);
    await expect.poll(output).toContain('too long to send a request');
    await expect.poll(output).toContain('too long to read a reply');
    expect(idle.filter(({ closed }) => closed)).toHaveLength(9);
    for (const socket of [...idle, stalled, deaf]) socket.destroy();
  });
});

describe('outages', () => {
  it('starts without a server, keeps its list through an outage, and follows a token file', async () => {
    const site = await setUp();
    await site.admin.importKey('web', key.pem);
    await Promise.all([site.agent.stop(), site.server.stop()]);
    await site.startAgent();
    const { ssh, pkcs11, output } = site.agent;
    expect(await Promise.all([names(ssh), statusOf(pkcs11, MODULE_LIST)])).toEqual([[], STATUS.unavailable]);
    await site.startServer();
    await expect.poll(output).toContain('"connected"');
    const blob = (await identities(ssh)).get('web');

    site.server.child.kill('SIGSTOP');
    expect(await names(ssh)).toEqual(['web']);
    await site.server.stop('SIGKILL');
    expect(await Promise.all([names(ssh), sshSign(ssh, blob)])).toEqual([['web'], null]);
    await expect.poll(output).toMatch(/"key":"web".*RSAD_R_UNAVAILABLE/);
    await site.startServer();
    await expect.poll(() => sshSign(ssh, blob)).not.toBeNull();

    await site.admin.revokeToken('host-1');
    expect(await sshSign(ssh, blob)).toBeNull();
    await expect.poll(output).toContain('RSAD_R_UNAUTHENTICATED');
    const { token } = await site.admin.createToken('host-2', { allow: ['sign:web'] });
    writeFileSync(`${site.tokenFile}.new`, token);
    renameSync(`${site.tokenFile}.new`, site.tokenFile);
    expect(await sshSign(ssh, blob)).not.toBeNull();
    expect([output().includes(token), output().includes(site.token)]).toEqual([false, false]);
  });

  it('finds a local server that starts later, and again on another port', async () => {
    const dataDir = tempDir();
    const { ssh, output } = await startAgent(['--data-dir', dataDir, '--key', 'web']);
    await expect.poll(output).toContain('no server is running');
    const first = await serve({ dataDir });
    await (await first.connect()).importKey('web', key.pem);
    const blob = (await identities(ssh)).get('web');
    await expect.poll(output).toContain('the agent is an admin');
    await first.stop();
    await serve({ dataDir });
    await expect.poll(() => sshSign(ssh, blob)).not.toBeNull();
  });

  it("never takes a local server's admin token in place of a token file that is empty", async () => {
    const server = await serve();
    const admin = await server.connect();
    await admin.importKey('web', key.pem);
    const tokenFile = tempFile('agent.token', (await admin.createToken('host-1', { allow: ['sign:web'] })).token);
    const { ssh, output } = await startAgent(['--data-dir', server.dataDir, '--token-file', tokenFile, '--key', 'web']);
    const blob = (await identities(ssh)).get('web');

    await admin.revokeToken('host-1');
    // As "rsad token create > agent.token" leaves it for a moment.
    writeFileSync(tokenFile, '');
    expect(await sshSign(ssh, blob)).toBeNull();
    await expect.poll(output).toMatch(/is empty|is an admin/);
    expect(await sshSign(ssh, blob)).toBeNull();
    writeFileSync(tokenFile, (await admin.createToken('host-2', { allow: ['sign:web'] })).token);
    await expect.poll(output).toContain('"principal":"host-2"');
  });
});

it('offers 1,000 keys, fits what it can in a list for ssh, and says what is left out', async () => {
  const { admin, agent } = await setUp({ keys: ['k-*'], serverArgs: ['--min-generate-bits', '1024'] });
  const nameOf = (i: number) => `k-${String(i).padStart(4, '0')}-${'x'.repeat(120)}`;
  for (let start = 0; start < 1001; start += 7)
    await Promise.all(Array.from({ length: 7 }, (_, i) => admin.createKey(nameOf(start + i), { bits: 1024 })));
  // The list's status and tag come before its count.
  await expect.poll(async () => (await exchange(agent.pkcs11, MODULE_LIST))[0].readUInt32BE(24)).toBe(2000);
  const [reply] = await exchange(agent.ssh, SSH_LIST);
  expect(reply.length).toBeLessThanOrEqual(256 * 1024);
  expect(await names(agent.ssh)).toEqual(Array.from({ length: 916 }, (_, i) => nameOf(i)));
  await expect.poll(agent.output).toMatch(/more than 1000 keys.*only the first 916 keys fit/s);
});
