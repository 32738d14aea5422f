// Checks the policy that a caller asks for on a named key.

import { invalid, quote } from '../../core/internal.js';
import { ALGORITHMS, type Algorithm, SIGNATURE_ALGORITHMS } from '../../proto/algorithms.js';
import { USAGES, type Usage } from '../../proto/values.js';
import type { Caller } from '../access/principal.js';
import type { Settings } from '../config/settings.js';
import { durationInWords } from '../config/words.js';
import { isPssOnly, type KeyRecord } from '../model/key-records.js';
import { checkName } from '../model/names.js';

const MAX_LABELS = 32;
const MAX_LABEL_LENGTH = 256;
/** Leaves room for any number of rotations after it. */
const MAX_CHOSEN_VERSION = 1_000_000;

export function readUsages(values: readonly number[]): Usage[] {
  const usages = values.map((value) => USAGES[value - 1] ?? invalid('each usage', `one of ${USAGES.join(', ')}`));
  return USAGES.filter((usage) => usages.includes(usage));
}

/** In the usual order, and each once. */
export function readAlgorithms(names: readonly string[]): Algorithm[] {
  const unknown = names.find((name) => !ALGORITHMS.includes(name as Algorithm));
  if (unknown !== undefined) invalid(`the algorithm ${quote(unknown)}`, `one of ${ALGORITHMS.join(', ')}`);
  return ALGORITHMS.filter((algorithm) => names.includes(algorithm));
}

/** The usages that a key needs to run all these algorithms. */
export function usagesFor(algorithms: readonly Algorithm[]): Usage[] {
  const usageOf = (algorithm: Algorithm): Usage => {
    if (SIGNATURE_ALGORITHMS.has(algorithm)) return 'sign';
    return algorithm === 'RSA1_5' ? 'decrypt-pkcs1' : 'decrypt';
  };
  return USAGES.filter((usage) => algorithms.some((algorithm) => usageOf(algorithm) === usage));
}

/** Neither list can widen again, so a key that they left with nothing to do would stay so. */
export function checkSomethingIsLeft(algorithms: readonly Algorithm[], usages: readonly Usage[]): void {
  if (!usagesFor(algorithms).some((usage) => usages.includes(usage)))
    invalid(`the usages (${usages.join(', ')})`, `ones that allow one of the algorithms (${algorithms.join(', ')})`);
}

/** The same for a key of type RSA-PSS, which makes no other signature and decrypts nothing. */
export function checkSuitsKeyType(algorithms: readonly Algorithm[], key: { secret: string }): void {
  if (isPssOnly(key) && !algorithms.some((algorithm) => SIGNATURE_ALGORITHMS.get(algorithm)?.pss))
    invalid('the algorithms of a key of type RSA-PSS', 'a list with PS256, PS384 or PS512');
}

/** For the number that an import asks for, or 0. */
export function checkVersionNumber(version: number): void {
  if (version > MAX_CHOSEN_VERSION) invalid('version', `at most ${MAX_CHOSEN_VERSION}`);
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
