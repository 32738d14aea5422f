// Checks the policy that a caller asks for on a named key.

import { invalid } from '../../core/internal.js';
import { USAGES, type Usage } from '../../proto/values.js';
import type { Caller } from '../access/principal.js';
import type { Settings } from '../config/settings.js';
import { durationInWords } from '../config/words.js';
import type { KeyRecord } from '../model/key-records.js';
import { checkName } from '../model/names.js';

const MAX_LABELS = 32;
const MAX_LABEL_LENGTH = 256;

export function readUsages(values: readonly number[]): Usage[] {
  const usages = values.map((value) => USAGES[value - 1] ?? invalid('each usage', `one of ${USAGES.join(', ')}`));
  return USAGES.filter((usage) => usages.includes(usage));
}

export function checkLabels(labels: Iterable<[string, string]>): [string, string][] {
  const pairs = [...labels];
  if (pairs.length > MAX_LABELS) invalid('labels', `at most ${MAX_LABELS}`);
  for (const [name, value] of pairs) {
    checkName(name, 'label');
    if (value.length > MAX_LABEL_LENGTH) invalid(`the label ${name}`, `at most ${MAX_LABEL_LENGTH} characters`);
  }
  return pairs.sort(([a], [b]) => (a < b ? -1 : 1));
}

/** `now` should be the store's time. */
export function scheduleFromNow(periodSeconds: number, now: number): KeyRecord['rotation'] {
  return periodSeconds ? { periodSeconds, nextAt: now + periodSeconds * 1000 } : null;
}

/** A schedule needs the `rotate` grant. A short one keeps the server generating keys for ever, and so needs an admin. */
export function checkRotationPeriod(
  { minRotationPeriod }: Pick<Settings, 'minRotationPeriod'>,
  { principal }: Caller,
  name: string,
  seconds: number,
): void {
  principal.require('rotate', name);
  if (seconds > 0 && seconds < minRotationPeriod)
    principal.requireAdmin(`a rotation period of less than ${durationInWords(minRotationPeriod)}`);
}
