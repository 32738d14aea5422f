// `rsad sign` and `rsad verify`.
import type { RsadClient, RsaHandle } from '../../client/index.js';
import { RsaError } from '../../core/index.js';
import { constants as c, HASHES } from '../../core/internal.js';
import { CliError, EXIT } from '../exit-codes.js';
import { hashInput, readInput } from '../io.js';
import { type Printing, printResult } from '../print.js';
import { decodeBlock, type OutputFlags, writeResult } from './encodings.js';
import { type SignatureFlags, type SignatureScheme, signatureScheme, withKeysAlgorithm } from './flags.js';
import { untriedVersions } from './versions.js';

/** The flags of `rsad verify`. */
export type VerifyFlags = SignatureFlags & Printing & { signature: string; keyVersion?: number };

/** A signature, and what it is said to be of. */
interface Claim {
  scheme: SignatureScheme;
  digest: Buffer;
  signature: Buffer;
}

/** The last byte of every PSS block (RFC 8017, 9.1.1). */
const PSS_TRAILER = 0xbc;

async function digestOf({ digest }: SignatureFlags, { hash }: SignatureScheme, file?: string): Promise<Buffer> {
  if (!digest) return hashInput(file, hash.name);
  if (file !== undefined) throw new CliError('give a file or --digest, and not both');
  if (digest.length !== hash.size)
    throw new CliError(
      `a ${hash.name} digest is ${hash.size} bytes, not ${digest.length}: name its hash with --hash or --alg`,
    );
  return digest;
}

/** Signs a file or a ready digest. */
export async function sign(
  client: RsadClient,
  flags: SignatureFlags & OutputFlags & { keyVersion?: number },
  key: string,
  file?: string,
): Promise<void> {
  const scheme = signatureScheme(await withKeysAlgorithm(client, key, flags, 'signature'), c.RSA_PSS_SALTLEN_DIGEST);
  const { hash, pss } = scheme;
  const rsa = await client.openKey(key, { version: flags.keyVersion });
  const digest = await digestOf(flags, scheme, file);
  let version = 0;
  const options = {
    onKeyVersion: (used: number) => {
      version = used;
    },
  };
  const data = await (pss
    ? client.RSA_sign_pss_mgf1(rsa, digest, hash.nid, pss.mgf1Hash.nid, pss.saltLength, options)
    : client.RSA_sign(hash.nid, digest, rsa, options));
  writeResult(flags, { key, version, field: 'signature', data });
}

/** The version that made the signature, or null. */
async function signerOf(
  client: RsadClient,
  rsa: RsaHandle,
  { scheme, digest, signature }: Claim,
): Promise<number | null> {
  const { hash, pss } = scheme;
  let version = 0;
  const options = {
    onKeyVersion: (used: number) => {
      version = used;
    },
  };
  const valid = await (pss
    ? client.RSA_verify_pss_mgf1(rsa, digest, hash.nid, pss.mgf1Hash.nid, pss.saltLength, signature, options)
    : client.RSA_verify(hash.nid, digest, signature, rsa, options));
  return valid ? version : null;
}

/** A hint is a courtesy: a scheme that this key refuses, or a signature that it cannot open, only gives none. */
function noHint(error: unknown): null {
  if (error instanceof RsaError) return null;
  throw error;
}

/** The other schemes that need no second pass over the file, each with its flags. */
function nearbySchemes({ hash }: SignatureScheme): [flags: string, scheme: SignatureScheme][] {
  const saltLength = c.RSA_PSS_SALTLEN_AUTO;
  const masks = HASHES.filter(({ name }) => name === hash.name || name === 'sha1');
  return [
    [`--hash ${hash.name} and no --pss`, { hash, pss: null }],
    ...masks.map((mgf1Hash): [string, SignatureScheme] => [
      `--pss --hash ${hash.name}${mgf1Hash === hash ? '' : ' --mgf1-hash sha1'}`,
      { hash, pss: { mgf1Hash, saltLength } },
    ]),
  ];
}

/** What the padded block inside a signature says of how it was made. This never decides that one is valid. */
function hintFromBlock(block: Buffer, { hash }: SignatureScheme): string | null {
  const isPkcs1 = block.subarray(0, 4).equals(Buffer.from([0x00, 0x01, 0xff, 0xff]));
  if (!isPkcs1) return block.at(-1) === PSS_TRAILER ? 'It may be PSS, of other data or with another --hash.' : null;
  const digestInfo = block.subarray(block.indexOf(0, 2) + 1);
  const used = HASHES.find(({ prefix, size }) => prefix.equals(digestInfo.subarray(0, -size)));
  if (!used) return null;
  return used === hash
    ? 'This key made it, but of other data.'
    : `This key made it with PKCS #1 v1.5 and ${used.name}: try --hash ${used.name}.`;
}

/** Why a signature is not valid, as far as the public key can tell. */
async function hintFor(client: RsadClient, rsa: RsaHandle, claim: Claim, keyBytes: number): Promise<string> {
  const { signature, scheme } = claim;
  for (const [flags, other] of nearbySchemes(scheme)) {
    const signer = await signerOf(client, rsa, { ...claim, scheme: other }).catch(noHint);
    if (signer !== null) return `It would be valid with ${flags}.`;
  }
  if (signature.length !== keyBytes)
    return `It has ${signature.length} bytes, and this key's signatures have ${keyBytes}.`;
  const block = await client.RSA_public_decrypt(signature, rsa, c.RSA_NO_PADDING).catch(noHint);
  return (block && hintFromBlock(block, scheme)) ?? 'The data, the key or the scheme differs, or it is damaged.';
}

/** Prints the verdict, and sets the exit code to 1 if it is no. */
export async function verify(client: RsadClient, flags: VerifyFlags, key: string, file?: string): Promise<void> {
  const scheme = signatureScheme(await withKeysAlgorithm(client, key, flags, 'signature'), c.RSA_PSS_SALTLEN_AUTO);
  const rsa = await client.openKey(key, { version: flags.keyVersion });
  const keyBytes = await client.RSA_size(rsa);
  const signature = decodeBlock(await readInput(flags.signature), 'the signature', keyBytes);
  const claim = { scheme, signature, digest: await digestOf(flags, scheme, file) };
  if (signature.length === 0) throw new CliError('the signature is empty');

  let version = await signerOf(client, rsa, claim);
  const untried = version === null && !flags.keyVersion ? await untriedVersions(client, key) : null;
  for (const older of untried?.older ?? []) {
    version ??= await signerOf(client, await client.openKey(key, { version: older }), claim);
  }
  if (version !== null) {
    printResult(flags, { key, valid: true, version }, 'The signature is valid.');
    return;
  }
  const retired = untried?.someAreRetired ? ' Retired versions of the key were not tried.' : '';
  const hint = (await hintFor(client, rsa, claim, keyBytes)) + retired;
  printResult(flags, { key, valid: false, version, hint }, `The signature is NOT valid.\n${hint}`);
  process.exitCode = EXIT.no;
}
