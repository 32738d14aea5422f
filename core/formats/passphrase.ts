import { createPrivateKey, type PrivateKeyInput } from 'node:crypto';
import { fail } from '../error-queue.js';

export type Passphrase = Buffer | null;

export function missingPassphrase(): never {
  fail('PEM_R_BAD_PASSWORD_READ', 'missing passphrase: the key is encrypted');
}

export function wrongPassphrase(): never {
  fail('PEM_R_BAD_DECRYPT', 'wrong passphrase, or the encrypted key is damaged');
}

export function unsupportedCipher(cipher: string, command: string): never {
  fail('PEM_R_UNSUPPORTED_ENCRYPTION', `the cipher (${cipher}) is not supported; convert the file with: ${command}`);
}

export function absurdCost(cost: string, command: string): never {
  fail('RSAD_R_INPUT_TOO_LARGE', `the key derivation cost is too high (${cost}); convert the file with: ${command}`);
}

/** Has OpenSSL decrypt a key whose cipher and cost were already accepted. Returns PKCS #8 DER. */
export function decryptWithOpenSsl(input: PrivateKeyInput, passphrase: Passphrase): Buffer {
  try {
    // With no passphrase try the empty one, which is how PKCS #12 files say "none".
    return createPrivateKey({ ...input, passphrase: passphrase ?? '' }).export({ type: 'pkcs8', format: 'der' });
  } catch {
    return passphrase === null ? missingPassphrase() : wrongPassphrase();
  }
}
