// Throughput and latency. Each ratio's two sides are measured one right after the other, in every round.
import { readdirSync } from 'node:fs';
import { join } from 'node:path';
import { opensslSpeed } from '../../cli/bench/baseline.js';
import type { TemporaryServer } from '../../cli/bench/temporary-server.js';
import { bench, CPUS, clientOf, metric, ROUNDS, run, SECONDS, type Table, withServer } from './tools.js';

const PYTHON = '/usr/bin/python3';
const IN_FLIGHT = ['--concurrency', 512];

export function throughput(table: Table): Promise<void> {
  return withServer([], async (plain) => {
    const [cert, key] = [join(plain.dataDir, 'cert.pem'), join(plain.dataDir, 'key.pem')];
    await run('openssl', [
      'req',
      '-x509',
      '-newkey',
      'rsa:2048',
      '-nodes',
      '-subj',
      '/CN=localhost',
      '-keyout',
      key,
      '-out',
      cert,
    ]);
    await withServer(['--tls-cert', cert, '--tls-key', key], async (secure) => {
      // A server that has run for a while, as a real one has.
      for (const server of [plain, secure]) await bench(server, '--op', 'sign=1,verify=20');
      for (let round = 0; round < ROUNDS; round++) {
        const overTls = (await bench(secure, ...IN_FLIGHT)).opsPerSecond;
        const signing = (await bench(plain, ...IN_FLIGHT)).opsPerSecond;
        const openssl = await opensslSpeed(2048, CPUS, SECONDS);
        table.add('Signatures a second, 2048 bits', '', signing);
        table.add('Signing, 2048 bits, to `openssl speed -multi`', '≥ 0.90', signing / openssl.sign);
        table.add(
          'Verifying, 2048 bits, to `openssl speed -multi`',
          '≥ 0.35',
          (await bench(plain, '--op', 'verify', ...IN_FLIGHT)).opsPerSecond / openssl.verify,
        );
        table.add('Signing over TLS, to without', '≥ 0.95', overTls / signing);
        table.add(
          'Signing over 1,000 keys, to one',
          '≥ 0.95',
          (await bench(plain, '--keys', 1000, ...IN_FLIGHT)).opsPerSecond / signing,
        );
        for (const bits of [3072, 4096]) {
          // Fewer in flight, so that a run still spans many batches.
          const { opsPerSecond } = await bench(
            plain,
            '--bits',
            bits,
            '--concurrency',
            64,
            '--duration',
            2 * SECONDS,
            '--warmup',
            2,
          );
          table.add(
            `Signing, ${bits} bits, to \`openssl speed -multi\``,
            '≥ 0.90',
            opsPerSecond / (await opensslSpeed(bits, CPUS, SECONDS)).sign,
          );
        }
      }
    });
  });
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
    await pythonCpuSeconds(server, 'sign', 8000);
    await bench(server, '--op', 'verify', '--concurrency', 1);
    for (let round = 0; round < ROUNDS; round++) {
      const { p50 } = (await bench(server, '--concurrency', 1, '--warmup', 4 * SECONDS)).latencyMs;
      const signSeconds = 1 / (await opensslSpeed(2048, 1, 2)).sign;
      table.add("One call at a time: p50, to OpenSSL's signing time", '≤ 2', p50 / 1000 / signSeconds);
      table.add(
        "Unary RPCs from Python: server CPU a signature, to OpenSSL's",
        '≤ 1.25',
        (await pythonCpuSeconds(server, 'sign', 3000)) / signSeconds,
      );
      table.add(
        'The same for an empty RPC, which is gRPC alone',
        '',
        (await pythonCpuSeconds(server, 'empty', 3000)) / signSeconds,
      );
    }
  });
}
