// Output for a person, or with --json for a program.

import { durationInWords, formatDate } from '../server/config/words.js';
import { flagsInWords } from './rsa-flags.js';

/** The flag that chooses the form of the output. */
export interface Printing {
  json?: boolean;
}

/** Stored text, such as a label, must not act on the terminal. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}]/gu, (char) => `\\u{${char.codePointAt(0)?.toString(16)}}`);
}

function show(value: unknown): string {
  if (value === null || value === undefined) return '-';
  if (value instanceof Date) return formatDate(value);
  if (typeof value === 'boolean') return value ? 'yes' : 'no';
  if (Array.isArray(value)) return value.map(show).join(', ') || '-';
  if (typeof value === 'object') return show(Object.entries(value).map(([name, item]) => `${name}=${show(item)}`));
  return printable(String(value));
}

/** A field's name says what its number means: `flags` holds bits, and `...Seconds` a length of time. */
function showField(name: string, value: unknown): string {
  if (typeof value === 'number' && name === 'flags') return flagsInWords(value);
  if (typeof value === 'number' && name.endsWith('Seconds')) return durationInWords(value);
  return show(value);
}

function headingOf(name: string): string {
  return name.replace(/Seconds$/, '').replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);
}

/** Lines the cells up in columns. */
export function formatTable(rows: string[][]): string {
  const widths = rows.reduce<number[]>((all, row) => row.map((cell, i) => Math.max(cell.length, all[i] ?? 0)), []);
  return rows
    .map((row) =>
      row
        .map((cell, i) => cell.padEnd(widths[i] ?? 0))
        .join('  ')
        .trimEnd(),
    )
    .join('\n');
}

/** Prints one indented JSON value. */
export function printJson(value: unknown): void {
  console.log(JSON.stringify(value, null, 2));
}

/** The value as JSON, or else the sentence. */
export function printResult({ json }: Printing, value: unknown, sentence: string): void {
  if (json) printJson(value);
  else console.log(sentence);
}

/** The value as JSON, or else a line for each field that is not null. */
export function printFields(options: Printing, value: object): void {
  const rows = Object.entries(value).flatMap(([name, item]) =>
    item === null ? [] : [[headingOf(name), showField(name, item)]],
  );
  printResult(options, value, formatTable(rows));
}

/** The whole items as JSON, or else a table of these columns. */
export function printList<T extends object>(options: Printing, items: T[], columns: (keyof T & string)[]): void {
  const heading = columns.map((name) => headingOf(name).toUpperCase());
  printResult(
    options,
    items,
    formatTable([heading, ...items.map((item) => columns.map((name) => showField(name, item[name])))]),
  );
}
