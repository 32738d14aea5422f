import { quote, rsaError } from '../../core/internal.js';

/** Safe as it stands in a URL, a file name, a log line and a shell. */
const NAME = /^[A-Za-z0-9][\w.-]{0,127}$/;

export function isName(text: string): boolean {
  return NAME.test(text);
}

export function checkName(text: string, what: 'key' | 'principal' | 'label'): string {
  if (isName(text)) return text;
  const rule = 'must be 1 to 128 letters, digits, dots, hyphens or underscores, and begin with a letter or digit';
  // A long text is not shown: it may be a key file, passed in the name's place.
  throw rsaError('RSAD_R_INVALID_NAME', `the ${what} name${text.length <= 40 ? ` ${quote(text)}` : ''} ${rule}`);
}
