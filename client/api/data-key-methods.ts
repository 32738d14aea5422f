// The key that seals the store.
import type { DataKey__Output } from '../../proto/generated/messages.js';
import { toDate } from '../../proto/values.js';
import type { CallOptions } from '../transport/connection.js';
import type { Calls } from './calls.js';
import { optional } from './key-types.js';
import * as wire from './wire.js';

/** The state of the key that seals the store. */
export interface DataKeyInfo {
  /** 1 for a store's first data key, and one more for each rotation. */
  generation: number;
  /** When its rotation began. Null for the first. */
  createdAt: Date | null;
  /** A rotation is under way, so the data key before this one still opens a part of the store. */
  rotating: boolean;
  /** The master key was replaced after this data key was made, so an earlier master key with a backup still gives it away. */
  rotationDue: boolean;
  /** How many damaged rows the rotation under way has met. */
  damagedRows: number;
}

/** What a rotation of the data key may overlook. */
export interface RotateDataKeyOptions extends CallOptions {
  /** Goes ahead although the master key is the same as before. Whoever has that key can read the new data key too. */
  keepMasterKey?: boolean;
  /** Finishes although rows are damaged. They stay as they are, and can no longer be mended. */
  despiteDamage?: boolean;
}

function toDataKey(message: DataKey__Output | null): DataKeyInfo {
  const { generation, createTime, rotating, rotationDue, damagedRows } = wire.present(message);
  return { generation, createdAt: toDate(createTime), rotating, rotationDue, damagedRows };
}

/** Both need the `admin` grant. */
export function dataKeyMethods(calls: Calls) {
  return {
    /**
     * Describes the data key, and shows whether its rotation is due or unfinished.
     * @throws RSAD_R_PERMISSION_DENIED without the `admin` grant.
     */
    getDataKey(options?: CallOptions): Promise<DataKeyInfo> {
      return calls.run('getDataKey', options, async () =>
        toDataKey((await calls.connection.unary('GetDataKey', {}, options)).dataKey),
      );
    },

    /**
     * Seals the whole store under a new data key while it stays in use, or finishes a rotation that is under way. The
     * rotation goes on if the call is cut off.
     * @throws RSAD_R_CHANGE_NOT_ALLOWED unless the master key was replaced first, RSAD_R_STORE_DAMAGED.
     */
    rotateDataKey(options: RotateDataKeyOptions = {}): Promise<DataKeyInfo> {
      return calls.run('rotateDataKey', options, async () => {
        const request = {
          keepMasterKey: optional(wire.boolean, options.keepMasterKey, 'keepMasterKey'),
          despiteDamage: optional(wire.boolean, options.despiteDamage, 'despiteDamage'),
        };
        return toDataKey((await calls.connection.unary('RotateDataKey', request, options)).dataKey);
      });
    },
  };
}
