// Everything but operations. Each job loads its own RSA object, calls `core` on it and returns its new state, so a
// key behaves over the network as it does locally.

import * as core from '../../core/index.js';
import {
  callIgnoringFailure,
  defaultEngine,
  EMPTY,
  fail,
  generateWith,
  type Implementation,
  keyState,
  newKey,
  setImplementation,
} from '../../core/internal.js';
import type { Multibuffer } from '../engines/multibuffer/engine.js';
import { decodeMaterial, encodeMaterial } from '../model/key-records.js';
import type { KeyDump, KeySnapshot } from '../model/loaded-key.js';
import type { JobName, Jobs } from '../pool/protocol.js';
import { applyDefaults, implementationOf, loadedEngine, loadedMethod } from './catalog.js';
import { checkKey, recoverPrimes } from './checks.js';
import { adopt, storeInDevice, withStorage } from './devices.js';
import { digest } from './digest.js';
import { readFile, writeFile } from './files.js';
import { dumpKey, loadKey, storedImplementation, using } from './keys.js';
import { checkMoved } from './move-trial.js';
import { unwrap } from './unwrap.js';
import { certificateParts } from './x509/certificate-parts.js';
import { readChain } from './x509/chain.js';
import { requestParts } from './x509/request-parts.js';
import { readTemplate } from './x509/template.js';

interface JobContext {
  progress: core.ProgressCallback;
  /** Tells the watchdog that the job is alive, and throws if its caller has left. */
  beat(): void;
  multibuffer: Multibuffer;
}

type Job<N extends JobName> = (input: Jobs[N][0], context: JobContext) => Jobs[N][1];

/** For a key whose own method is absent or no longer initialises, and which must still be able to leave it. */
const INERT: Implementation = { method: core.RSA_meth_new('inert') };

function loadAnyway(key: KeySnapshot): core.RSA {
  try {
    return loadKey(key);
  } catch {
    return loadKey(key, INERT);
  }
}

function startingKey(start: Jobs['generate'][0]['start']): core.RSA {
  if ('choice' in start) return newKey(implementationOf(start.choice));
  return loadKey('key' in start ? start.key : { ...start.successorOf, secret: encodeMaterial(EMPTY) });
}

function generateNumbers(rsa: core.RSA, { bits, primes, e }: Jobs['generate'][0], context: JobContext): void {
  const method = core.RSA_get_method(rsa);
  const hasOwnKeygen = core.RSA_meth_get_keygen(method) || core.RSA_meth_get_multi_prime_keygen(method);
  const accelerator = hasOwnKeygen ? null : context.multibuffer.acceleratorFor(method);
  if (accelerator) {
    const shape = { bits, primes: primes ?? 2, e: e ?? core.RSA_F4 };
    generateWith(rsa, shape, (primeBits) => accelerator.testerFor(primeBits), context.progress);
  } else if (primes === null) {
    core.RSA_generate_key_ex(rsa, bits, e, context.progress);
  } else {
    core.RSA_generate_multi_prime_key(rsa, bits, primes, e, context.progress);
  }
}

const generate: Job<'generate'> = (input, context) =>
  using(startingKey(input.start), (rsa) => {
    const { start } = input;
    generateNumbers(rsa, input, context);
    const state = keyState(rsa);
    if (state.material.n === null) fail('RSAD_R_METHOD_FAILED', 'its keygen slot left the key empty');
    if ('successorOf' in start)
      state.material = { ...state.material, pssOnly: decodeMaterial(start.successorOf.secret).pssOnly };
    return dumpKey(rsa);
  });

const copy: Job<'copy'> = ({ key, choice, part }): KeyDump => {
  // The copy gets the defaults.
  implementationOf(choice);
  if (part !== 'whole')
    return using(loadKey(key, INERT), (rsa) =>
      using((part === 'public' ? core.RSAPublicKey_dup : core.RSAPrivateKey_dup)(rsa), dumpKey),
    );
  const dump = using(loadKey(key, storedImplementation(key)), (rsa) => using(core.EVP_PKEY_dup(rsa), dumpKey));
  // `core` copies the indexes that this worker has reserved, which does not include the clients'.
  return { ...dump, exData: { ...key.exData, ...dump.exData } };
};

function move({ key, choice }: Jobs['move'][0], dump: (rsa: core.RSA) => KeyDump): KeyDump {
  return using(loadAnyway(key), (rsa) => {
    setImplementation(rsa, implementationOf(choice));
    return dump(rsa);
  });
}

const moveIn: Job<'moveIn'> = (input) =>
  move(input, (rsa) => {
    const before = keyState(rsa).material.reference;
    const dump = storeInDevice(rsa);
    const {
      method,
      material: { reference },
    } = keyState(rsa);
    if (reference === undefined || reference === before) return dump;
    try {
      using(loadKey(input.key, { method: core.RSA_PKCS1_OpenSSL() }), (software) =>
        checkMoved(rsa, software, input.usages),
      );
      return dump;
    } catch (error) {
      callIgnoringFailure(() => withStorage(method, (storage) => storage.destroy(reference)));
      throw error;
    }
  });

export const JOBS: { [N in Exclude<JobName, 'describe'>]: Job<N> } = {
  defaultEngine({ defaults }) {
    applyDefaults(defaults);
    return defaultEngine()?.id ?? null;
  },
  initEngine({ id }) {
    const engine = loadedEngine(id, 'choose another');
    core.ENGINE_init(engine);
    core.ENGINE_finish(engine);
    return null;
  },
  create: ({ choice }) => using(newKey(implementationOf(choice)), dumpKey),
  move: (input) => move(input, dumpKey),
  moveIn,
  adopt,
  destroyObject({ method, reference }) {
    withStorage(loadedMethod(method, 'remove its keys by hand'), (storage) => storage.destroy(reference));
    return null;
  },
  listObjects: ({ method }) => withStorage(loadedMethod(method, 'choose another'), (storage) => storage.list()),
  copy,
  generate,
  read: (input, { beat }) => readFile(input, beat),
  write: writeFile,
  check({ key }, { beat }) {
    checkKey(key, beat);
    return null;
  },
  recoverPrimes: ({ key }) => recoverPrimes(key),
  unwrap,
  requestParts,
  certificateParts,
  readChain,
  readTemplate,
  digest,
};
