// A thin layer over asn1js: readers that fail with an RsaError, and short names for its builders.
import * as asn1 from 'asn1js';
import { fail } from '../errors/error-queue.js';
import { MAX_BIGNUM_BITS } from '../util/arguments.js';
import { toBigInt, toBytes } from '../util/bignum.js';

export type Node = asn1.AsnType;

export function malformed(what: string): never {
  fail('RSAD_R_BAD_KEY_FILE', `${what} is damaged or cut short`);
}

/** asn1js makes an object of each byte of an identifier, so size needs a bound. A key with 150 certificates fits. */
const MAX_DER_BYTES = 256 * 1024;

export function checkDerSize(length: number): void {
  if (length > MAX_DER_BYTES) fail('RSAD_R_INPUT_TOO_LARGE', 'the DER in a key file is limited to 256 KiB');
}

/** The first DER value in `bytes`, or null. asn1js bounds the depth and the number of nodes. */
export function tryParse(bytes: Uint8Array): { node: Node; length: number } | null {
  checkDerSize(bytes.length);
  try {
    // By default it also tries to parse the contents of every string, ciphertext included.
    const { offset, result } = asn1.fromBER(bytes, { parseEmbedded: false });
    return offset === -1 || result.error ? null : { node: result, length: offset };
  } catch {
    return null;
  }
}

export function parse(bytes: Uint8Array): Node {
  return tryParse(bytes)?.node ?? malformed('the DER');
}

export const isSequence = (node?: Node): node is asn1.Sequence => node instanceof asn1.Sequence;
export const isInteger = (node?: Node): node is asn1.Integer => node instanceof asn1.Integer;
export const isOctets = (node?: Node): node is asn1.OctetString => node instanceof asn1.OctetString;
export const isBits = (node?: Node): node is asn1.BitString => node instanceof asn1.BitString;
export const isBmpString = (node?: Node): node is asn1.BmpString => node instanceof asn1.BmpString;

export function hasTag(node: Node | undefined, tag: number): boolean {
  return node?.idBlock.tagClass === 3 && node.idBlock.tagNumber === tag;
}

export function children(node?: Node): Node[] {
  return node instanceof asn1.Constructed ? node.valueBlock.value : malformed('the DER');
}

/** Read as unsigned, as OpenSSL reads a key's numbers: some writers leave out the sign byte. */
export function integerOf(node?: Node): bigint {
  if (!isInteger(node)) malformed('the DER');
  const bytes = node.valueBlock.valueHexView;
  if (bytes.length > MAX_BIGNUM_BITS / 8)
    fail('RSA_R_MODULUS_TOO_LARGE', `a number in the key has ${bytes.length} bytes`);
  return toBigInt(bytes);
}

export function oidOf(node?: Node): string {
  // Messages quote identifiers, and no real one is this long.
  if (!(node instanceof asn1.ObjectIdentifier) || node.blockLength > 64) malformed('the DER');
  return node.getValue();
}

export function bytesOf(node?: Node): Uint8Array {
  if (isOctets(node)) return new Uint8Array(node.getValue());
  return isBits(node) ? node.valueBlock.valueHexView : malformed('the DER');
}

export function encode(node: Node): Buffer {
  return Buffer.from(node.toBER());
}

export const sequence = (...value: Node[]): Node => new asn1.Sequence({ value });
export const set = (...value: Node[]): Node => new asn1.Set({ value });
export const tagged = (tagNumber: number, ...value: Node[]): Node =>
  new asn1.Constructed({ idBlock: { tagClass: 3, tagNumber }, value });
export const oid = (value: string): Node => new asn1.ObjectIdentifier({ value });
export const octets = (valueHex: Uint8Array): Node => new asn1.OctetString({ valueHex });
export const bits = (valueHex: Uint8Array): Node => new asn1.BitString({ valueHex });
export const nothing = (): Node => new asn1.Null();

export function integer(value: bigint | number): Node {
  const bytes = toBytes(BigInt(value));
  const needsSign = (bytes[0] ?? 0x80) >= 0x80;
  return new asn1.Integer({ valueHex: needsSign ? toBytes(BigInt(value), bytes.length + 1) : bytes });
}
