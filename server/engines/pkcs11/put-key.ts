// Puts a private key into the HSM: in the clear where that is allowed, and otherwise wrapped.
import { createCipheriv, createPrivateKey, createPublicKey, publicEncrypt, randomBytes } from 'node:crypto';
import { rsaError, toBytes } from '../../../core/internal.js';
import {
  CKK,
  CKM,
  CKO,
  CKZ_DATA_SPECIFIED,
  type Handle,
  PARAMETERS,
  returnValueOf,
  type Template,
  template,
} from './cryptoki.js';
import { isLost, isVague } from './faults.js';
import type { Token } from './token.js';
import type { WholeKey } from './whole-key.js';

const TRANSPORT_BITS = 2048;
const FOR_UNWRAPPING = {
  TOKEN: false,
  PRIVATE: true,
  SENSITIVE: true,
  EXTRACTABLE: false,
  DECRYPT: false,
  UNWRAP: true,
};
const OAEP_HASHES = [
  { oaepHash: 'sha256', hashAlg: 0x250, mgf: 2 },
  { oaepHash: 'sha1', hashAlg: 0x220, mgf: 1 },
];
/** RFC 5649, section 3. */
const KWP_IV = Buffer.from('a65959a6', 'hex');

/** The result of the first way that the HSM takes. If it takes none, its most telling refusal is thrown. */
function firstAccepted<Way>(ways: Way[], attempt: (way: Way) => Handle): Handle {
  const refusals: unknown[] = [];
  for (const way of ways) {
    try {
      return attempt(way);
    } catch (error) {
      if (isLost(error) || !returnValueOf(error)) throw error;
      refusals.push(error);
    }
  }
  throw refusals.find((error) => returnValueOf(error) !== 'CKR_MECHANISM_INVALID') ?? refusals[0];
}

function toPkcs8({ n, e, d, p, q, dmp1: dp, dmq1: dq, iqmp: qi }: WholeKey): Buffer {
  const numbers = Object.entries({ n, e, d, p, q, dp, dq, qi });
  const jwk = Object.fromEntries(numbers.map(([name, value]) => [name, toBytes(value).toString('base64url')]));
  return createPrivateKey({ format: 'jwk', key: { kty: 'RSA', ...jwk } }).export({ type: 'pkcs8', format: 'der' });
}

function destroyTemporary({ api }: Token, session: Handle, object: Handle): void {
  try {
    api.C_DestroyObject(session, object);
  } catch {
    // It goes when its session does.
  }
}

/** Such an HSM takes no AES key in the clear either, so that travels under an RSA key which the HSM makes for it. */
function sendAesKey(token: Token, session: Handle, secret: Buffer): Handle {
  const { publicKey, privateKey } = token.api.C_GenerateKeyPair(
    session,
    { mechanism: CKM.RSA_KEY_PAIR_GEN },
    template({
      TOKEN: false,
      WRAP: true,
      ENCRYPT: false,
      VERIFY: false,
      MODULUS_BITS: TRANSPORT_BITS,
      PUBLIC_EXPONENT: toBytes(65537n),
    }),
    template({ ...FOR_UNWRAPPING, SIGN: false }),
  );
  try {
    const n = token.attribute(session, publicKey, 'MODULUS').toString('base64url');
    const key = createPublicKey({ format: 'jwk', key: { kty: 'RSA', n, e: 'AQAB' } });
    return firstAccepted(OAEP_HASHES, ({ oaepHash, hashAlg, mgf }) =>
      token.api.C_UnwrapKey(
        session,
        {
          mechanism: CKM.RSA_PKCS_OAEP,
          parameter: { type: PARAMETERS.RSA_OAEP, hashAlg, mgf, source: CKZ_DATA_SPECIFIED },
        },
        privateKey,
        publicEncrypt({ key, oaepHash }, secret),
        template({ CLASS: CKO.SECRET_KEY, KEY_TYPE: CKK.AES, ...FOR_UNWRAPPING }),
      ),
    );
  } finally {
    for (const object of [publicKey, privateKey]) destroyTemporary(token, session, object);
  }
}

function putWrapped(token: Token, session: Handle, key: WholeKey, attributes: Template): Handle {
  const [secret, iv, pkcs8] = [randomBytes(32), randomBytes(16), toPkcs8(key)];
  const ways = [
    { mechanism: { mechanism: CKM.AES_KEY_WRAP_KWP }, algorithm: 'id-aes256-wrap-pad', iv: KWP_IV },
    { mechanism: { mechanism: CKM.AES_KEY_WRAP_PAD }, algorithm: 'id-aes256-wrap-pad', iv: KWP_IV },
    { mechanism: { mechanism: CKM.AES_CBC_PAD, parameter: iv }, algorithm: 'aes-256-cbc', iv },
  ];
  let aesKey: Handle | undefined;
  try {
    aesKey = sendAesKey(token, session, secret);
    return firstAccepted(ways, (way) => {
      const cipher = createCipheriv(way.algorithm, secret, way.iv);
      const wrapped = Buffer.concat([cipher.update(pkcs8), cipher.final()]);
      return token.api.C_UnwrapKey(session, way.mechanism, aesKey as Handle, wrapped, attributes);
    });
  } finally {
    secret.fill(0);
    pkcs8.fill(0);
    if (aesKey) destroyTemporary(token, session, aesKey);
  }
}

function putInTheClear({ api }: Token, session: Handle, key: WholeKey, attributes: Template): Handle {
  const numbers = template({
    MODULUS: toBytes(key.n),
    PUBLIC_EXPONENT: toBytes(key.e),
    PRIVATE_EXPONENT: toBytes(key.d),
    PRIME_1: toBytes(key.p),
    PRIME_2: toBytes(key.q),
    EXPONENT_1: toBytes(key.dmp1),
    EXPONENT_2: toBytes(key.dmq1),
    COEFFICIENT: toBytes(key.iqmp),
  });
  return api.C_CreateObject(session, [...attributes, ...numbers]);
}

/**
 * Makes a private key object with these numbers and attributes. HSMs differ in how they refuse a key in the clear, so
 * any refusal leads to wrapping. If that is refused too, the error ends with `advice`.
 */
export function putKey(token: Token, session: Handle, key: WholeKey, attributes: Template, advice: string): Handle {
  const refusals: unknown[] = [];
  for (const put of [putInTheClear, putWrapped]) {
    try {
      return put(token, session, key, attributes);
    } catch (error) {
      if (isLost(error) || !returnValueOf(error)) throw error;
      refusals.push(error);
    }
  }
  const [clear, wrapped] = refusals.map(returnValueOf);
  throw (
    refusals.find(isVague) ??
    rsaError(
      'RSAD_R_METHOD_FAILED',
      `the token "${token.label}" takes the key neither in the clear (${clear}) nor wrapped (${wrapped})${advice}`,
    )
  );
}
