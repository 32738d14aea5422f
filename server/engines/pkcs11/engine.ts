// The pkcs11 engine. It is a plugin like any other: all it has of `core` is the public API that it is given.

import type * as Core from '../../../core/index.js';
import { NID_sha1, NID_sha224, NID_sha256, NID_sha384, NID_sha512 } from '../../../core/index.js';
import { CKM, type Mechanism, PARAMETERS, returnValueOf } from './cryptoki.js';
import { Objects } from './objects.js';
import { LOST, Token, type TokenSetup } from './token.js';

/** Each hash's CKM_* and CKG_MGF1_* numbers. */
const HASHES: Record<number, { hash: number; mgf: number }> = {
  [NID_sha1]: { hash: 0x220, mgf: 1 },
  [NID_sha224]: { hash: 0x255, mgf: 5 },
  [NID_sha256]: { hash: 0x250, mgf: 2 },
  [NID_sha384]: { hash: 0x260, mgf: 3 },
  [NID_sha512]: { hash: 0x270, mgf: 4 },
};
const CKZ_DATA_SPECIFIED = 1;
/** How a token says that it has a mechanism, but not with these parameters or for this key. */
const DECLINED = /^CKR_(MECHANISM_(PARAM_)?INVALID|ARGUMENTS_BAD)/;

export function addPkcs11Engine(core: typeof Core, setup: TokenSetup, storeId: () => string): void {
  const token = new Token(setup);
  const objects = new Objects(core, token, storeId);
  const { api } = token;

  /** Null if the token cannot do it this way. */
  const operate = (
    verb: 'Sign' | 'Decrypt',
    mechanism: Mechanism,
    rsa: Core.RSA,
    input: Buffer,
  ): Buffer | 'invalid' | null => {
    if (!token.has(mechanism.mechanism)) return null;
    return token.use((session) => {
      const key = objects.handleOf(session, rsa);
      try {
        api[`C_${verb}Init`](session, mechanism, key);
      } catch (error) {
        if (DECLINED.test(returnValueOf(error) ?? '')) return null;
        throw error;
      }
      try {
        return api[`C_${verb}`](session, input, Buffer.alloc(core.RSA_size(rsa)));
      } catch (error) {
        // Tokens differ in what they call bad padding, and some tell one fault from another. All must look alike.
        if (mechanism.mechanism === CKM.RSA_PKCS_OAEP && !LOST.test(returnValueOf(error) ?? '')) return 'invalid';
        throw error;
      }
    });
  };

  const hashes = (md: number, mgf1Md: number): { hashAlg: number; mgf: number } | undefined => {
    const [hash, mask] = [HASHES[md], HASHES[mgf1Md]];
    return hash && mask && { hashAlg: hash.hash, mgf: mask.mgf };
  };

  const method = core.RSA_meth_dup(core.RSA_PKCS1_OpenSSL());
  const padInCore = core.RSA_meth_get_priv_enc(method) as Core.Slots['priv_enc'];
  core.RSA_meth_set1_name(method, 'pkcs11');
  core.RSA_meth_set_flags(method, core.RSA_FLAG_EXT_PKEY);
  core.RSA_meth_set_finish(method, (rsa) => objects.forget(rsa));
  core.RSA_meth_set_keygen(method, (rsa, bits, e) => {
    if (e < 3n || e % 2n === 0n)
      throw new core.RsaError('RSA_R_PUB_EXPONENT_OUT_OF_RANGE', 'e must be odd and at least 3');
    objects.generate(rsa, bits, e);
  });
  core.RSA_meth_set_priv_enc(method, (from, rsa, padding) => {
    const fits =
      padding === core.RSA_PKCS1_PADDING &&
      from.length > 0 &&
      from.length <= core.RSA_size(rsa) - core.RSA_PKCS1_PADDING_SIZE;
    const signature = fits && operate('Sign', { mechanism: CKM.RSA_PKCS }, rsa, from);
    if (!(signature instanceof Buffer)) return padInCore(from, rsa, padding);
    // A faulty CRT signature gives the key away, whoever computed it.
    const recovered = core.RSA_public_decrypt(signature, rsa, core.RSA_NO_PADDING);
    const expected = Buffer.concat([
      Buffer.of(0, 1),
      Buffer.alloc(recovered.length - from.length - 3, 0xff),
      Buffer.of(0),
      from,
    ]);
    if (!recovered.equals(expected))
      throw new core.RsaError('RSAD_R_WRONG_RESULT', 'the token made a signature that the public key refutes');
    return signature;
  });

  // v1.5 decryption is never left to the token, whose errors would be a padding oracle: it goes over the raw operation.
  core.setMethodExtensions(method, {
    storage: objects,
    privateOperation(block, rsa, purpose) {
      const result = operate(purpose === 'sign' ? 'Sign' : 'Decrypt', { mechanism: CKM.RSA_X_509 }, rsa, block);
      if (result instanceof Buffer) return result;
      throw new core.RsaError(
        'RSA_R_RSA_OPERATIONS_NOT_SUPPORTED',
        'this padding needs the raw operation (CKM_RSA_X_509), which the token does not offer',
      );
    },
    signPss(digest, rsa, { md, mgf1Md, saltLength }) {
      const named = hashes(md, mgf1Md);
      const signature =
        named &&
        operate(
          'Sign',
          { mechanism: CKM.RSA_PKCS_PSS, parameter: { type: PARAMETERS.RSA_PSS, ...named, saltLen: saltLength } },
          rsa,
          digest,
        );
      return signature instanceof Buffer ? signature : 'unsupported';
    },
    decryptOaep(from, rsa, { md, mgf1Md, label }) {
      const named = hashes(md, mgf1Md);
      // A token might ignore a label, and nothing would show it. Core checks one itself wherever it can.
      if (!named || (label.length > 0 && token.has(CKM.RSA_X_509))) return 'unsupported';
      const parameter = {
        type: PARAMETERS.RSA_OAEP,
        ...named,
        source: CKZ_DATA_SPECIFIED,
        ...(label.length > 0 && { sourceData: Buffer.from(label) }),
      };
      return operate('Decrypt', { mechanism: CKM.RSA_PKCS_OAEP, parameter }, rsa, from) ?? 'unsupported';
    },
  });

  const engine = core.ENGINE_new();
  core.ENGINE_set_id(engine, 'pkcs11');
  core.ENGINE_set_name(engine, `The PKCS #11 token "${setup.label}"`);
  core.ENGINE_set_RSA(engine, method);
  core.ENGINE_add(engine);
  core.ENGINE_free(engine);
}
