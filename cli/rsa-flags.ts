// The RSA_FLAG_* bits of keys and methods, to and from their names.
import { InvalidArgumentError } from 'commander';
import { constants } from '../core/internal.js';

/** The flags that are one bit, each under its first name. */
const FLAGS = Object.entries(constants).flatMap(([name, value]) =>
  /^RSA_(METHOD_)?FLAG_(?!TYPE_MASK|NON_FIPS)/.test(name) && value
    ? [{ name: name.replace(/^RSA_(METHOD_)?FLAG_/, ''), bit: value as number }]
    : [],
);

/** The names of the bits that are set, as --json gives them. */
export function flagNames(flags: number): string[] {
  return FLAGS.filter(({ bit }) => flags & bit).map(({ name }) => name);
}

/** The flags for a person to read. A bit with no name is given in hexadecimal. */
export function flagsInWords(flags: number): string {
  // OpenSSL marks its own method with this bit, and the built-in method mirrors it.
  const names = flagNames(flags).map((name) =>
    name === 'FIPS_METHOD' ? "OpenSSL's marker 0x400 (not a FIPS validation)" : name,
  );
  const unnamed = FLAGS.reduce((rest, { bit }) => rest & ~bit, flags) >>> 0;
  if (unnamed !== 0) names.push(`0x${unnamed.toString(16)}`);
  return names.join(', ') || 'none';
}

/** Parses names or numbers, with commas between them. The flag may be repeated. */
export function flagBits(text: string, earlier = 0): number {
  return text.split(',').reduce((all, item) => {
    const name = item
      .trim()
      .toUpperCase()
      .replaceAll('-', '_')
      .replace(/^RSA_(METHOD_)?FLAG_/, '');
    const bit = /^(0X[\dA-F]{1,8}|\d{1,9})$/.test(name) ? Number(name) : FLAGS.find((flag) => flag.name === name)?.bit;
    if (bit === undefined)
      throw new InvalidArgumentError(`Each must be a number or one of ${FLAGS.map((flag) => flag.name).join(', ')}.`);
    return all | bit;
  }, earlier);
}
