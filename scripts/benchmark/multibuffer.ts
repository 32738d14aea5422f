// The multibuffer engine, with its kernel forced: where that loses, the engine would otherwise step aside.
import { join } from 'node:path';
import { opensslRate, signing } from './speed.js';
import { interleaved, type Tester, withTester } from './tester.js';
import { run, type Table, withServer } from './tools.js';

const engine = 'multibuffer';

export function multibuffer(table: Table): Promise<void> {
  return withServer(['--multibuffer-force'], async (server) => {
    const peak = join(server.dataDir, 'peak');
    await run('c++', ['-O2', '-mavx2', 'scripts/benchmark/peak.cc', 'native/build/kernel.o', '-o', peak]);
    for (const line of (await run(peak)).stdout.trim().split('\n')) {
      const [bits, share] = line.split(' ');
      table.add(`The kernel's share of the multiply peak, ${bits} bits`, '', Number(share));
    }
    for (const bits of [2048, 3072, 4096]) {
      await withTester(server, { ...signing(bits), engine }, ({ rate }) =>
        table.addRatios(
          `Signing on the kernel, ${bits} bits, to \`openssl speed -multi\``,
          bits === 2048 ? '≥ 1.2' : '≥ 1.4',
          interleaved(rate, opensslRate(bits)),
        ),
      );
    }
    const p50 =
      ({ run }: Tester) =>
      async (): Promise<number> =>
        (await run()).latencyMs.p50;
    await withTester(server, { inFlight: 1 }, (usual) =>
      withTester(server, { inFlight: 1, engine }, (ours) =>
        table.addRatios(
          'One call at a time on multibuffer: p50, to the default engine',
          '≤ 1',
          interleaved(p50(ours), p50(usual)),
        ),
      ),
    );
  });
}
