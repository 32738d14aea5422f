// Start-up, memory, and a large store.
import { randomUUID } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { startTemporaryServer, type TemporaryServer } from '../../cli/bench/temporary-server.js';
import { resolveSettings } from '../../server/config/resolve.js';
import type { KeyRecord, VersionRecord } from '../../server/keys/records.js';
import { findKey, findVersion, insertKey, saveVersion } from '../../server/store/key-rows.js';
import { type Inspection, inspectStore, locate, openStore } from '../../server/store/open.js';
import { bench, clientOf, median, memoryMb, metric, ROUNDS, type Table, withServer } from './tools.js';

async function timed<T>(work: () => Promise<T>): Promise<[ms: number, result: T]> {
  const start = performance.now();
  const result = await work();
  return [performance.now() - start, result];
}

export async function footprint(table: Table): Promise<void> {
  for (let round = 0; round < 7; round++) {
    const [ms, server] = await timed(() => startTemporaryServer(['--workers', '2']));
    table.add('Time to ready, first start, in ms', '≤ 1,500', ms);
    table.add('Idle memory with two workers, in MB', '< 200', memoryMb(server, 'VmRSS'));
    await server.stop();
  }
  await withServer([], async (server) => {
    // The least of several readings is the heap just after a collection.
    const heapAfter = async (operations: number): Promise<number> => {
      const readings: number[] = [];
      const reader = setInterval(async () => readings.push(await metric(server, 'nodejs_heap_size_used_bytes')), 500);
      for (let done = 0; done < operations; )
        done += (await bench(server, '--op', 'verify', '--concurrency', 1024, '--duration', 10, '--warmup', 0))
          .operations;
      clearInterval(reader);
      return Math.min(...readings.slice(-40)) / 2 ** 20;
    };
    table.add('Heap after 100,000 operations, in MB', '', await heapAfter(100_000));
    table.add('Heap after a million more, in MB', 'level', await heapAfter(1_000_000));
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
      await saveVersion(writer, id, version);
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
