import { type RSA, RSA_free } from '../../core/index.js';
import { exValues, type Implementation, keyState, newKey } from '../../core/internal.js';
import { checkExData } from '../model/ex-data.js';
import { type Attributes, decodeMaterial, encodeMaterial } from '../model/key-records.js';
import type { KeyDump } from '../model/loaded-key.js';
import { implementationOf } from './catalog.js';

export function storedImplementation({ method, engine }: Attributes): Implementation {
  return implementationOf(engine === null ? { method } : { engine });
}

/** The method's init sees the key's numbers, flags and ex_data. */
export function loadKey(dump: KeyDump, implementation: Implementation = storedImplementation(dump)): RSA {
  const rsa = newKey(implementation, (state) => {
    state.material = decodeMaterial(dump.secret);
    state.flags = dump.flags;
    for (const [index, value] of Object.entries(dump.exData))
      exValues(state.exData).set(Number(index), Buffer.from(value, 'base64'));
  });
  // Whatever init sets was stored when it first ran, and may have been cleared since.
  keyState(rsa).flags = dump.flags;
  return rsa;
}

/** Only bytes in ex_data are stored. Any other value is a plugin's own, for this worker. */
export function dumpKey(rsa: RSA): KeyDump {
  const { method, engine, flags, exData, material } = keyState(rsa);
  const stored: KeyDump['exData'] = {};
  for (const [index, value] of exValues(exData))
    if (value instanceof Uint8Array) stored[index] = Buffer.from(value).toString('base64');
  checkExData(stored);
  return { method: method.name, engine: engine?.id ?? null, flags, exData: stored, secret: encodeMaterial(material) };
}

export function using<T>(rsa: RSA, work: (rsa: RSA) => T): T {
  try {
    return work(rsa);
  } finally {
    RSA_free(rsa);
  }
}
