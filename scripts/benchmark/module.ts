// What the agent and the PKCS #11 module add to one signature.
import { spawn } from 'node:child_process';
import { once } from 'node:events';
import { createRequire } from 'node:module';
import { join } from 'node:path';
import { createInterface } from 'node:readline';
import pkcs11js from 'pkcs11js';
import { modulePath } from '../../cli/agent/module-path.js';
import type { TemporaryServer } from '../../cli/bench/temporary-server.js';
import { NID_sha256 } from '../../core/index.js';
import { signatureHash } from '../../core/internal.js';
import { interleaved } from './tester.js';
import { clientOf, median, SECONDS, type Table, withServer } from './tools.js';

const KEY = 'module';
const DIGEST = Buffer.alloc(32, 1);
/** Lone calls come slowly, and three processes have code to compile. */
const WARM_UP_SECONDS = 4 * SECONDS;

/** The median time of one call after another, in ms. */
async function p50Of(call: () => unknown, seconds: number = SECONDS): Promise<number> {
  const times: number[] = [];
  const end = performance.now() + seconds * 1000;
  while (performance.now() < end) {
    const start = performance.now();
    await call();
    times.push(performance.now() - start);
  }
  return median(times);
}

async function withAgent(
  server: TemporaryServer,
  token: string,
  work: (socket: string) => Promise<void>,
): Promise<void> {
  const command = createRequire(import.meta.url).resolve('#cli');
  const flags = ['--socket-dir', join(server.dataDir, 'agent'), '--key', KEY];
  const env = { RSAD_ADDRESS: server.address, RSAD_DATA_DIR: server.dataDir, RSAD_TOKEN: token };
  const agent = spawn(process.execPath, [command, 'agent', ...flags], { env, stdio: ['ignore', 'pipe', 'inherit'] });
  const exited = once(agent, 'exit');
  try {
    const { value: ready } = await createInterface(agent.stdout)[Symbol.asyncIterator]().next();
    if (!ready) throw new Error('The agent did not start.');
    await work(JSON.parse(ready).pkcs11);
  } finally {
    agent.kill();
    await exited;
  }
}

/** Signs as libp11 does: a DigestInfo, under CKM_RSA_PKCS. */
function signerOf(api: pkcs11js.PKCS11): () => Buffer {
  const session = api.C_OpenSession(api.C_GetSlotList(true)[0] as Buffer, pkcs11js.CKF_SERIAL_SESSION);
  api.C_FindObjectsInit(session, [{ type: pkcs11js.CKA_CLASS, value: pkcs11js.CKO_PRIVATE_KEY }]);
  const key = api.C_FindObjects(session) as Buffer;
  api.C_FindObjectsFinal(session);
  const digestInfo = Buffer.concat([signatureHash(NID_sha256).prefix, DIGEST]);
  const output = Buffer.alloc(256);
  return () => {
    api.C_SignInit(session, { mechanism: pkcs11js.CKM_RSA_PKCS }, key);
    return api.C_Sign(session, digestInfo, output);
  };
}

/** One signature at a time through the module and the agent, beside the same from the client. */
export function module(table: Table): Promise<void> {
  return withServer([], async (server) => {
    const admin = await clientOf(server);
    await admin.createKey(KEY);
    const { token } = await admin.createToken('signer', { allow: [`sign:${KEY}`] });
    await admin.close();
    await withAgent(server, token, async (socket) => {
      process.env.RSAD_AGENT_SOCKET = socket;
      const api = new pkcs11js.PKCS11();
      api.load(modulePath());
      api.C_Initialize();
      const client = await clientOf({ ...server, token });
      try {
        const rsa = await client.openKey(KEY);
        const throughModule = signerOf(api);
        const direct = (): Promise<Buffer> => client.RSA_sign(NID_sha256, DIGEST, rsa);
        if (!throughModule().equals(await direct())) throw new Error("The module's signature is not the client's.");
        await p50Of(throughModule, WARM_UP_SECONDS);
        await p50Of(direct, WARM_UP_SECONDS);
        for await (const [ms, directMs] of interleaved(
          () => p50Of(throughModule),
          () => p50Of(direct),
        )) {
          table.add('A signature through the PKCS #11 module: p50, in ms', '', ms);
          table.add("A signature through the PKCS #11 module: p50, to a lone client call's", '≤ 1.3', ms / directMs);
        }
      } finally {
        await client.close();
        api.C_Finalize();
      }
    });
  });
}
