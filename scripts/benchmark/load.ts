// Key generation, and behaviour under pressure.
import { generateKeyPairSync } from 'node:crypto';
import type * as Core from '../../core/index.js';
import { bench, built, CPUS, clientOf, memoryMb, ROUNDS, SECONDS, type Table, withServer } from './tools.js';

export async function keyGeneration(table: Table): Promise<void> {
  const core = await built<typeof Core>('core');
  const timed = (work: () => unknown): number => {
    const start = performance.now();
    work();
    return performance.now() - start;
  };
  let [ours, nodes] = [0, 0];
  for (let i = 0; i < 100; i++) {
    ours += timed(() => core.RSA_generate_key_ex(core.RSA_new(), 2048));
    nodes += timed(() => generateKeyPairSync('rsa', { modulusLength: 2048 }));
  }
  table.add('Generating a 2048-bit key, mean of 100, to `generateKeyPair`', '≤ 0.5', ours / nodes);
}

export function pressure(table: Table): Promise<void> {
  return withServer([], async (server) => {
    const client = await clientOf(server);
    for (let round = 0; round < ROUNDS; round++) {
      const capacity = (await bench(server, '--concurrency', 512)).opsPerSecond;
      const flood = await bench(server, '--rate', 10 * capacity, '--connections', 8, '--duration', 3 * SECONDS);
      table.add('Ten times the capacity offered: accepted work, to capacity', '≥ 0.8', flood.opsPerSecond / capacity);
      table.add(
        'The load that the generator really offered, to capacity',
        '',
        (flood.operations + flood.errors - flood.notSent) / (3 * SECONDS) / capacity,
      );
      table.add("The server's peak memory, in MB", '< 400', memoryMb(server, 'VmHWM'));

      const halfLoad = async (): Promise<number> => (await bench(server, '--rate', capacity / 2)).latencyMs.p99;
      const quiet = await halfLoad();
      const stop = new AbortController();
      const generators = Array.from({ length: CPUS }, async () => {
        const rsa = await client.RSA_new();
        for (let i = 0; i < 1000 && !stop.signal.aborted; i++)
          await client.RSA_generate_key_ex(rsa, 4096, null, null, stop).catch(() => {});
      });
      table.add(
        'Signing at half load while 4096-bit keys are made: p99, to without',
        '≤ 3',
        (await halfLoad()) / quiet,
      );
      stop.abort();
      await Promise.all(generators);
    }
    await client.close();
  });
}
