import type { Caller } from '../access/principal.js';
import { type KeyRecord, objectOf, versionCount } from '../model/key-records.js';
import type { KeyDump, KeyRef, KeySnapshot } from '../model/loaded-key.js';
import type { Choice } from '../pool/protocol.js';
import { allVersions } from '../store/key-rows.js';
import type { Reader } from '../store/store.js';
import { reworkKey } from './changes.js';
import { withDeviceCleanUp } from './devices.js';
import { withUsages } from './hsm-usages.js';
import { nameOf } from './policy.js';
import type { KeyServices } from './services.js';

/** Those that `key` knows of. A missing one is damage, and must not be left behind unnoticed. */
async function versionNumbers(reader: Reader, key: KeyRecord): Promise<number[]> {
  const numbers: number[] = [];
  for await (const { version } of allVersions(reader, key.id)) if (version <= key.latestVersion) numbers.push(version);
  if (numbers.length !== versionCount(key)) throw reader.damaged(`${nameOf(key)} lacks one of its versions`);
  return numbers;
}

/** Moves a key to another method. If that one keeps keys in a device, every version goes in, or none does. */
export function moveKey(
  services: KeyServices,
  caller: Caller,
  ref: KeyRef | null,
  choice: Choice,
): Promise<{ revision: number }> {
  const { keys, pool, methods, store } = services;
  const target = 'engine' in choice ? methods.engine(choice.engine).method?.name : 'method' in choice && choice.method;
  const intoDevice = methods.stores(target || '');
  return withDeviceCleanUp(services, (made) =>
    reworkKey(services, caller, ref, { action: 'SetKeyMethod', details: choice }, async ({ record, snapshot }) => {
      const { usages } = record;
      const move = (version: KeySnapshot, job: 'move' | 'moveIn'): Promise<KeyDump> =>
        withUsages({ key: version, method: target || '', usages }, (key) =>
          pool.run(caller, job, { key, choice, usages }),
        ).then(made);
      const moved = await move(snapshot, intoDevice ? 'moveIn' : 'move');
      if (!objectOf(moved) || objectOf(snapshot)) return moved;
      const versions = new Map([[snapshot.version, moved.secret]]);
      for (const version of await store.read((reader) => versionNumbers(reader, record))) {
        if (versions.has(version)) continue;
        const key = (
          await keys.load(
            { name: record.name ?? '', id: record.id, revision: record.revision, version },
            caller.principal,
          )
        ).snapshot;
        versions.set(version, (await move(key, 'moveIn')).secret);
      }
      return { ...moved, versions };
    }),
  );
}
