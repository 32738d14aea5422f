// Key generation. One key's time varies widely with its luck, so each figure is a mean over many.
import { node24Path } from './baseline.js';
import { withoutIfma } from './speed.js';
import { interleaved } from './tester.js';
import { clientOf, metric, ROUNDS, run, type Table, timed, withServer } from './tools.js';

const KEYS = 30;
const WARM_UP_KEYS = 150;

async function inProcess(node: string, who: 'node' | 'core', count: number = KEYS): Promise<number> {
  return Number((await run(node, ['scripts/benchmark/generate-keys.mjs', who, String(count)])).stdout);
}

/** The whole call, as a client sees it: the RPC, the search, and the write to the store. */
async function onMultibuffer(table: Table, flags: string[], suffix: string): Promise<void> {
  const node24 = await node24Path();
  await withServer(flags, async (server) => {
    const client = await clientOf(server);
    const rsa = await client.RSA_new_method('multibuffer');
    const meanMs = async (count = 2 * KEYS): Promise<number> => {
      const [ms] = await timed(async () => {
        for (let i = 0; i < count; i++) await client.RSA_generate_key_ex(rsa, 2048);
      });
      return ms / count;
    };
    await meanMs(WARM_UP_KEYS);
    const workerSeconds = (): Promise<number> => metric(server, 'rsad_worker_busy_seconds_total{lane="background"}');
    const before = await workerSeconds();
    for await (const [ms, nodeMs] of interleaved(meanMs, () => inProcess(node24, 'node'))) {
      table.add(`Generating a key on multibuffer${suffix}, in ms`, '', ms);
      table.add(
        `Generating a key on multibuffer${suffix}, to Node 24's \`generateKeyPair\``,
        suffix ? '≤ 0.75' : '≤ 0.33',
        ms / nodeMs,
      );
    }
    const searchMs = (1000 * ((await workerSeconds()) - before)) / (ROUNDS * 2 * KEYS);
    table.add(`Generating a key on multibuffer${suffix}: the worker's share, in ms`, '', searchMs);
    await client.close();
  });
}

/** Both engines, against `generateKeyPair`. */
export async function keyGeneration(table: Table): Promise<void> {
  await onMultibuffer(table, [], '');
  await withoutIfma((flags, suffix) => onMultibuffer(table, flags, suffix));
  const nodes = { 24: await node24Path(), [Number.parseInt(process.versions.node, 10)]: process.execPath };
  for (const [version, node] of Object.entries(nodes)) {
    // Node 20 takes four times as long for each.
    const theirs = (): Promise<number> => inProcess(node, 'node', version === '24' ? KEYS : KEYS / 3);
    await table.addRatios(
      `Generating a key in \`core\` on Node ${version}, to its \`generateKeyPair\``,
      '≤ 1',
      interleaved(() => inProcess(node, 'core'), theirs),
    );
  }
}
