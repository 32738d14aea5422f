import { rsaError } from '../../core/internal.js';
import type { Attributes } from './key-records.js';

/** A key's ex_data goes to a worker with each task, so it has to stay small. */
const MAX_BYTES = 64 * 1024;
const MAX_INDEXES = 256;

export function checkExData(exData: Attributes['exData']): void {
  const values = Object.values(exData);
  if (
    values.length > MAX_INDEXES ||
    values.reduce((sum, value) => sum + Buffer.byteLength(value, 'base64'), 0) > MAX_BYTES
  ) {
    throw rsaError('RSAD_R_INPUT_TOO_LARGE', `a key holds at most 64 KiB of ex_data, at up to ${MAX_INDEXES} indexes`);
  }
}

export function withExData(exData: Attributes['exData'], index: number, value: Buffer | null): Attributes['exData'] {
  const { [index]: _old, ...others } = exData;
  const changed = value === null ? others : { ...others, [index]: value.toString('base64') };
  checkExData(changed);
  return changed;
}
