// Changes to a named key's state and policy.

import { rsaError } from '../../core/internal.js';
import { ALGORITHMS } from '../../proto/algorithms.js';
import type { ReceivedRequest } from '../../proto/index.js';
import type { Caller } from '../access/principal.js';
import { durationInWords } from '../config/words.js';
import type { KeyRecord } from '../model/key-records.js';
import type { LoadedKey } from '../model/loaded-key.js';
import { refTo } from './cache.js';
import { type ChangeServices, type Edit, editKey } from './changes.js';
import { checkEnabled, nameOf } from './policy.js';
import {
  checkLabels,
  checkRotationPeriod,
  checkSomethingIsLeft,
  checkSuitsKeyType,
  readAlgorithms,
  readUsages,
  scheduleFromNow,
} from './requested-policy.js';
import { activationTime } from './versions.js';

async function edit(
  services: ChangeServices,
  caller: Caller,
  name: string,
  decide: (key: KeyRecord, primary: LoadedKey) => Edit | null,
): Promise<KeyRecord> {
  const primary = await services.keys.load(refTo(name), caller.principal);
  return editKey(services, caller, primary.record, (current) => decide(current, primary));
}

/** A staged version was not published while its key was out of use, so its wait starts again. */
function restaged(services: ChangeServices, { staged }: KeyRecord): KeyRecord['staged'] {
  return staged?.activateAt ? { ...staged, activateAt: activationTime(services) } : staged;
}

export async function disableKey(services: ChangeServices, caller: Caller, name: string): Promise<KeyRecord> {
  const record = await edit(services, caller, name, ({ disabled }) =>
    disabled ? null : { changes: { disabled: true }, event: { action: 'DisableKey' }, restricts: true },
  );
  // Also when another caller has just disabled it, and is still waiting.
  await services.pool.finishedWith(record.id);
  return record;
}

export function enableKey(services: ChangeServices, caller: Caller, name: string): Promise<KeyRecord> {
  return edit(services, caller, name, (key) => {
    checkEnabled({ ...key, disabled: false });
    return key.disabled
      ? { changes: { disabled: false, staged: restaged(services, key) }, event: { action: 'EnableKey' } }
      : null;
  });
}

export function scheduleDeletion(
  services: ChangeServices,
  caller: Caller,
  name: string,
  waitSeconds: number | undefined,
): Promise<KeyRecord> {
  const { deletionWait } = services.settings;
  const wait = waitSeconds ?? deletionWait;
  if (wait < deletionWait) caller.principal.requireAdmin(`a wait of less than ${durationInWords(deletionWait)}`);
  return edit(services, caller, name, (key) => {
    if (key.deleteAt !== null && waitSeconds === undefined) return null;
    const deleteAt = services.store.clock.now() + Math.ceil(wait * 1000);
    return { changes: { deleteAt }, event: { action: 'DeleteKey', details: { deleteAt } }, restricts: true };
  });
}

export function restoreKey(services: ChangeServices, caller: Caller, name: string): Promise<KeyRecord> {
  return edit(services, caller, name, (key) =>
    key.deleteAt === null
      ? null
      : { changes: { deleteAt: null, staged: restaged(services, key) }, event: { action: 'RestoreKey' } },
  );
}

function checkNarrows<T extends string>(key: KeyRecord, what: string, kept: T[], before: readonly T[]): void {
  const added = kept.find((item) => !before.includes(item));
  if (added)
    throw rsaError(
      'RSAD_R_CHANGE_NOT_ALLOWED',
      `${what} can be withdrawn but not added, and ${nameOf(key)} lacks "${added}"`,
    );
}

export function updateKey(
  services: ChangeServices,
  caller: Caller,
  request: ReceivedRequest<'UpdateKey'>,
): Promise<KeyRecord> {
  const { name, setLabels, removeLabels, jwks, rotationPeriodSeconds, exportable, olderVersionsSign } = request;
  const algorithms = readAlgorithms(request.algorithms);
  const usages = readUsages(request.usages);
  if (rotationPeriodSeconds) checkRotationPeriod(services.settings, caller, name, rotationPeriodSeconds.value);
  return edit(services, caller, name, (key, primary) => {
    const changes: Partial<KeyRecord> = {};
    if (removeLabels.length > 0 || Object.keys(setLabels).length > 0) {
      const removed = new Set(removeLabels);
      changes.labels = checkLabels(
        new Map([...key.labels.filter(([label]) => !removed.has(label)), ...Object.entries(setLabels)]),
      );
    }
    if (jwks && jwks.value !== key.jwks) Object.assign(changes, { jwks: jwks.value, staged: restaged(services, key) });
    if (rotationPeriodSeconds)
      changes.rotation = scheduleFromNow(rotationPeriodSeconds.value, services.store.clock.now());
    if (changes.rotation && !primary.info.hasPrivateKey)
      throw rsaError('RSA_R_MISSING_PRIVATE_KEY', 'a public key cannot be rotated');
    if (exportable) {
      if (exportable.value && !key.exportable)
        throw rsaError('RSAD_R_CHANGE_NOT_ALLOWED', `${nameOf(key)} can never be made exportable`);
      changes.exportable = exportable.value;
    }
    if (usages.length > 0) {
      checkNarrows(key, 'usages', usages, key.usages);
      changes.usages = usages;
    }
    if (algorithms.length > 0) {
      checkNarrows(key, 'algorithms', algorithms, key.algorithms ?? ALGORITHMS);
      checkSuitsKeyType(algorithms, primary.snapshot);
      changes.algorithms = algorithms;
    }
    const changed = { ...key, ...changes };
    if (changed.algorithms) checkSomethingIsLeft(changed.algorithms, changed.usages);
    if (olderVersionsSign) changes.olderVersionsSign = olderVersionsSign.value;
    const restricts = 'usages' in changes || 'algorithms' in changes || changes.olderVersionsSign === false;
    if (Object.keys(changes).length === 0) return null;
    return { changes, event: { action: 'UpdateKey', details: changes }, restricts };
  });
}
