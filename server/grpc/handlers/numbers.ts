// The getters and setters of a key's numbers.

import {
  asBignum,
  bitLength,
  extraPrimes,
  type Material,
  modulusOf,
  toBigInt,
  toBytes,
  withComponents,
  withExtraPrimes,
} from '../../../core/internal.js';
import type { Caller } from '../../access/principal.js';
import { type ChangeServices, reworkKey } from '../../keys/changes.js';
import { exportKey } from '../../keys/export.js';
import { checkScratch, mayExport } from '../../keys/policy.js';
import { decodeMaterial, encodeMaterial } from '../../model/key-records.js';
import { checkExistingSize } from '../../model/key-sizes.js';
import type { KeyRef } from '../../model/loaded-key.js';
import type { ServiceHandlers } from './types.js';

export type NumberRpc =
  'GetSize' | 'GetPrimeCount' | `${'Get' | 'Set'}${'Numbers' | 'Factors' | 'ExtraPrimes'}` | 'SetCrtParams';

export function fromWire(bytes: Buffer): bigint | null {
  return bytes.length === 0 ? null : asBignum(toBigInt(bytes), 'each number');
}

function toWire(value: bigint | null): Buffer {
  if (value === null) return Buffer.alloc(0);
  return value === 0n ? Buffer.alloc(1) : toBytes(value);
}

export function numberHandlers(services: ChangeServices): Pick<ServiceHandlers<'RsaService'>, NumberRpc> {
  const materialOf = async (ref: KeyRef | null, caller: Caller): Promise<Material> =>
    decodeMaterial((await services.keys.load(ref, caller.principal)).snapshot.secret);

  const privately = async <T>(
    ref: KeyRef | null,
    caller: Caller,
    via: string,
    read: (material: Material) => T,
  ): Promise<T> => {
    const key = await services.keys.load(ref, caller.principal);
    return exportKey(services, caller, key, via, () => read(decodeMaterial(key.snapshot.secret)));
  };

  const change = (
    ref: KeyRef | null,
    caller: Caller,
    set: (material: Material) => Material,
  ): Promise<{ revision: number }> =>
    reworkKey(services, caller, ref, { action: 'SetNumbers' }, ({ record, snapshot }) => {
      checkScratch(record);
      return { secret: encodeMaterial(set(decodeMaterial(snapshot.secret))) };
    });

  return {
    async GetSize({ key }, caller) {
      const { k, bits } = modulusOf(await materialOf(key, caller));
      return { size: k, bits };
    },
    async GetPrimeCount({ key }, caller) {
      const { extra } = await materialOf(key, caller);
      return { extraCount: extra.length, asn1Version: Math.min(extra.length, 1) };
    },
    async GetNumbers({ key }, caller) {
      const loaded = await services.keys.load(key, caller.principal);
      const { record, info, snapshot } = loaded;
      const { n, e, d } = decodeMaterial(snapshot.secret);
      const isPermitted =
        record.name === null ||
        (!services.settings.forbidExport && caller.principal.grants.allows('export', record.name));
      const released = d !== null && mayExport(record, info) && isPermitted;
      return {
        n: toWire(n),
        e: toWire(e),
        d: toWire(released ? await exportKey(services, caller, loaded, 'GetNumbers', () => d) : null),
      };
    },
    GetFactors: ({ key }, caller) =>
      privately(key, caller, 'GetFactors', ({ p, q, dmp1, dmq1, iqmp }) => ({
        p: toWire(p),
        q: toWire(q),
        dmp1: toWire(dmp1),
        dmq1: toWire(dmq1),
        iqmp: toWire(iqmp),
      })),
    GetExtraPrimes: ({ key }, caller) =>
      privately(key, caller, 'GetExtraPrimes', (material) => {
        const column = (name: 'r' | 'd' | 't'): Buffer[] =>
          extraPrimes(material).map((triplet) => toWire(triplet[name]));
        return { primes: column('r'), exps: column('d'), coeffs: column('t') };
      }),
    SetNumbers: (request, caller) =>
      change(request.key, caller, (material) => {
        const n = fromWire(request.n);
        if (n !== null) checkExistingSize(bitLength(n), services.settings.minKeyBits);
        return withComponents(material, { n, e: fromWire(request.e), d: fromWire(request.d) });
      }),
    SetFactors: ({ key, p, q }, caller) =>
      change(key, caller, (material) => withComponents(material, { p: fromWire(p), q: fromWire(q) })),
    SetCrtParams: ({ key, dmp1, dmq1, iqmp }, caller) =>
      change(key, caller, (material) =>
        withComponents(material, { dmp1: fromWire(dmp1), dmq1: fromWire(dmq1), iqmp: fromWire(iqmp) }),
      ),
    SetExtraPrimes: ({ key, primes, exps, coeffs }, caller) =>
      change(key, caller, (material) => {
        // Seventeen are enough to be refused, and spare the conversion of a whole message of them.
        const [r = [], d = [], t = []] = [primes, exps, coeffs].map(
          (list) => list.slice(0, 17).map(fromWire) as bigint[],
        );
        return withExtraPrimes(material, r, d, t);
      }),
  };
}
