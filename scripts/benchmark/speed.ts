// Throughput and latency.
import { readdirSync, readFileSync } from 'node:fs';
import { join } from 'node:path';
import { opensslSpeed } from '../../cli/bench/baseline.js';
import type { TemporaryServer } from '../../cli/bench/temporary-server.js';
import { interleaved, type Work, withTester } from './tester.js';
import { CPUS, clientOf, metric, ROUNDS, run, type Table, withServer } from './tools.js';

const PYTHON = '/usr/bin/python3';
const OPENSSL_SECONDS = 2;

/** Fewer in flight on large keys, so that a run still spans many batches. */
export function signing(bits: number): Work {
  return { bits, inFlight: bits === 2048 ? 512 : 96 };
}

export function opensslRate(
  bits: number,
  kind: 'sign' | 'verify' = 'sign',
  processes: number = CPUS,
): () => Promise<number> {
  return async () => (await opensslSpeed(bits, processes, OPENSSL_SECONDS))[kind];
}

export function throughput(table: Table): Promise<void> {
  return withServer([], async (server) => {
    for (const bits of [2048, 3072, 4096]) {
      await withTester(server, signing(bits), async ({ rate }) => {
        for await (const [ours, theirs] of interleaved(rate, opensslRate(bits))) {
          if (bits === 2048) table.add('Signatures a second, 2048 bits', '', ours);
          table.add(`Signing, ${bits} bits, to \`openssl speed -multi\``, '≥ 0.90', ours / theirs);
        }
      });
    }
    await withTester(server, { op: [['verify', 1]], inFlight: 1024 }, ({ rate }) =>
      table.addRatios(
        'Verifying, 2048 bits, to `openssl speed -multi`',
        '≥ 0.35',
        interleaved(rate, opensslRate(2048, 'verify')),
      ),
    );
  });
}

export function variations(table: Table): Promise<void> {
  return withServer([], (plain) =>
    withTester(plain, signing(2048), async (base) => {
      const [cert, key] = [join(plain.dataDir, 'cert.pem'), join(plain.dataDir, 'key.pem')];
      await run('openssl', [
        ...'req -x509 -newkey rsa:2048 -nodes -subj /CN=localhost'.split(' '),
        '-keyout',
        key,
        '-out',
        cert,
      ]);
      const tls = { ca: readFileSync(cert), serverName: 'localhost' };
      await withServer(['--tls-cert', cert, '--tls-key', key], (secure) =>
        withTester(secure, { ...signing(2048), tls }, ({ rate }) =>
          table.addRatios('Signing over TLS, to without', '≥ 0.95', interleaved(rate, base.rate)),
        ),
      );
      await withTester(plain, { ...signing(2048), keys: 1000 }, ({ rate }) =>
        table.addRatios('Signing over 1,000 keys, to one', '≥ 0.95', interleaved(rate, base.rate)),
      );
    }),
  );
}

/** What a new user sees: fresh processes, and the default warm-up. */
export async function firstRun(table: Table): Promise<void> {
  for (let round = 0; round < ROUNDS; round++) {
    const { stdout } = await run(process.execPath, [join('dist', 'cli', 'main.js'), 'bench', '--baseline', '--json']);
    table.add('Signing, 2048 bits, from a cold start: `rsad bench --baseline`', '', JSON.parse(stdout).ratio);
  }
}

async function pythonCpuSeconds(server: TemporaryServer, kind: string, count: number): Promise<number> {
  const env = { ...process.env, PYTHONPATH: server.dataDir, RSAD_ADDRESS: server.address, RSAD_TOKEN: server.token };
  const before = await metric(server, 'process_cpu_seconds_total');
  await run(PYTHON, ['scripts/benchmark/unary.py', kind, String(count)], { env });
  return ((await metric(server, 'process_cpu_seconds_total')) - before) / count;
}

export function singleCalls(table: Table): Promise<void> {
  return withServer([], async (server) => {
    const protos = readdirSync('proto/rsad/v1').map((file) => `proto/rsad/v1/${file}`);
    await run(PYTHON, [
      '-m',
      'grpc_tools.protoc',
      '-Iproto',
      `--python_out=${server.dataDir}`,
      `--grpc_python_out=${server.dataDir}`,
      ...protos,
    ]);
    const client = await clientOf(server);
    await client.createKey('unary');
    await client.close();
    const oneSignature = async (): Promise<number> => 1 / (await opensslRate(2048, 'sign', 1)());
    await withTester(server, { inFlight: 1 }, async ({ run }) => {
      // Lone calls come too slowly for the usual warm-up to be enough.
      await run({ seconds: 20 });
      const p50 = async (): Promise<number> => (await run()).latencyMs.p50 / 1000;
      await table.addRatios(
        "One call at a time: p50, to OpenSSL's signing time",
        '≤ 2',
        interleaved(p50, oneSignature),
      );
    });
    await pythonCpuSeconds(server, 'sign', 8000);
    const cpu = (kind: string): AsyncIterable<[number, number]> =>
      interleaved(() => pythonCpuSeconds(server, kind, 3000), oneSignature);
    await table.addRatios("Unary RPCs from Python: server CPU a signature, to OpenSSL's", '≤ 1.25', cpu('sign'));
    await table.addRatios('The same for an empty RPC, which is gRPC alone', '', cpu('empty'));
  });
}
