// Each kind of operation as a call to `core`: whole, and as far as its exponentiation.

import * as core from '../../core/index.js';
import {
  type Prepared,
  preparePrivateDecrypt,
  preparePrivateEncrypt,
  preparePublicDecrypt,
  preparePublicEncrypt,
  prepareSign,
  prepareSignPss,
  prepareVerify,
  prepareVerifyPss,
} from '../../core/internal.js';
import type { Side } from '../engines/multibuffer/back-ends.js';
import type { UnpackedArguments } from '../pool/packing.js';
import type { OperationKind } from '../pool/protocol.js';

interface Kind {
  side: Side;
  run(args: UnpackedArguments, rsa: core.RSA): Buffer | boolean;
  /** Null if these arguments lead to no exponentiation. */
  prepare(args: UnpackedArguments, rsa: core.RSA): Prepared<Buffer | boolean> | null;
}

function oaep({ hash, mgf1Hash, extra }: UnpackedArguments): core.OaepOptions {
  return { md: hash, mgf1Md: mgf1Hash, label: extra };
}

/** By the name that the main thread sends. */
export const KINDS: Record<OperationKind, Kind> = {
  sign: {
    side: 'private',
    run: (a, rsa) => core.RSA_sign(a.hash, a.input, rsa),
    prepare: (a, rsa) => prepareSign(a.hash, a.input, rsa),
  },
  verify: {
    side: 'public',
    run: (a, rsa) => core.RSA_verify(a.hash, a.input, a.extra, rsa),
    prepare: (a, rsa) => prepareVerify(a.hash, a.input, a.extra, rsa),
  },
  signPss: {
    side: 'private',
    run: (a, rsa) => core.RSA_sign_pss_mgf1(rsa, a.input, a.hash, a.mgf1Hash, a.saltLength),
    prepare: (a, rsa) => prepareSignPss(rsa, a.input, a.hash, a.mgf1Hash, a.saltLength),
  },
  verifyPss: {
    side: 'public',
    run: (a, rsa) => core.RSA_verify_pss_mgf1(rsa, a.input, a.hash, a.mgf1Hash, a.saltLength, a.extra),
    prepare: (a, rsa) => prepareVerifyPss(rsa, a.input, a.hash, a.mgf1Hash, a.saltLength, a.extra),
  },
  publicEncrypt: {
    side: 'public',
    run: (a, rsa) => core.RSA_public_encrypt(a.input, rsa, a.padding, oaep(a)),
    prepare: (a, rsa) => preparePublicEncrypt(a.input, rsa, a.padding, oaep(a)),
  },
  privateDecrypt: {
    side: 'private',
    run: (a, rsa) => core.RSA_private_decrypt(a.input, rsa, a.padding, oaep(a)),
    prepare: (a, rsa) => preparePrivateDecrypt(a.input, rsa, a.padding, oaep(a)),
  },
  privateEncrypt: {
    side: 'private',
    run: (a, rsa) => core.RSA_private_encrypt(a.input, rsa, a.padding),
    prepare: (a, rsa) => preparePrivateEncrypt(a.input, rsa, a.padding),
  },
  publicDecrypt: {
    side: 'public',
    run: (a, rsa) => core.RSA_public_decrypt(a.input, rsa, a.padding),
    prepare: (a, rsa) => preparePublicDecrypt(a.input, rsa, a.padding),
  },
};
