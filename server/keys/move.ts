import type { Caller } from '../access/principal.js';
import { objectOf } from '../model/key-records.js';
import type { KeyRef } from '../model/loaded-key.js';
import type { Choice } from '../pool/protocol.js';
import { reworkKey } from './changes.js';
import { withDeviceCleanUp } from './devices.js';
import type { KeyServices } from './services.js';

/** Moves a key to another method. If that one keeps keys in a device, every version goes in, or none does. */
export function moveKey(
  services: KeyServices,
  caller: Caller,
  ref: KeyRef | null,
  choice: Choice,
): Promise<{ revision: number }> {
  const { keys, pool, methods } = services;
  const target = 'engine' in choice ? methods.engine(choice.engine).method?.name : 'method' in choice && choice.method;
  const intoDevice = methods.stores(target || '');
  return withDeviceCleanUp(services, (made) =>
    reworkKey(services, caller, ref, { action: 'SetKeyMethod', details: choice }, async ({ record, snapshot }) => {
      const { usages } = record;
      const moved = made(await pool.run(caller, intoDevice ? 'moveIn' : 'move', { key: snapshot, choice, usages }));
      if (!objectOf(moved) || objectOf(snapshot)) return moved;
      const versions = new Map([[snapshot.version, moved.secret]]);
      for (let version = 1; version <= record.latestVersion; version++) {
        if (versions.has(version)) continue;
        const key = (
          await keys.load(
            { name: record.name ?? '', id: record.id, revision: record.revision, version },
            caller.principal,
          )
        ).snapshot;
        versions.set(version, made(await pool.run(caller, 'moveIn', { key, choice, usages })).secret);
      }
      return { ...moved, versions };
    }),
  );
}
