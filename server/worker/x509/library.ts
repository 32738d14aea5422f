// The libraries of X.509 and PKCS #10 structures. They load on first use, so that a worker's start does not pay for them.
import { createRequire } from 'node:module';
import type * as Pkcs10 from '@peculiar/asn1-csr';
import type * as Schema from '@peculiar/asn1-schema';
import type * as X509 from '@peculiar/asn1-x509';

const load = createRequire(import.meta.url);

/** Names and extensions. */
export const x509 = (): typeof X509 => load('@peculiar/asn1-x509');
/** Certificate requests. */
export const pkcs10 = (): typeof Pkcs10 => load('@peculiar/asn1-csr');
/** What the other two are built on. */
export const schema = (): typeof Schema => load('@peculiar/asn1-schema');

/** The DER of one of their structures. */
export function encode(structure: object): ArrayBuffer {
  return schema().AsnConvert.serialize(structure);
}

/** Whether the text is an object identifier in dotted form, of a length that a real one has. */
export function isOid(text: string): boolean {
  return text.length <= 100 && /^(?:[01]\.[1-3]?\d|2\.(?:0|[1-9]\d*))(?:\.(?:0|[1-9]\d*))*$/.test(text);
}
