// The two RSA primitives on node:crypto. OpenSSL blinds the private one, runs it in constant time and checks its CRT.
import { createPrivateKey, createPublicKey, type KeyObject, privateDecrypt, publicEncrypt } from 'node:crypto';
import { fail } from '../../errors/error-queue.js';
import { encodePkcs1Private, encodePkcs1Public } from '../../formats/pkcs1.js';
import { completeKey } from '../../key/complete-key.js';
import { cachedOnMaterial, type Material } from '../../key/material.js';
import { usableModulus } from '../../key/modulus.js';
import { RSA_NO_PADDING } from '../../util/constants.js';

const publicKey = cachedOnMaterial((material) => ({
  key: createPublicKey({ key: encodePkcs1Public(usableModulus(material)), format: 'der', type: 'pkcs1' }),
  padding: RSA_NO_PADDING,
}));

function privateKeyObject(material: Material): KeyObject {
  const der = encodePkcs1Private(completeKey(material));
  try {
    return createPrivateKey({ key: der, format: 'der', type: 'pkcs1' });
  } finally {
    der.fill(0);
  }
}

const privateKey = cachedOnMaterial((material) => {
  const key = { key: privateKeyObject(material), padding: RSA_NO_PADDING };
  // A factor that is not prime passes the arithmetic checks and gives wrong results, so try the key once.
  const trial = Buffer.alloc(usableModulus(material).k);
  trial[trial.length - 1] = 2;
  if (!privateDecrypt(key, publicEncrypt(key, trial)).equals(trial)) {
    fail('RSA_R_PAIRWISE_TEST_FAILURE', 'the private half of the key does not match the public half');
  }
  return key;
});

/** RSAEP and RSAVP1, on a k-byte block below n. */
export function opensslPublic(material: Material, block: Buffer): Buffer {
  return publicEncrypt(publicKey(material), block);
}

/** RSADP and RSASP1, on a k-byte block below n. */
export function opensslPrivate(material: Material, block: Buffer): Buffer {
  return privateDecrypt(privateKey(material), block);
}
