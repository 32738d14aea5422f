// The key blobs of Windows: CryptoAPI's PUBLICKEYBLOB and PRIVATEKEYBLOB, and CNG's BCRYPT_RSAKEY_BLOB.
import { fail } from '../errors/error-queue.js';
import { EMPTY, fromPrimes, type Material } from '../key/material.js';
import { toBigInt } from '../util/bignum.js';
import { OPENSSL_RSA_MAX_MODULUS_BITS } from '../util/constants.js';
import { malformed } from './asn1.js';
import { notRsa } from './key-info.js';

const PUBLICKEYBLOB = 6;
const PRIVATEKEYBLOB = 7;
const CRYPTOAPI_HEADER_BYTES = 20;
const CNG_HEADER_BYTES = 24;
const CNG_MAGIC = /^(RSA[123]|EC[KSD][1-6PV]|DS[PA][BV])$/;

function damaged(): never {
  malformed('the Microsoft key blob');
}

/** Cuts `body` into numbers of the given lengths, which must use it up. */
function numbersIn(body: Buffer, lengths: number[], order: 'big-endian' | 'little-endian'): bigint[] {
  const longest = Math.max(...lengths);
  const total = lengths.reduce((sum, length) => sum + length);
  // An editor or a shell may have added a line ending.
  if (body.length < total || /[^\0\r\n]/.test(body.toString('latin1', total))) damaged();
  if (longest > OPENSSL_RSA_MAX_MODULUS_BITS / 8)
    fail('RSA_R_MODULUS_TOO_LARGE', `a number in the key has ${longest} bytes`);
  const numbers: bigint[] = [];
  let offset = 0;
  for (const length of lengths) {
    const bytes = Buffer.from(body.subarray(offset, offset + length));
    numbers.push(toBigInt(order === 'little-endian' ? bytes.reverse() : bytes));
    offset += length;
  }
  return numbers;
}

/** Both kinds of blob keep a private key's numbers in this order. */
function materialOf(e: bigint, numbers: bigint[]): Material {
  const [n = null, p = null, q = null, dmp1 = null, dmq1 = null, iqmp = null, d = null] = numbers;
  return { ...EMPTY, n, e, d, p, q, dmp1, dmq1, iqmp };
}

function isCryptoApi(bytes: Buffer): boolean {
  return (bytes[0] === PUBLICKEYBLOB || bytes[0] === PRIVATEKEYBLOB) && bytes[1] === 2;
}

function decodeCryptoApi(blob: Buffer): Material {
  if (blob.length < CRYPTOAPI_HEADER_BYTES) damaged();
  const isPublic = blob[0] === PUBLICKEYBLOB;
  const magic = blob.toString('latin1', 8, 12);
  if (magic.startsWith('DSS')) notRsa('a DSA key');
  if (magic !== (isPublic ? 'RSA1' : 'RSA2')) {
    fail('RSAD_R_BAD_KEY_FILE', 'the Microsoft key blob is damaged, or was exported under another key');
  }
  const bits = blob.readUInt32LE(12);
  const [whole, half] = [Math.ceil(bits / 8), Math.ceil(bits / 16)];
  const lengths = isPublic ? [whole] : [whole, half, half, half, half, half, whole];
  const numbers = numbersIn(blob.subarray(CRYPTOAPI_HEADER_BYTES), lengths, 'little-endian');
  return materialOf(BigInt(blob.readUInt32LE(16)), numbers);
}

/** The magic is followed by a size in bits, whose high bytes are zero. Text that begins alike has none. */
function isCng(bytes: Buffer): boolean {
  return CNG_MAGIC.test(bytes.toString('latin1', 0, 4)) && bytes[6] === 0 && bytes[7] === 0;
}

function decodeCng(blob: Buffer): Material {
  const magic = blob.toString('latin1', 0, 4);
  if (!magic.startsWith('RSA')) notRsa(magic.startsWith('EC') ? 'an elliptic-curve (EC) key' : 'a DSA key');
  if (blob.length < CNG_HEADER_BYTES) damaged();
  const [nBytes, pBytes, qBytes] = [blob.readUInt32LE(12), blob.readUInt32LE(16), blob.readUInt32LE(20)];
  const lengths = [blob.readUInt32LE(8), nBytes];
  if (magic !== 'RSA1') lengths.push(pBytes, qBytes);
  if (magic === 'RSA3') lengths.push(pBytes, qBytes, pBytes, nBytes);
  const [e = 0n, ...numbers] = numbersIn(blob.subarray(CNG_HEADER_BYTES), lengths, 'big-endian');
  if (magic !== 'RSA2') return materialOf(e, numbers);

  // BCRYPT_RSAPRIVATE_BLOB stops after the primes.
  const [n, p = 0n, q = 0n] = numbers;
  if (p < 3n || q < 3n || p * q !== n) damaged();
  return fromPrimes([p, q], e);
}

/** True if the bytes begin as a CryptoAPI or CNG key blob does. */
export function isMicrosoftBlob(bytes: Buffer): boolean {
  return isCryptoApi(bytes) || isCng(bytes);
}

/** Reads bytes that `isMicrosoftBlob` accepts. */
export function decodeMicrosoftBlob(blob: Buffer): Material {
  return isCryptoApi(blob) ? decodeCryptoApi(blob) : decodeCng(blob);
}
