// What a principal with no grants can do to a modest caller's latency.
import { fork } from 'node:child_process';
import { once } from 'node:events';
import { COSTLY_CALLS } from './costly-calls.js';
import { withTester } from './tester.js';
import { clientOf, type Table, withServer } from './tools.js';

const MODEST_RATE = 300;
const SECONDS = 8;

/** Each kind of costly call, from a process of its own on the same cores, after two quiet runs. */
export async function isolation(table: Table): Promise<void> {
  for (const kind of Object.keys(COSTLY_CALLS)) {
    // A new server each time, since work that was begun may outlast its caller.
    await withServer([], (server) =>
      withTester(server, { inFlight: 1, warmUp: 4 }, async (modest) => {
        const p99 = async (): Promise<number> =>
          (await modest.run({ rate: MODEST_RATE, seconds: SECONDS })).latencyMs.p99;
        const admin = await clientOf(server);
        const { token } = await admin.createToken('nobody', { allow: [] });
        await admin.close();
        // The lower of two, since a baseline that met some noise would flatter the ratio.
        const usual = Math.min(await p99(), await p99());
        const other = fork(new URL('./costly-calls.ts', import.meta.url));
        try {
          other.send([kind, server.address, token]);
          await once(other, 'message', { signal: AbortSignal.timeout(30_000) });
          const disturbed = await p99();
          table.add("A modest caller's usual p99, in ms", '', usual);
          table.add(`Its p99 beside ${kind}, in ms`, '', disturbed);
          table.add(`Its p99 beside ${kind}, to usual`, '≤ 3', disturbed / usual);
        } finally {
          other.kill();
        }
      }),
    );
  }
}
