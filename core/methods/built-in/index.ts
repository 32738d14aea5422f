// The built-in method. A copy of it keeps its padding code, and runs that over whichever slots the copy replaced.

import { keyState, type RSA } from '../../key/key.js';
import { asBytes } from '../../util/arguments.js';
import * as c from '../../util/constants.js';
import { RSA_METHOD, type Slots } from '../method.js';
import { bn_mod_exp, mod_exp } from './exponentiation.js';
import { exponentiate } from './primitives.js';
import { prepareRaw, type RawSlotName } from './raw-phases.js';

/** A slot that takes one operation through its three phases. */
function rawSlot(name: RawSlotName): Slots[RawSlotName] {
  return (from, rsa, padding) => {
    const operation = prepareRaw[name](asBytes(from, 'from'), rsa, padding);
    return operation.finish(exponentiate(operation));
  };
}

function init(rsa: RSA): void {
  keyState(rsa).flags |= c.RSA_FLAG_CACHE_PUBLIC | c.RSA_FLAG_CACHE_PRIVATE;
}

/** There is nothing to release. The slot is filled, as in libcrypto, so that a wrapper can call it. */
function finish(): void {}

export const BUILT_IN_METHOD: RSA_METHOD = new RSA_METHOD(
  Object.freeze({
    name: 'OpenSSL PKCS#1 RSA',
    flags: c.RSA_FLAG_FIPS_METHOD,
    appData: null,
    extensions: {},
    slots: {
      pub_enc: rawSlot('pub_enc'),
      pub_dec: rawSlot('pub_dec'),
      priv_enc: rawSlot('priv_enc'),
      priv_dec: rawSlot('priv_dec'),
      mod_exp,
      bn_mod_exp,
      init,
      finish,
    },
  }),
);
