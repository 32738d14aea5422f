// The jobs that read and write key files.

import * as core from '../../core/index.js';
import {
  checkPair,
  checkPublicHalf,
  encodeEncryptedPkcs8,
  encodePkcs8,
  fail,
  invalid,
  keyFrom,
  keyState,
  modulusOf,
  publicHalf,
  readMaterial,
  withCrt,
  writePem,
} from '../../core/internal.js';
import { Encoding } from '../../proto/generated/messages.js';
import { checkExistingSize } from '../model/key-sizes.js';
import type { AcceptedKey, Jobs } from '../pool/protocol.js';
import { implementationOf } from './catalog.js';
import { checkFactors, checkStrength } from './checks.js';
import { storeInDevice } from './devices.js';
import { dumpKey, loadKey, using } from './keys.js';

const READERS: Record<number, (data: Uint8Array, passphrase: Uint8Array | null) => core.RSA> = {
  [Encoding.ENCODING_PRIVATE_DER]: core.d2i_RSAPrivateKey,
  [Encoding.ENCODING_PRIVATE_PEM]: core.PEM_read_bio_RSAPrivateKey,
  [Encoding.ENCODING_PUBLIC_DER]: core.d2i_RSAPublicKey,
  [Encoding.ENCODING_PUBLIC_PEM]: core.PEM_read_bio_RSAPublicKey,
  [Encoding.ENCODING_SPKI_DER]: core.d2i_RSA_PUBKEY,
  [Encoding.ENCODING_SPKI_PEM]: core.PEM_read_bio_RSA_PUBKEY,
};

export function readFile(input: Jobs['read'][0], beat: () => void): AcceptedKey {
  const { choice, data, passphrase, encoding, named, minBits, allowWeak } = input;
  const secret = passphrase.length > 0 ? passphrase : null;
  const implementation = implementationOf(choice);
  if (encoding !== Encoding.ENCODING_UNSPECIFIED) {
    const read = READERS[encoding] ?? invalid('encoding', 'one that can be read');
    return using(read(data, secret), (rsa) => {
      checkExistingSize(core.RSA_bits(rsa), minBits);
      return dumpKey(rsa);
    });
  }
  const found = readMaterial(data, secret, input.alias);
  checkExistingSize(modulusOf(found).bits, minBits);
  if (named) checkPublicHalf(found);
  const method = 'method' in implementation ? implementation.method : core.ENGINE_get_RSA(implementation.engine);
  const unchecked = method !== null && (core.RSA_meth_get_flags(method) & core.RSA_METHOD_FLAG_NO_CHECK) !== 0;
  const material = unchecked ? found : withCrt(found);
  if (!named) return using(keyFrom(material, implementation), dumpKey);
  const weakness = checkStrength(unchecked ? publicHalf(material) : material, allowWeak);
  if (!unchecked) {
    checkPair(material);
    checkFactors(material, beat);
  }
  return { ...using(keyFrom(material, implementation), storeInDevice), weakness };
}

export function writeFile({ key, encoding, cipher, passphrase }: Jobs['write'][0]): Uint8Array {
  const encrypts = encoding === Encoding.ENCODING_UNSPECIFIED || encoding === Encoding.ENCODING_ENCRYPTED_PKCS8_PEM;
  if (encoding !== Encoding.ENCODING_PRIVATE_PEM) {
    if (cipher) invalid('cipher', 'left out for this encoding');
    if (encrypts && passphrase.length === 0)
      fail('PEM_R_BAD_PASSWORD_READ', 'missing passphrase: an export is encrypted unless asked otherwise');
    if (!encrypts && passphrase.length > 0) invalid('passphrase', 'left out for an encoding that is not encrypted');
  }
  // On the built-in method, so that a key whose plugin is absent can still be taken out.
  const written = using(loadKey(key, { method: core.RSA_PKCS1_OpenSSL() }), (rsa) => {
    const { material } = keyState(rsa);
    if (encrypts) return writePem('ENCRYPTED PRIVATE KEY', encodeEncryptedPkcs8(material, Buffer.from(passphrase)));
    if (encoding === Encoding.ENCODING_PKCS8_PEM) return writePem('PRIVATE KEY', encodePkcs8(material));
    if (encoding === Encoding.ENCODING_PRIVATE_PEM)
      return core.PEM_write_bio_RSAPrivateKey(rsa, cipher || null, passphrase);
    return encoding === Encoding.ENCODING_PRIVATE_DER
      ? core.i2d_RSAPrivateKey(rsa)
      : invalid('encoding', 'one for a private key');
  });
  return new Uint8Array(written);
}
