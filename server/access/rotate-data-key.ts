// An admin's request for a new data key.
import { beginOrResume, type DataKeyState, dataKeyState, type RotationRequest, rotatorOf } from '../store/rotation.js';
import type { Store } from '../store/store.js';
import type { Caller } from './principal.js';
import { writeUnlessRevoked } from './writes.js';

/** Resolves once the store is under a data key that no earlier master key has wrapped, unless that was waived. */
export async function rotateDataKey(
  store: Store,
  caller: Caller,
  options: Omit<RotationRequest, 'principal'>,
): Promise<DataKeyState> {
  const request = { ...options, principal: caller.principal.record.name };
  const rotate = async (): Promise<DataKeyState> => {
    await writeUnlessRevoked(store, caller, (writer) => beginOrResume(store, writer, request));
    for (;;) {
      await rotatorOf(store).run();
      const state = await store.snapshot(dataKeyState);
      // The run that it joined may have been the end of an earlier rotation.
      if (!state.rotating) return state;
    }
  };
  const state = await rotate();
  // The rotation that this call finished may have begun before the master key was replaced.
  return state.rotationDue ? rotate() : state;
}
