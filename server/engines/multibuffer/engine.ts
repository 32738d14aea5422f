// The multibuffer engine: the built-in method under another name, whose keys a worker gives to the kernel.
import * as core from '../../../core/index.js';
import { Accelerator } from './accelerator.js';
import { loadAddon } from './addon.js';
import { MULTIBUFFER, type MultibufferState } from './state.js';

/** The engine, in one worker. */
export interface Multibuffer {
  /** The accelerator, if it is to run the keys of this method. */
  acceleratorFor(method: core.RSA_METHOD): Accelerator | null;
  /** Wipes the kernel's copy of a key that the worker drops. */
  forget(rsa: core.RSA): void;
}

/** Adds the engine to this worker's list. It is there even without a kernel, so that its keys run anywhere. */
export function addMultibufferEngine(state: MultibufferState, reportFailure: (cause: string) => void): Multibuffer {
  const kernel = state.backEnd && loadAddon()?.[state.backEnd];
  const accelerator = kernel ? new Accelerator(kernel, state, reportFailure) : null;
  const forget = (rsa: core.RSA): void => accelerator?.forget(rsa);

  const builtIn = core.RSA_PKCS1_OpenSSL();
  const method = core.RSA_meth_dup(builtIn);
  core.RSA_meth_set1_name(method, MULTIBUFFER);
  core.RSA_meth_set_flags(method, 0);
  core.RSA_meth_set_finish(method, forget);
  // The worker calls the accelerator itself. The slot is for a plugin's copy of this method.
  core.setMethodExtensions(method, {
    privateBatch(items) {
      const results = accelerator?.exponentiate(items.map(({ rsa, block }) => ({ rsa, block, purpose: 'sign' })));
      return items.map((_, i) => results?.[i] ?? null);
    },
  });

  const engine = core.ENGINE_new();
  core.ENGINE_set_id(engine, MULTIBUFFER);
  core.ENGINE_set_name(engine, 'Several operations at once, in the lanes of a vector');
  core.ENGINE_set_RSA(engine, method);
  core.ENGINE_add(engine);
  core.ENGINE_free(engine);

  const serves = (other: core.RSA_METHOD): boolean => other === method || (state.allKeys && other === builtIn);
  return { acceleratorFor: (other) => (serves(other) && accelerator?.inUse ? accelerator : null), forget };
}
