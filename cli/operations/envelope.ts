// A file in a compact JWE (RFC 7516): AES encrypts the file here, and RSA on the server encrypts the AES key.
//
// jose only works with a key that it holds. So it is given a throwaway RSA key, and the JWE's encrypted AES key is
// moved between that key and the server's. The authentication tag does not cover that part.
import { generateKeyPairSync, type KeyPairKeyObjectResult, privateDecrypt, publicEncrypt } from 'node:crypto';
import { constants as c, decodeText, type Hash, quote, signatureHash } from '../../core/internal.js';
import { ENCRYPTION_ALGORITHMS } from '../../proto/algorithms.js';
import { CliError } from '../exit-codes.js';

/** jose holds the whole JWE in one string, and Node limits those. */
export const MAX_CONTENT_BYTES = 256 * 1024 * 1024;
/** The same in base64url, with room for the other parts. */
export const MAX_ENVELOPE_BYTES = 342 * 1024 * 1024;

/** Encrypts or decrypts an AES key on the server, with OAEP and this hash. */
export type ServerStep = (input: Buffer, hash: Hash) => Promise<Buffer>;

function oaepHashOf(alg: unknown): Hash {
  const named = ENCRYPTION_ALGORITHMS.get(String(alg));
  if (named?.padding !== c.RSA_PKCS1_OAEP_PADDING)
    throw new CliError(`a JWE's algorithm must be RSA-OAEP or RSA-OAEP-256, -384 or -512, not ${quote(String(alg))}`);
  return signatureHash(named.hash);
}

function throwawayKey(): KeyPairKeyObjectResult {
  return generateKeyPairSync('rsa', { modulusLength: 2048 });
}

async function replaceEncryptedKey(jwe: string, change: (encryptedKey: Buffer) => Promise<Buffer>): Promise<string> {
  const [header, encryptedKey = '', ...rest] = jwe.split('.', 6);
  const changed = await change(Buffer.from(encryptedKey, 'base64url'));
  return [header, changed.toString('base64url'), ...rest].join('.');
}

/** Whether a file begins as a compact JWE does: with a JSON object in base64url, and a dot. */
export function isEnvelope(start: Buffer): boolean {
  return /^\s*e[wy][\w-]+\./.test(decodeText(start.subarray(0, 32 * 1024)));
}

/** A JWE of the content, under A256GCM. */
export async function seal(
  content: Buffer,
  header: { alg: string; kid: string },
  encrypt: ServerStep,
): Promise<string> {
  const hash = oaepHashOf(header.alg);
  const { CompactEncrypt } = await import('jose');
  const { publicKey, privateKey } = throwawayKey();
  const jwe = await new CompactEncrypt(content).setProtectedHeader({ ...header, enc: 'A256GCM' }).encrypt(publicKey);
  return replaceEncryptedKey(jwe, (own) =>
    encrypt(privateDecrypt({ key: privateKey, oaepHash: hash.name }, own), hash),
  );
}

/** The content of a JWE, or null if it does not decrypt. `alg`, if given, is the only algorithm to accept. */
export async function open(file: Buffer, alg: string | undefined, decrypt: ServerStep): Promise<Buffer | null> {
  const { compactDecrypt, decodeProtectedHeader, errors } = await import('jose');
  const jwe = decodeText(file).replace(/\s+/g, '');
  if (jwe.split('.', 6).length !== 5) throw new CliError('the input is not a compact JWE, which has five parts');
  let named: unknown;
  try {
    named = decodeProtectedHeader(jwe).alg;
  } catch {
    throw new CliError("the JWE's header is damaged");
  }
  const hash = oaepHashOf(named);
  if (alg && alg !== named) throw new CliError(`the JWE's algorithm is ${named}, not ${alg}`);
  const { publicKey, privateKey } = throwawayKey();
  const readable = await replaceEncryptedKey(jwe, async (theirs) => {
    // No cipher of JWE has a longer key, and the throwaway key could not hold one.
    const aesKey = await decrypt(theirs, hash);
    return publicEncrypt({ key: publicKey, oaepHash: hash.name }, aesKey.length <= 64 ? aesKey : Buffer.alloc(0));
  });
  try {
    const { plaintext } = await compactDecrypt(readable, privateKey);
    return Buffer.from(plaintext.buffer, plaintext.byteOffset, plaintext.byteLength);
  } catch (error) {
    if (error instanceof errors.JWEDecryptionFailed) return null;
    throw error instanceof errors.JOSEError ? new CliError(`the JWE cannot be read: ${error.message}`) : error;
  }
}
