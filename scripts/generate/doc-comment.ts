/** Breaks text at spaces, into lines that fit an indented comment. */
export function wrap(text: string): string[] {
  return text.match(/\S.{0,108}(?= |$)/g) ?? [];
}

export function docComment(lines: string[]): string {
  if (lines.length === 1) return `/** ${lines[0]} */`;
  return ['/**', ...lines.map((line) => ` * ${line}`.trimEnd()), ' */'].join('\n');
}
