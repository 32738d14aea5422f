import { fail } from '../errors/error-queue.js';

export type Passphrase = Buffer | null;

/** The shell commands that a refusal suggests for one kind of file. None changes the original. */
export interface Commands {
  /** Writes a copy with no passphrase. */
  decrypt: string;
  /** Writes a copy under a cipher and a cost that are accepted. */
  convert: string;
}

export const OPENSSL_PKEY: Commands = {
  decrypt: 'openssl pkey -in FILE -out converted.pem',
  convert: 'openssl pkey -provider legacy -provider default -in FILE -aes256 -out converted.pem',
};

export function missingPassphrase({ decrypt }: Commands): never {
  fail(
    'PEM_R_BAD_PASSWORD_READ',
    `missing passphrase: the key is encrypted; give its passphrase, or decrypt the file with: ${decrypt}`,
  );
}

export function wrongPassphrase({ decrypt }: Commands): never {
  fail(
    'PEM_R_BAD_DECRYPT',
    `wrong passphrase, or the encrypted key is damaged; try to decrypt the file with: ${decrypt}`,
  );
}

export function cannotDecrypt(passphrase: Passphrase, commands: Commands): never {
  return passphrase?.length ? wrongPassphrase(commands) : missingPassphrase(commands);
}

export function unsupportedCipher(cipher: string, { convert }: Commands): never {
  fail('PEM_R_UNSUPPORTED_ENCRYPTION', `the cipher (${cipher}) is not supported; convert the file with: ${convert}`);
}

export function absurdCost(cost: string, commands: Commands | null): never {
  const advice = commands ? `convert the file with: ${commands.convert}` : 'export the key again at a lower cost';
  fail('RSAD_R_INPUT_TOO_LARGE', `the key derivation cost is too high (${cost}); ${advice}`);
}
