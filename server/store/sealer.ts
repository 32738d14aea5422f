import {
  createCipheriv,
  createDecipheriv,
  createHmac,
  createSecretKey,
  hkdfSync,
  type KeyObject,
  randomBytes,
} from 'node:crypto';

const FORMAT = 1;
const NONCE_BYTES = 12;
const TAG_BYTES = 16;

/** Where a value belongs, such as ['version', keyId, 3]. It is authenticated, so a value opens nowhere else. */
export type Place = readonly (string | number | null)[];

/** The key for one use, such as 'mac', that a secret gives for a purpose. */
export function deriveKey(
  secret: Uint8Array,
  purpose: string,
  use: string,
  salt: Uint8Array = Buffer.alloc(0),
): Buffer {
  return Buffer.from(hkdfSync('sha256', secret, salt, `rsad ${purpose} ${use}`, 32));
}

/** HMAC-SHA256, in hexadecimal. */
export function keyedHash(key: KeyObject, parts: Place): string {
  return createHmac('sha256', key).update(JSON.stringify(parts)).digest('hex');
}

/** AES-256-GCM and HMAC-SHA256, under keys derived from one secret for one purpose. */
export class Sealer {
  readonly #cipherKey: KeyObject;
  readonly #macKey: KeyObject;

  constructor(secret: Uint8Array, purpose: string, salt: Uint8Array = Buffer.alloc(0)) {
    this.#cipherKey = createSecretKey(deriveKey(secret, purpose, 'cipher', salt));
    this.#macKey = createSecretKey(deriveKey(secret, purpose, 'mac', salt));
  }

  /** format || nonce || ciphertext || tag. Random nonces are safe for 2^32 writes under one key (SP 800-38D, 8.3). */
  seal(plain: Uint8Array, place: Place): Buffer {
    const nonce = randomBytes(NONCE_BYTES);
    const cipher = createCipheriv('aes-256-gcm', this.#cipherKey, nonce).setAAD(Buffer.from(JSON.stringify(place)));
    return Buffer.concat([Buffer.of(FORMAT), nonce, cipher.update(plain), cipher.final(), cipher.getAuthTag()]);
  }

  /** Null if the value was changed, was moved, or was sealed under another key. */
  open(sealed: Uint8Array, place: Place): Buffer | null {
    if (!(sealed instanceof Uint8Array) || sealed.length < 1 + NONCE_BYTES + TAG_BYTES || sealed[0] !== FORMAT)
      return null;
    const decipher = createDecipheriv('aes-256-gcm', this.#cipherKey, sealed.subarray(1, 1 + NONCE_BYTES), {
      authTagLength: TAG_BYTES,
    });
    decipher.setAAD(Buffer.from(JSON.stringify(place))).setAuthTag(sealed.subarray(-TAG_BYTES));
    const plain = decipher.update(sealed.subarray(1 + NONCE_BYTES, -TAG_BYTES));
    try {
      decipher.final();
      return plain;
    } catch {
      return null;
    }
  }

  /** A keyed hash, in hexadecimal. */
  mac(parts: Place): string {
    return keyedHash(this.#macKey, parts);
  }
}
