// Two of Vault's settings have no place in a key's record. They are kept as labels, which are sealed and replicated.
import type { KeyRecord } from '../model/key-records.js';

/** Without it, DELETE is refused. */
export const DELETION_ALLOWED = 'transit.deletion-allowed';
/** With it, the rotate route is refused. Vault does that for a key that was imported without `allow_rotation`. */
export const ROTATION_FORBIDDEN = 'transit.rotation-forbidden';

/** Whether the key has the label, with the value "true". */
export function isMarked({ labels }: KeyRecord, label: string): boolean {
  return labels.some(([name, value]) => name === label && value === 'true');
}
