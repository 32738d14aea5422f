// Start-up, memory, and a large store.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { startTemporaryServer, type TemporaryServer } from '../../cli/bench/temporary-server.js';
import { type Inspection, inspectStore, locate, openStore } from '../../server/app/open-store.js';
import { resolveSettings } from '../../server/app/resolve-settings.js';
import type { KeyRecord, VersionRecord } from '../../server/model/key-records.js';
import { findKey, findVersion, insertKey, saveVersion } from '../../server/store/key-rows.js';
import { withTester } from './tester.js';
import { clientOf, median, memoryMb, metric, ROUNDS, type Table, timed, withServer } from './tools.js';

export async function footprint(table: Table): Promise<void> {
  for (let round = 0; round < ROUNDS; round++) {
    const [ms, server] = await timed(() => startTemporaryServer(['--workers', '2']));
    table.add('Time to ready, first start, in ms', '≤ 1,500', ms);
    table.add('Idle memory with two workers, in MB', '< 200', memoryMb(server, 'VmRSS'));
    await server.stop();
  }
  const { NODE_OPTIONS = '' } = process.env;
  process.env.NODE_OPTIONS = `${NODE_OPTIONS} --require ./scripts/benchmark/heap.cjs`;
  await withServer([], async (server) => {
    process.env.NODE_OPTIONS = NODE_OPTIONS;
    await withTester(server, { op: [['verify', 1]], inFlight: 1024 }, async ({ run }) => {
      for (const when of ['after the warm-up', 'a million operations later', 'after a second million']) {
        for (let done = 0; when !== 'after the warm-up' && done < 1_000_000; )
          done += (await run({ seconds: 10, ramp: 0 })).operations;
        process.kill(server.pid, 'SIGUSR2');
        await sleep(1000);
        table.add(`Heap ${when}, in MB`, 'level', (await metric(server, 'nodejs_heap_size_used_bytes')) / 2 ** 20);
        table.add(`Resident memory ${when}, in MB`, 'level', memoryMb(server, 'VmRSS'));
      }
    });
    await sleep(15_000);
    const before = await metric(server, 'process_cpu_seconds_total');
    await sleep(10_000);
    table.add(
      'CPU when idle, in % of one core, one scrape included',
      'none',
      ((await metric(server, 'process_cpu_seconds_total')) - before) * 10,
    );
  });
}

const nameOf = (i: number): string => `key-${(i * 7919) % 1_000_003}`;

/** Copies one key straight into the store: importing each would take hours. */
async function fill(dataDir: string, count: number): Promise<void> {
  const settings = await resolveSettings({ dataDir });
  const location = await locate(settings);
  const store = await openStore(location, settings, (await inspectStore(location, settings)) as Inspection);
  await store.write(async (writer) => {
    const model = (await findKey(writer, 'name', 'model')) as KeyRecord;
    const version = (await findVersion(writer, model.id, 1)) as VersionRecord;
    for (let i = 0; i < count; i++) {
      const id = randomUUID();
      await insertKey(writer, { ...model, id, name: nameOf(i) }, null);
      await saveVersion(writer, { id, name: nameOf(i) }, version);
    }
  });
  await store.backend.close();
  await location.release();
}

async function costs(dataDir: string, count: number, round: number): Promise<number[]> {
  const [start, server] = await timed(() => startTemporaryServer([], dataDir));
  const client = await clientOf(server);
  const [lookups, pages]: [number[], number[]] = [[], []];
  for (let i = 0; i < 200; i++) lookups.push((await timed(() => client.getKey(nameOf((i * 4099 + round) % count))))[0]);
  for (let i = 1; i < 10; i++) pages.push((await timed(() => client.listKeys({ prefix: `key-${i}` })))[0]);
  await client.close();
  await server.halt();
  return [start, median(lookups), median(pages)];
}

export async function largeStore(table: Table): Promise<void> {
  const stores: [TemporaryServer, number][] = [];
  for (const count of [10_000, 100_000]) {
    const server = await startTemporaryServer([]);
    const client = await clientOf(server);
    await client.createKey('model');
    await client.close();
    await server.halt();
    await fill(server.dataDir, count);
    stores.push([server, count]);
  }
  for (let round = 0; round < ROUNDS; round++) {
    const figures: number[][] = [];
    for (const [{ dataDir }, count] of stores) figures.push(await costs(dataDir, count, round));
    ['start-up', 'an uncached lookup', 'a page of the list'].forEach((what, i) => {
      table.add(
        `With 100,000 keys, to 10,000: ${what}`,
        'about 1',
        (figures[1]?.[i] as number) / (figures[0]?.[i] as number),
      );
    });
  }
  for (const [server] of stores) await server.stop();
}
