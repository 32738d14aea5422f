// Writes `startServer`'s options from the table of settings, so that an editor shows each one's help.
import { flagOf, SETTINGS, type Setting } from '../../server/config/settings.js';
import { docComment, wrap } from './doc-comment.js';

function typeOf({ kind, fallback }: Setting<unknown>): string {
  if (Array.isArray(fallback)) return 'readonly string[]';
  if (typeof fallback === 'boolean') return 'boolean';
  return typeof kind.read(fallback ?? 1, '.') === 'number' ? 'number | string' : 'string';
}

function option(name: string, setting: Setting<unknown>): string {
  const { help, fallback } = setting;
  const hasDefault = typeof fallback === 'number' || typeof fallback === 'string';
  const text = `\`${flagOf(name)}\`: ${help}.${hasDefault ? ` By default, ${fallback}.` : ''}`;
  return `${docComment(wrap(text))}\n${name}?: ${typeOf(setting)};`;
}

/** The source of server/generated/options.ts. */
export function serverOptions(): string {
  return `
/** The flags of \`rsad serve\`, in camel case. A time is a number of seconds, or text such as '15m'. */
export type ServerOptions = {
/** A JSON file of these same options, which those given here override. */
config?: string;
${Object.entries(SETTINGS)
  .map(([name, setting]) => option(name, setting))
  .join('\n')}
};
`;
}
