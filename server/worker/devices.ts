// The jobs for methods that keep keys in a device.

import { type KeyStorage, type RSA, RSA_FLAG_EXT_PKEY, type RSA_METHOD } from '../../core/index.js';
import {
  callUser,
  checkPublicHalf,
  fail,
  isPrivate,
  keyState,
  methodState,
  modulusOf,
  newKey,
  quote,
} from '../../core/internal.js';
import { checkExistingSize } from '../model/key-sizes.js';
import type { KeyDump } from '../model/loaded-key.js';
import type { AcceptedKey, Jobs } from '../pool/protocol.js';
import { implementationOf } from './catalog.js';
import { checkStrength } from './checks.js';
import { dumpKey, using } from './keys.js';

export function withStorage<T>(method: RSA_METHOD, work: (storage: KeyStorage) => T): T {
  const { storage } = methodState(method).extensions;
  if (!storage) fail('RSA_R_RSA_OPERATIONS_NOT_SUPPORTED', `the method ${quote(method.name)} stores no keys`);
  return callUser(
    () => `the storage of ${quote(method.name)}`,
    () => work(storage),
  );
}

/** Hands the key's private numbers to its method's device, if it has both. */
export function storeInDevice(rsa: RSA): KeyDump {
  const { method, material } = keyState(rsa);
  if (methodState(method).extensions.storage && material.n !== null && material.reference === undefined) {
    if (isPrivate(material)) withStorage(method, (storage) => storage.take(rsa));
    // The method's flag would say that this public key has a private half.
    else keyState(rsa).flags &= ~RSA_FLAG_EXT_PKEY;
  }
  return dumpKey(rsa);
}

export function adopt({ choice, uri, minBits, allowWeak }: Jobs['adopt'][0]): AcceptedKey {
  return using(newKey(implementationOf(choice)), (rsa) => {
    withStorage(keyState(rsa).method, (storage) => storage.adopt(rsa, uri));
    checkExistingSize(modulusOf(keyState(rsa).material).bits, minBits);
    checkPublicHalf(keyState(rsa).material);
    return { ...dumpKey(rsa), weakness: checkStrength(keyState(rsa).material, allowWeak) };
  });
}
