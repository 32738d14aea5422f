import { asExIndex, invalid } from '../../../core/internal.js';
import { writeInTurn } from '../../access/writes.js';
import { reworkKey } from '../../keys/changes.js';
import { withDeviceCleanUp } from '../../keys/devices.js';
import { moveKey } from '../../keys/move.js';
import { checkScratch, checkUsable } from '../../keys/policy.js';
import { addScratchKey, changeReferences, renewScratchKeys } from '../../keys/scratch.js';
import type { KeyServices } from '../../keys/services.js';
import { withExData } from '../../model/ex-data.js';
import { checkGeneratedSize } from '../../model/key-sizes.js';
import type { ExIndexTable } from '../../store/ex-index-rows.js';
import { fromWire, numberHandlers } from './numbers.js';
import type { ServiceHandlers } from './types.js';

/** The parts of the server that these handlers use. */
export type RsaServices = KeyServices & { readonly exIndexTable: ExIndexTable };

export function rsaHandlers(services: RsaServices): ServiceHandlers<'RsaService'> {
  const { keys, methods, pool } = services;
  return {
    ...numberHandlers(services),
    NewRsa: (request, caller) =>
      addScratchKey(services, caller, async () =>
        pool.run(caller, 'create', { choice: await methods.choose(caller, request) }),
      ),
    UpRef: ({ key }, caller) => changeReferences(services, caller, key, 1).then(() => ({})),
    Free: ({ key }, caller) => changeReferences(services, caller, key, -1).then(() => ({})),
    RenewLeases: ({ ids }, caller) => renewScratchKeys(services, caller, ids),
    async GenerateKey({ key, bits, e, multiPrime, primes, sparseProgress }, caller, send) {
      let reportedAt = performance.now();
      const report = (stage: number, n: number): void => {
        if (sparseProgress && performance.now() - reportedAt < 1000) return;
        reportedAt = performance.now();
        send({ stage, n }).catch(() => {});
      };
      const input = { bits, primes: multiPrime || primes ? primes : null, e: fromWire(e) };
      const changed = await withDeviceCleanUp(services, (made) =>
        reworkKey(services, caller, key, { action: 'GenerateKey' }, ({ record, snapshot }) => {
          checkScratch(record);
          checkGeneratedSize(bits, services.settings);
          return pool.run(caller, 'generate', { start: { key: snapshot }, ...input }, report).then(made);
        }),
      );
      await send(changed);
    },
    async CheckKey({ key }, caller) {
      const { record, info, snapshot } = await keys.load(key, caller.principal);
      checkUsable(record, info);
      await pool.run(caller, 'check', { key: snapshot });
      return {};
    },
    async GetKeyMethod({ key }, caller) {
      const { method, engine } = (await keys.load(key, caller.principal)).record;
      return {
        method: methods.describeMethod(method),
        engine: engine === null ? null : methods.describeEngine(engine),
      };
    },
    async SetKeyMethod({ key, method, engine }, caller) {
      if (!method && !engine) invalid('a method or an engine', 'given');
      const required = key?.name ? services.settings.requireEngine : null;
      return moveKey(services, caller, key, await methods.choose(caller, { method, engine }, required));
    },
    TestFlags: async ({ key, flags }, caller) => ({
      flags: (await keys.load(key, caller.principal)).record.flags & flags,
    }),
    ChangeFlags: ({ key, set, clear }, caller) =>
      reworkKey(services, caller, key, { action: 'ChangeFlags', details: { set, clear } }, ({ record }) => ({
        flags: (record.flags & ~clear) | set,
      })),
    async NewExIndex({ name }, caller) {
      if (!/^[^\p{C}]{0,200}$/u.test(name)) invalid('the name', 'at most 200 printable characters');
      const { grants, record } = caller.principal;
      const owner = grants.admin ? null : record.id;
      return {
        index: await writeInTurn(services, caller, (writer) =>
          services.exIndexTable.reserve(writer, name || null, owner),
        ),
      };
    },
    async GetExData({ key, index }, caller) {
      const stored = (await keys.load(key, caller.principal)).record.exData[index];
      return { value: stored === undefined ? null : { value: Buffer.from(stored, 'base64') } };
    },
    SetExData: ({ key, index, value }, caller) =>
      reworkKey(services, caller, key, { action: 'SetExData', details: { index } }, ({ record }) => ({
        exData: withExData(record.exData, asExIndex(index), value?.value ?? null),
      })),
  };
}
