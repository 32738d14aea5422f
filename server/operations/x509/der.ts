// Writes DER (X.690). A request is built on the main thread, where an ASN.1 library would spend milliseconds on a
// hundred names. This only joins bytes.

export const TAG = {
  boolean: 0x01,
  integer: 0x02,
  bitString: 0x03,
  octetString: 0x04,
  null: 0x05,
  oid: 0x06,
  utf8String: 0x0c,
  printableString: 0x13,
  ia5String: 0x16,
  sequence: 0x30,
  set: 0x31,
} as const;

/** A number's digits in this base, most significant first. */
function digitsOf(value: bigint, base: bigint): number[] {
  const digits = [Number(value % base)];
  for (let rest = value / base; rest > 0n; rest /= base) digits.unshift(Number(rest % base));
  return digits;
}

/** One value: its tag, its length and its contents. */
export function element(tag: number, ...contents: Uint8Array[]): Buffer {
  const length = contents.reduce((sum, part) => sum + part.length, 0);
  if (length < 0x80) return Buffer.concat([Buffer.from([tag, length]), ...contents]);
  const digits = digitsOf(BigInt(length), 256n);
  return Buffer.concat([Buffer.from([tag, 0x80 + digits.length, ...digits]), ...contents]);
}

export function sequence(...members: Uint8Array[]): Buffer {
  return element(TAG.sequence, ...members);
}

/** DER orders a set's members by their bytes. */
export function setOf(...members: Buffer[]): Buffer {
  return element(TAG.set, ...members.sort(Buffer.compare));
}

/** Whether the text is an object identifier in dotted form, of a length that a real one has. */
export function isOid(text: string): boolean {
  return text.length <= 100 && /^(?:[01]\.[1-3]?\d|2\.(?:0|[1-9]\d*))(?:\.(?:0|[1-9]\d*))*$/.test(text);
}

/** For text that `isOid` accepts. */
export function oid(dotted: string): Buffer {
  const [first = 0n, second = 0n, ...rest] = dotted.split('.').map(BigInt);
  const bytes = [first * 40n + second, ...rest].flatMap((arc) =>
    digitsOf(arc, 128n).map((digit, i, all) => (i < all.length - 1 ? digit | 0x80 : digit)),
  );
  return element(TAG.oid, Buffer.from(bytes));
}
