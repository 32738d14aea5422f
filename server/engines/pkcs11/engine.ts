// The pkcs11 engine. It is a plugin like any other: all it has of `core` is the public API that it is given.

import type * as Core from '../../../core/index.js';
import { NID_sha1, NID_sha224, NID_sha256, NID_sha384, NID_sha512 } from '../../../core/index.js';
import { CKM, CKZ_DATA_SPECIFIED, type Handle, type Mechanism, PARAMETERS } from './cryptoki.js';
import { isDeclined } from './faults.js';
import { decryptOrBlame } from './oaep.js';
import { Objects } from './objects.js';
import { Token, type TokenSetup } from './token.js';

/** Each hash's CKM_* and CKG_MGF1_* numbers, and its length. */
const HASHES: Record<number, { hash: number; mgf: number; bytes: number }> = {
  [NID_sha1]: { hash: 0x220, mgf: 1, bytes: 20 },
  [NID_sha224]: { hash: 0x255, mgf: 5, bytes: 28 },
  [NID_sha256]: { hash: 0x250, mgf: 2, bytes: 32 },
  [NID_sha384]: { hash: 0x260, mgf: 3, bytes: 48 },
  [NID_sha512]: { hash: 0x270, mgf: 4, bytes: 64 },
};
const PROBE_MESSAGE = Buffer.of(0x5a);

type Verb = 'Sign' | 'Decrypt';

export function addPkcs11Engine(core: typeof Core, setup: TokenSetup, storeId: () => string): void {
  const token = new Token(setup);
  const objects = new Objects(core, token, storeId);
  const { api } = token;

  const withKey = <T>(rsa: Core.RSA, work: (session: Handle, key: Handle) => T): T =>
    token.use((session) => work(session, objects.handleOf(session, rsa)), {
      callerMayBeAtFault: core.getKeyReference(rsa) === null,
    });

  /** False if the token declines the mechanism. */
  const begin = (verb: Verb, session: Handle, mechanism: Mechanism, key: Handle): boolean => {
    try {
      api[`C_${verb}Init`](session, mechanism, key);
      return true;
    } catch (error) {
      if (isDeclined(error)) return false;
      throw error;
    }
  };

  /** Null if the token cannot do it this way. */
  const operate = (verb: Verb, mechanism: Mechanism, rsa: Core.RSA, input: Buffer): Buffer | null => {
    if (!token.has(mechanism.mechanism)) return null;
    return withKey(rsa, (session, key) => {
      const begun = begin(verb, session, mechanism, key);
      return begun ? api[`C_${verb}`](session, input, Buffer.alloc(core.RSA_size(rsa))) : null;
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
      const size = core.RSA_size(rsa);
      const holdsProbe = size >= 2 * (HASHES[md]?.bytes ?? 0) + 2 + PROBE_MESSAGE.length;
      if (!holdsProbe || !token.has(CKM.RSA_PKCS_OAEP)) return 'unsupported';
      const parameter = { type: PARAMETERS.RSA_OAEP, ...named, source: CKZ_DATA_SPECIFIED };
      const unlabelled = { mechanism: CKM.RSA_PKCS_OAEP, parameter };
      const mechanism =
        label.length > 0 ? { ...unlabelled, parameter: { ...parameter, sourceData: Buffer.from(label) } } : unlabelled;
      const outcome = withKey(rsa, (session, key) =>
        decryptOrBlame({
          begin: () => begin('Decrypt', session, mechanism, key),
          decrypt: () => api.C_Decrypt(session, from, Buffer.alloc(size)),
          // With no label, or a token that ignores labels would seem sick.
          probe() {
            const good = core.RSA_public_encrypt(PROBE_MESSAGE, rsa, core.RSA_PKCS1_OAEP_PADDING, { md, mgf1Md });
            api.C_DecryptInit(session, unlabelled, key);
            return api.C_Decrypt(session, good, Buffer.alloc(size)).equals(PROBE_MESSAGE);
          },
        }),
      );
      return outcome ?? 'unsupported';
    },
  });

  const engine = core.ENGINE_new();
  core.ENGINE_set_id(engine, 'pkcs11');
  core.ENGINE_set_name(engine, `The PKCS #11 token "${setup.label}"`);
  core.ENGINE_set_RSA(engine, method);
  core.ENGINE_add(engine);
  core.ENGINE_free(engine);
}
