export interface Printing {
  json?: boolean;
}

/** Stored text, such as a label, must not act on the terminal. */
export function printable(text: string): string {
  return text.replace(/[\p{Cc}\p{Cf}]/gu, (char) => `\\u{${char.codePointAt(0)?.toString(16)}}`);
}

function show(value: unknown): string {
  if (value === null || value === undefined) return '-';
  if (value instanceof Date) return value.toISOString().replace(/\.\d+Z/, 'Z');
  if (Array.isArray(value)) return value.map(show).join(', ') || '-';
  if (typeof value === 'object') return show(Object.entries(value).map(([name, item]) => `${name}=${show(item)}`));
  return printable(String(value));
}

const words = (name: string): string => name.replace(/[A-Z]/g, (letter) => ` ${letter.toLowerCase()}`);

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

export function printJson(value: unknown): void {
  console.log(JSON.stringify(value, null, 2));
}

/** The value as JSON, or else the sentence. */
export function printResult({ json }: Printing, value: unknown, sentence: string): void {
  if (json) printJson(value);
  else console.log(sentence);
}

export function printFields(options: Printing, value: object): void {
  const rows = Object.entries(value).flatMap(([name, item]) => (item === null ? [] : [[words(name), show(item)]]));
  printResult(options, value, formatTable(rows));
}

export function printList<T extends object>(options: Printing, items: T[], columns: (keyof T & string)[]): void {
  const heading = columns.map((name) => words(name).toUpperCase());
  printResult(options, items, formatTable([heading, ...items.map((item) => columns.map((name) => show(item[name])))]));
}
