// The multibuffer engine, with its kernel forced: where that loses, the engine would otherwise step aside.
import { join } from 'node:path';
import { opensslSpeed } from '../../cli/bench/baseline.js';
import { bench, CPUS, ROUNDS, run, SECONDS, type Table, withServer } from './tools.js';

const ENGINE = ['--engine', 'multibuffer'];

export function multibuffer(table: Table): Promise<void> {
  return withServer(['--multibuffer-force'], async (server) => {
    const peak = join(server.dataDir, 'peak');
    await run('c++', ['-O2', '-mavx2', 'scripts/benchmark/peak.cc', 'native/build/kernel.o', '-o', peak]);
    for (const line of (await run(peak)).stdout.trim().split('\n')) {
      const [bits, share] = line.split(' ');
      table.add(`The kernel's share of the multiply peak, ${bits} bits`, '', Number(share));
    }
    await bench(server, ...ENGINE, '--op', 'sign=1,verify=20');
    for (let round = 0; round < ROUNDS; round++) {
      for (const bits of [2048, 3072, 4096]) {
        const load = bits === 2048 ? ['--concurrency', 512] : ['--concurrency', 64, '--warmup', 2];
        const { opsPerSecond } = await bench(server, ...ENGINE, '--bits', bits, ...load);
        table.add(
          `Signing on the kernel, ${bits} bits, to \`openssl speed -multi\``,
          bits === 2048 ? '≥ 1.2' : '≥ 1.4',
          opsPerSecond / (await opensslSpeed(bits, CPUS, SECONDS)).sign,
        );
      }
      const lone = async (...args: string[]): Promise<number> =>
        (await bench(server, '--concurrency', 1, ...args)).latencyMs.p50;
      table.add(
        'One call at a time on multibuffer: p50, to the default engine',
        '≤ 1',
        (await lone(...ENGINE)) / (await lone()),
      );
    }
  });
}
