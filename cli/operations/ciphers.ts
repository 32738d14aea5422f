// `rsad encrypt` and `rsad decrypt`.
import type { RsadClient } from '../../client/index.js';
import { RsaError } from '../../core/index.js';
import { constants as c, rsaError } from '../../core/internal.js';
import { CliError, withHint } from '../exit-codes.js';
import { InputTooLarge, MAX_INPUT_BYTES, readInput } from '../io.js';
import { chosenEncoding, decodeBlock, type Output, type OutputFlags, writeResult } from './encodings.js';
import { isEnvelope, MAX_CONTENT_BYTES, MAX_ENVELOPE_BYTES, open, seal } from './envelope.js';
import { type CipherFlags, type CipherScheme, cipherScheme, withKeysAlgorithm } from './flags.js';
import { untriedVersions } from './versions.js';

/** The flags of both commands. Only `decrypt` has a key version. */
export type CipherCommandFlags = CipherFlags & OutputFlags & { keyVersion?: number };

type Result = Pick<Output, 'version'> & { data: Buffer };

const OAEP = c.RSA_PKCS1_OAEP_PADDING;
const WRONG_KEY = ['RSA_R_OAEP_DECODING_ERROR', 'RSA_R_DATA_TOO_LARGE_FOR_MODULUS', 'RSA_R_DATA_GREATER_THAN_MOD_LEN'];

// Each is the same for every ciphertext: a hint that depended on one would be an oracle.
const OAEP_HINT =
  'the key, the hashes and the label must be those that encrypted. This command defaults to SHA-256. For the ' +
  "SHA-1 that OpenSSL, Node and rsad's own client default to, give --alg RSA-OAEP; for Java's " +
  'OAEPWithSHA-256AndMGF1Padding, --mgf1-hash sha1';
const ENVELOPE_HINT = 'the JWE was made for another key, or was changed';

function fitsNoKey(error: unknown): boolean {
  return error instanceof RsaError && WRONG_KEY.includes(error.code);
}

function checkEnvelopeFlags({ hash, mgf1Hash, oaepLabel, padding }: CipherFlags): void {
  if (hash || mgf1Hash || oaepLabel || padding === 'pkcs1')
    throw new CliError('a JWE takes --alg, and not --hash, --mgf1-hash, --oaep-label or --padding');
}

async function encryptInEnvelope(
  client: RsadClient,
  flags: CipherCommandFlags,
  key: string,
  file?: string,
): Promise<void> {
  checkEnvelopeFlags(flags);
  if (chosenEncoding(flags)) throw new CliError('a JWE is already text: leave out --base64, --base64url and --hex');
  const content = await readInput(file, () => MAX_CONTENT_BYTES);
  // The header names the version, so a rotation from here on must fail the command.
  const { version, kid } = await client.getKey(key);
  const rsa = await client.openKey(key, { version });
  const data = await seal(content, { alg: flags.alg ?? 'RSA-OAEP-256', kid }, (aesKey, hash) =>
    client.RSA_public_encrypt(aesKey, rsa, OAEP, { md: hash.nid }),
  );
  writeResult(flags, { key, version, field: 'ciphertext', data });
}

/** Encrypts a short message, or with --envelope a file. */
export async function encrypt(
  client: RsadClient,
  flags: CipherCommandFlags,
  key: string,
  file?: string,
): Promise<void> {
  const chosen = await withKeysAlgorithm(client, key, flags, 'encryption');
  if (flags.envelope) return encryptInEnvelope(client, chosen, key, file);
  const { padding, oaep } = cipherScheme(chosen);
  const rsa = await client.openKey(key);
  let version = 0;
  const onKeyVersion = (used: number): void => {
    version = used;
  };
  try {
    const data = await client.RSA_public_encrypt(await readInput(file), rsa, padding, { ...oaep, onKeyVersion });
    writeResult(flags, { key, version, field: 'ciphertext', data });
  } catch (error) {
    const isTooLong =
      error instanceof RsaError ? error.code === 'RSA_R_DATA_TOO_LARGE_FOR_KEY_SIZE' : error instanceof InputTooLarge;
    throw isTooLong ? withHint(error, 'for a longer input, give --envelope') : error;
  }
}

/** Decrypts with the version that is named, or else with whichever one OAEP shows to fit. */
async function decryptBlock(
  client: RsadClient,
  { key, version }: { key: string; version: number | undefined },
  block: Buffer,
  { padding, oaep }: CipherScheme,
): Promise<Result> {
  const attempt = async (asked: number | undefined): Promise<Result> => {
    let used = 0;
    const onKeyVersion = (answer: number): void => {
      used = answer;
    };
    const rsa = await client.openKey(key, { version: asked });
    const data = await client.RSA_private_decrypt(block, rsa, padding, { ...oaep, onKeyVersion });
    return { data, version: used };
  };
  try {
    return await attempt(version);
  } catch (error) {
    if (version || !oaep || !fitsNoKey(error)) throw error;
    for (const older of (await untriedVersions(client, key)).older) {
      const result = await attempt(older).catch((next) => (fitsNoKey(next) ? null : Promise.reject(next)));
      if (result) return result;
    }
    throw error;
  }
}

async function decryptEnvelope(
  client: RsadClient,
  flags: CipherCommandFlags,
  key: string,
  jwe: Buffer,
): Promise<Result> {
  checkEnvelopeFlags(flags);
  let version = 0;
  const data = await open(jwe, flags.alg, async (encryptedKey, hash) => {
    const scheme = { padding: OAEP, oaep: { md: hash.nid } };
    const result = await decryptBlock(client, { key, version: flags.keyVersion }, encryptedKey, scheme);
    version = result.version;
    return result.data;
  }).catch((error) => (fitsNoKey(error) ? null : Promise.reject(error)));
  // A bad AES key and a bad tag look alike (RFC 7516, 11.5).
  if (!data) throw rsaError('RSA_R_OAEP_DECODING_ERROR', ENVELOPE_HINT);
  return { data, version };
}

async function decryptMessage(
  client: RsadClient,
  flags: CipherCommandFlags,
  key: string,
  input: Buffer,
): Promise<Result> {
  const scheme = cipherScheme(await withKeysAlgorithm(client, key, flags, 'encryption'));
  const version = flags.keyVersion;
  const keyBytes = await client.RSA_size(await client.openKey(key, { version }));
  const block = decodeBlock(input, 'the ciphertext', keyBytes);
  const result = await decryptBlock(client, { key, version }, block, scheme).catch((error) => {
    throw scheme.oaep && fitsNoKey(error) ? withHint(error, OAEP_HINT) : error;
  });
  // PKCS #1 v1.5 decrypts anything, to noise. One byte short is how some libraries write a leading zero.
  if (!scheme.oaep && block.length < keyBytes - 1)
    throw new CliError(`the ciphertext is cut short: it has ${block.length} bytes, and this key's have ${keyBytes}`);
  return result;
}

/** Decrypts a ciphertext or a JWE. */
export async function decrypt(
  client: RsadClient,
  flags: CipherCommandFlags,
  key: string,
  file?: string,
): Promise<void> {
  const opensEnvelope = (start: Buffer): boolean => flags.envelope || isEnvelope(start);
  const input = await readInput(file, (start) => (opensEnvelope(start) ? MAX_ENVELOPE_BYTES : MAX_INPUT_BYTES));
  const result = await (opensEnvelope(input) ? decryptEnvelope : decryptMessage)(client, flags, key, input);
  writeResult(flags, { key, field: 'plaintext', ...result });
}
