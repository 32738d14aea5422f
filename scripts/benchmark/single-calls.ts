// What one call costs when it shares nothing with others.
import { type ChildProcess, fork } from 'node:child_process';
import { once } from 'node:events';
import { readFileSync } from 'node:fs';
import { Client, credentials, Metadata } from '@grpc/grpc-js';
import { NID_sha256 } from '../../core/index.js';
import { rpcDefinition } from '../../proto/index.js';
import { fastestOpenssl } from './baseline.js';
import { interleaved, type Tester, withTester } from './tester.js';
import { clientOf, type Table, withServer } from './tools.js';

const UNARY_IN_FLIGHT = 64;
const UNARY_CALLS = 5000;
const UNARY_WARM_UP_CALLS = 20_000;
/** Lone calls come too slowly for the usual warm-up to be enough. */
const LONE_WARM_UP_SECONDS = 15;

/** From /proc, so on Linux only. */
function mainThreadMicroseconds(pid: number): number {
  return Number(readFileSync(`/proc/${pid}/task/${pid}/schedstat`, 'utf8').split(' ')[0]) / 1000;
}

/** Returns a function that makes `count` unary Sign calls, and gives the server's main-thread time for each. */
function unaryLoad(client: Client, pid: number, token: string): (count?: number) => Promise<number> {
  const { path, requestSerialize, responseDeserialize } = rpcDefinition('Sign');
  const request = { key: { name: 'unary' }, hash: NID_sha256, digest: Buffer.alloc(32) } as const;
  const metadata = Metadata.fromHttp2Headers({ authorization: `Bearer ${token}` });
  const call = (): Promise<void> =>
    new Promise((resolve, reject) => {
      const options = { deadline: Date.now() + 30_000 };
      client.makeUnaryRequest(path, requestSerialize, responseDeserialize, request, metadata, options, (error) =>
        error ? reject(error) : resolve(),
      );
    });
  return async (count = UNARY_CALLS) => {
    const before = mainThreadMicroseconds(pid);
    let left = count;
    const caller = async (): Promise<void> => {
      while (left > 0) {
        left--;
        await call();
      }
    };
    await Promise.all(Array.from({ length: UNARY_IN_FLIGHT }, caller));
    return (mainThreadMicroseconds(pid) - before) / count;
  };
}

/** The main thread's time for a unary call, beside that of a bare grpc-js server under the same load. */
export function unaryCalls(table: Table): Promise<void> {
  return withServer([], async (server) => {
    const admin = await clientOf(server);
    await admin.createKey('unary');
    await admin.close();
    const echo: ChildProcess = fork('scripts/benchmark/echo.cjs', { execArgv: [] });
    const [port] = await once(echo, 'message');
    const toServer = new Client(server.address, credentials.createInsecure());
    const toEcho = new Client(`127.0.0.1:${port}`, credentials.createInsecure());
    try {
      const ours = unaryLoad(toServer, server.pid, server.token);
      const bare = unaryLoad(toEcho, echo.pid as number, server.token);
      await ours(UNARY_WARM_UP_CALLS);
      await bare(UNARY_WARM_UP_CALLS);
      for await (const [time, echoTime] of interleaved(ours, bare)) {
        table.add("A unary call: the main thread's time, in µs", '', time);
        table.add("A unary call: the main thread's time, to a bare grpc-js server's", '≤ 1.5', time / echoTime);
      }
    } finally {
      toServer.close();
      toEcho.close();
      echo.kill();
    }
  });
}

function p50Of({ run }: Tester): () => Promise<number> {
  return async () => (await run({ ramp: 0.1 })).latencyMs.p50;
}

/** One call at a time. */
export function loneCalls(table: Table): Promise<void> {
  const signingMs = async (): Promise<number> => 1000 / (await fastestOpenssl(2048, 1)).sign;
  return withServer([], (server) =>
    withTester(server, { inFlight: 1, engine: 'multibuffer', warmUp: LONE_WARM_UP_SECONDS }, async (tester) => {
      for await (const [ms, opensslMs] of interleaved(p50Of(tester), signingMs)) {
        table.add('One call at a time: p50, in ms', '', ms);
        table.add("One call at a time: p50, to OpenSSL's signing time", '', ms / opensslMs);
      }
    }),
  );
}
