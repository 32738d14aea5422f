// Behaviour under pressure.
import { setTimeout as sleep } from 'node:timers/promises';
import { type Flood, flood } from './flood.js';
import { interleaved, withTester } from './tester.js';
import { CPUS, clientOf, memoryMb, metric, SECONDS, type Table, withServer } from './tools.js';

/** On multibuffer, where ten times the capacity is the most that a server meets. */
export function overload(table: Table): Promise<void> {
  return withServer(['--multibuffer-all-keys'], (server) =>
    withTester(server, { inFlight: 512 }, async (steady) => {
      const client = await clientOf(server);
      await client.createKey('flooded');
      await client.close();
      let rate = 0;
      const capacityNow = async (): Promise<number> => {
        rate = await steady.rate();
        return rate;
      };
      const tenfold = (): Promise<Flood> => flood(server, 'flooded', 10 * rate, SECONDS);
      for await (const [{ offered, accepted }, capacity] of interleaved(tenfold, capacityNow)) {
        table.add('Ten times the capacity offered: accepted work, to capacity', '≥ 0.8', accepted / capacity);
        table.add('The load that really reached the server, to capacity', '', offered / capacity);
      }
      table.add("The server's peak memory, in MB", '< 400', memoryMb(server, 'VmHWM'));
    }),
  );
}

export function generationLoad(table: Table): Promise<void> {
  return withServer([], (server) =>
    withTester(server, { inFlight: 512 }, async (tester) => {
      const client = await clientOf(server);
      const rate = (await tester.rate()) / 2;
      const p99 = async (): Promise<number> => (await tester.run({ rate })).latencyMs.p99;
      const whileGenerating = async (): Promise<number> => {
        const stop = new AbortController();
        const generators = Array.from({ length: CPUS }, async () => {
          const rsa = await client.RSA_new();
          for (let i = 0; i < 1000 && !stop.signal.aborted; i++)
            await client.RSA_generate_key_ex(rsa, 4096, null, null, stop).catch(() => {});
        });
        const figure = await p99();
        stop.abort();
        await Promise.all(generators);
        // The quiet run must not meet a generation that is still stopping.
        for (let i = 0; i < 100 && (await metric(server, 'rsad_workers_busy{lane="background"}')) > 0; i++)
          await sleep(100);
        return figure;
      };
      await tester.run({ rate, seconds: 10 });
      await table.addRatios(
        'Signing at half load while 4096-bit keys are made: p99, to without',
        '≤ 3',
        interleaved(whileGenerating, p99),
      );
      await client.close();
    }),
  );
}
