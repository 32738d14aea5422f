// The PKCS #11 objects of each version: a private key, a public key and a certificate, which share an ID.
import { createHash } from 'node:crypto';
import { der } from '../../core/internal.js';
import type { Version } from './versions.js';
import { number, string } from './wire.js';

/** Attribute types, by their names in PKCS #11 without `CKA_`. */
export const ATTRIBUTES = {
  CLASS: 0x0,
  TOKEN: 0x1,
  PRIVATE: 0x2,
  LABEL: 0x3,
  VALUE: 0x11,
  CERTIFICATE_TYPE: 0x80,
  ISSUER: 0x81,
  SERIAL_NUMBER: 0x82,
  TRUSTED: 0x86,
  CERTIFICATE_CATEGORY: 0x87,
  KEY_TYPE: 0x100,
  SUBJECT: 0x101,
  ID: 0x102,
  SENSITIVE: 0x103,
  ENCRYPT: 0x104,
  DECRYPT: 0x105,
  WRAP: 0x106,
  UNWRAP: 0x107,
  SIGN: 0x108,
  SIGN_RECOVER: 0x109,
  VERIFY: 0x10a,
  VERIFY_RECOVER: 0x10b,
  DERIVE: 0x10c,
  START_DATE: 0x110,
  END_DATE: 0x111,
  MODULUS: 0x120,
  MODULUS_BITS: 0x121,
  PUBLIC_EXPONENT: 0x122,
  PRIVATE_EXPONENT: 0x123,
  PRIME_1: 0x124,
  PRIME_2: 0x125,
  EXPONENT_1: 0x126,
  EXPONENT_2: 0x127,
  COEFFICIENT: 0x128,
  PUBLIC_KEY_INFO: 0x129,
  EXTRACTABLE: 0x162,
  LOCAL: 0x163,
  NEVER_EXTRACTABLE: 0x164,
  ALWAYS_SENSITIVE: 0x165,
  MODIFIABLE: 0x170,
  COPYABLE: 0x171,
  DESTROYABLE: 0x172,
  ALWAYS_AUTHENTICATE: 0x202,
  WRAP_WITH_TRUSTED: 0x210,
} as const;

const CLASS = { certificate: 1, publicKey: 2, privateKey: 3 };
const CATEGORY = { tokenUser: 1, authority: 2 };
const CKK_RSA = 0;
const CKC_X_509 = 0;
const KIND = { bytes: 0, number: 1, sensitive: 2 };
/** Few enough for a caller that keeps a handle in a JavaScript number. */
const HANDLE_BYTES = 6;
const EMPTY = Buffer.alloc(0);

/** An attribute that exists, and cannot be read. */
const SECRET = null;
type Value = Buffer | boolean | number | typeof SECRET;
type Attributes = Partial<Record<keyof typeof ATTRIBUTES, Value>>;

const COMMON: Attributes = { TOKEN: true, PRIVATE: false, MODIFIABLE: false, COPYABLE: false, DESTROYABLE: false };

function encodeValue(value: Value): Buffer[] {
  if (value === SECRET) return [number(KIND.sensitive), string()];
  if (typeof value === 'number') return [number(KIND.number), string(number(value))];
  return [number(KIND.bytes), string(typeof value === 'boolean' ? Buffer.of(Number(value)) : value)];
}

/**
 * The handle is a digest of what the object is, so it is the same after any restart. A renewed certificate gets a new
 * one, since libp11 reads each handle only once.
 */
function encodeObject(
  attributes: Attributes & { CLASS: number; ID: Buffer; VALUE?: Buffer },
  formerLabel = '',
): Buffer {
  const identity = Buffer.concat([number(attributes.CLASS), attributes.ID, attributes.VALUE ?? EMPTY]);
  const handle = createHash('sha256').update(identity).digest().subarray(0, HANDLE_BYTES);
  const fields = Object.entries({ ...COMMON, ...attributes }).flatMap(([name, value]) => [
    number(ATTRIBUTES[name as keyof typeof ATTRIBUTES]),
    ...encodeValue(value),
  ]);
  return Buffer.concat([Buffer.alloc(8 - HANDLE_BYTES), handle, string(Buffer.from(formerLabel)), string(...fields)]);
}

/** The fields keep their own bytes, since callers follow a chain by comparing them (RFC 5280, 4.1). */
function certificateAttributes(certificate: Buffer): Attributes & { CLASS: number; SUBJECT: Buffer; VALUE: Buffer } {
  const fields = der.children(der.children(der.parse(certificate))[0]);
  // The version comes first, if there is one.
  const [serialNumber = EMPTY, , issuer = EMPTY, , subject = EMPTY] = fields
    .slice(der.isInteger(fields[0]) ? 0 : 1)
    .map(({ valueBeforeDecodeView }) => Buffer.from(valueBeforeDecodeView));
  return {
    CLASS: CLASS.certificate,
    CERTIFICATE_TYPE: CKC_X_509,
    TRUSTED: false,
    SUBJECT: subject,
    ISSUER: issuer,
    SERIAL_NUMBER: serialNumber,
    VALUE: certificate,
  };
}

/** A version's own objects, in the protocol's form. */
export function objectsOf(version: Version): Buffer[] {
  const certificate = version.chain[0] && certificateAttributes(version.chain[0]);
  const names = { ID: version.id, LABEL: Buffer.from(version.label), START_DATE: EMPTY, END_DATE: EMPTY };
  const key = {
    ...names,
    KEY_TYPE: CKK_RSA,
    MODULUS: version.modulus,
    MODULUS_BITS: version.bits,
    PUBLIC_EXPONENT: version.exponent,
    PUBLIC_KEY_INFO: version.publicKey,
    SUBJECT: certificate?.SUBJECT ?? EMPTY,
    DERIVE: false,
    LOCAL: false,
  };
  const privateKey = {
    ...key,
    CLASS: CLASS.privateKey,
    SIGN: version.signs,
    DECRYPT: version.decrypts,
    SIGN_RECOVER: false,
    UNWRAP: false,
    SENSITIVE: true,
    EXTRACTABLE: false,
    // The agent cannot know where a key has been.
    ALWAYS_SENSITIVE: false,
    NEVER_EXTRACTABLE: false,
    ALWAYS_AUTHENTICATE: false,
    WRAP_WITH_TRUSTED: false,
    PRIVATE_EXPONENT: SECRET,
    PRIME_1: SECRET,
    PRIME_2: SECRET,
    EXPONENT_1: SECRET,
    EXPONENT_2: SECRET,
    COEFFICIENT: SECRET,
  };
  const publicKey = {
    ...key,
    CLASS: CLASS.publicKey,
    VERIFY: false,
    VERIFY_RECOVER: false,
    ENCRYPT: false,
    WRAP: false,
    TRUSTED: false,
  };
  const certificates = certificate ? [{ ...certificate, ...names, CERTIFICATE_CATEGORY: CATEGORY.tokenUser }] : [];
  const formerLabel = version.label === version.name ? '' : version.name;
  return [privateKey, publicKey, ...certificates].map((attributes) => encodeObject(attributes, formerLabel));
}

/** A certificate from further up a chain. Its label has a colon, and so is never a key's. */
export function issuerObject(certificate: Buffer): Buffer {
  const id = createHash('sha256').update(certificate).digest().subarray(0, 20);
  return encodeObject({
    ...certificateAttributes(certificate),
    ID: id,
    LABEL: Buffer.from(`issuer:${id.toString('hex', 0, 8)}`),
    CERTIFICATE_CATEGORY: CATEGORY.authority,
  });
}
