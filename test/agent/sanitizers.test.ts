// The callers in caller/, against the module as it is installed, and as built with each sanitizer.
import { publicEncrypt, randomBytes } from 'node:crypto';
import { once } from 'node:events';
import { readdirSync } from 'node:fs';
import { createServer, type Socket } from 'node:net';
import { machine } from 'node:os';
import { join } from 'node:path';
import fc from 'fast-check';
import { beforeAll, describe, expect, it, onTestFinished } from 'vitest';
import { tempDir } from '../support/files.js';
import { describeWith, program } from '../support/requires.js';
import { run } from '../support/server.js';
import { exchange, MODULE_LIST, onFrames, str, u32 } from './frames.js';
import { BUILT, COMPILER, compile, compileModule, MODULE, P11_KIT, type Site, setUp } from './support.js';

const CALLER = join(import.meta.dirname, 'caller');
const BUILDS = {
  'as installed': [],
  'ASan and UBSan': ['-O1', '-fsanitize=address,undefined', '-fno-sanitize-recover=all'],
  TSan: ['-O1', '-fsanitize=thread'],
};
const PASSED = { status: 0, stdout: 'passed\n', stderr: '' };
const SEED = 18;

/** Older sanitizers cannot start where addresses are very random. A container may not allow turning that off. */
const FIXED_ADDRESSES = ['setarch', machine(), '-R'];
const PREFIX = program('setarch', [machine(), '-R', 'true'], 'util-linux').met ? FIXED_ADDRESSES : [];

/** Something that listens in the agent's place. */
async function fakeAgent(answer: (type: number, socket: Socket) => void) {
  const path = join(tempDir(), 'pkcs11.sock');
  const server = createServer((socket) => {
    socket.on('error', () => {});
    onFrames(socket, (request) => answer(request.readUInt32BE(8), socket));
  });
  await once(server.listen(path), 'listening');
  onTestFinished(() => void server.close());
  return path;
}

const MUTATION = fc.record({
  kind: fc.constantFrom('none', 'byte', 'number', 'cut', 'grow', 'length', 'status'),
  at: fc.noBias(fc.nat()),
  nearStart: fc.boolean(),
  value: fc.oneof(fc.nat(8), fc.nat(300), fc.constantFrom(2049, 0x1000001, 0x7fffffff, 0xfffffffc, 0xffffffff)),
});

function sendMutated(socket: Socket, reply: Buffer, { kind, at, nearStart, value }) {
  let body = Buffer.from(reply);
  const offset = at % Math.min(body.length - 3, nearStart ? 64 : body.length);
  if (kind === 'byte') body[offset] = value;
  if (kind === 'number') body.writeUInt32BE(value, offset);
  if (kind === 'status') body.writeUInt32BE(value, 0);
  if (kind === 'cut') body = body.subarray(0, offset);
  if (kind === 'grow')
    body = Buffer.concat([body.subarray(0, offset), Buffer.alloc(value % 3000), body.subarray(offset)]);
  if (kind === 'length') socket.end(Buffer.concat([u32(value), body]));
  else socket.write(str(body));
}

describeWith('the module', [BUILT, ...COMPILER], () => {
  let site: Site;
  let ciphertext, list;

  beforeAll(async () => {
    site = await setUp({ allow: ['sign:signer', 'decrypt:inbox'] });
    const { admin } = site;
    await admin.createKey('signer');
    await admin.setCertificateChain('signer', await admin.selfSign('signer', { subject: '/CN=signer' }));
    await admin.createKey('inbox', { usages: ['decrypt'] });
    const key = (await admin.getPublicKey('inbox')).data;
    ciphertext = publicEncrypt({ key, oaepHash: 'sha256', oaepLabel: Buffer.alloc(4096) }, Buffer.from('hello'));
    [list] = await exchange(site.agent.pkcs11, MODULE_LIST);
  });

  describe.each(Object.entries(BUILDS))('%s', (_name, flags) => {
    let caller, module;
    beforeAll(() => {
      const sources = readdirSync(CALLER).filter((name) => name.endsWith('.c'));
      caller = compile('caller', [...flags, `-I${P11_KIT}`, ...sources.map((name) => join(CALLER, name)), '-ldl']);
      module = flags.length > 0 ? compileModule(flags) : MODULE;
    });

    async function play(scenario: string, env = {}) {
      const [command, ...args] = [...PREFIX, caller, module, scenario];
      const { status, stdout, stderr } = await run(command, args, {
        input: ciphertext,
        env: { ...site.agent.env, ...env },
      });
      return { status, stdout, stderr };
    }

    it("follows the specification's rules, and a size query costs no signature", async () => {
      const [signatures, decryptions] = [site.uses('signer').length, site.uses('inbox').length];
      expect(await play('rules')).toEqual(PASSED);
      // The decryptions come last.
      await expect.poll(() => site.uses('inbox').length).toBe(decryptions + 9);
      expect(site.uses('signer').length).toBe(signatures + 2);
    });

    it.each(['threads', 'forks', 'reloads', 'signals', 'closed_descriptors'])('stands %s', async (scenario) => {
      expect(await play(scenario)).toEqual(PASSED);
    });

    it('gives up on a silent agent, and no thread waits behind another', async () => {
      const waiting = new Set<Socket>();
      let most = 0;
      const path = await fakeAgent((type, socket) => {
        if (type === 1) return void socket.write(str(list));
        waiting.add(socket.on('close', () => waiting.delete(socket)));
        most = Math.max(most, waiting.size);
      });
      expect(await play('silent_agent', { RSAD_AGENT_SOCKET: path, RSAD_AGENT_TIMEOUT_MS: '1500' })).toEqual(PASSED);
      expect(most).toBe(8);
    });

    it('gets no SIGPIPE from an agent that hangs up after each reply', async () => {
      const signature = Buffer.concat([u32(0), str(randomBytes(256))]);
      const path = await fakeAgent((type, socket) =>
        socket.write(str(type === 1 ? list : signature), () => socket.destroy()),
      );
      expect(await play('signals', { RSAD_AGENT_SOCKET: path })).toEqual(PASSED);
    });

    if (!flags.includes('-fsanitize=address,undefined')) return;
    it('survives damaged replies', async () => {
      const mutations = fc.sample(MUTATION, { seed: SEED, numRuns: 20_000 });
      const outputs = { 2: Buffer.alloc(256, 1), 4: Buffer.alloc(190, 2) };
      let count = 0;
      const path = await fakeAgent((type, socket) => {
        const reply = type === 1 ? list : Buffer.concat([u32(0), str(outputs[type])]);
        sendMutated(socket, reply, mutations[count++ % mutations.length]);
      });
      const { status, stdout, stderr } = await play('mutations', { RSAD_AGENT_SOCKET: path });
      expect({ status, stderr }).toEqual({ status: 0, stderr: '' });
      // Success, CKR_DEVICE_ERROR, and what the statuses "refused" and "bad input" become.
      expect([...new Set(stdout.trim().split('\n'))].sort()).toEqual([
        ...['decrypt 0', 'decrypt 0x30', 'decrypt 0x40', 'decrypt 0x6', 'find 0', 'find 0x30', 'passed'],
        ...['sign 0', 'sign 0x20', 'sign 0x200', 'sign 0x30'],
      ]);
    });
  });
});
