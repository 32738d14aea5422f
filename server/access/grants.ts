import { invalid, quote } from '../../core/internal.js';

/** `method` is matched against the name of a method or the id of an engine; the others against a key's name. */
export const ACTIONS = [
  'sign',
  'jwt',
  'verify',
  'encrypt',
  'decrypt',
  'raw',
  'read',
  'create',
  'rotate',
  'import',
  'manage',
  'delete',
  'export',
  'method',
] as const;
export type Action = (typeof ACTIONS)[number];

const MAX_GRANTS = 100;
/** The grants that are one word, with no pattern. */
const PLAIN_GRANTS = ['admin', 'scratch'];

/** `parts` is the pattern split at its stars. Searching for each in turn cannot backtrack, as a RegExp could. */
function matches(parts: readonly string[], name: string): boolean {
  const first = parts[0] as string;
  if (parts.length === 1) return name === first;
  if (!name.startsWith(first)) return false;
  let at = first.length;
  for (let i = 1; i < parts.length - 1; i++) {
    at = name.indexOf(parts[i] as string, at);
    if (at < 0) return false;
    at += (parts[i] as string).length;
  }
  const last = parts.at(-1) as string;
  return name.length - last.length >= at && name.endsWith(last);
}

function parse(grant: string): { action: string; parts: string[] } {
  const [, action = '', pattern = ''] = /^([^:]*):(.*)$/s.exec(grant) ?? [];
  const alphabet = action === 'method' ? /^[^\p{C}]{1,128}$/u : /^[\w.*-]{1,128}$/;
  if (!(action === '*' || ACTIONS.includes(action as Action)) || !alphabet.test(pattern)) {
    invalid(
      `the grant ${quote(grant)}`,
      `"admin", "scratch" or ACTION:PATTERN, such as sign:payments-*, where ACTION is * or one of ${ACTIONS.join(', ')}`,
    );
  }
  return { action, parts: pattern.split('*') };
}

/** Whoever may sign a digest could make a JWT by hand. */
function covers(granted: string, action: Action | 'any'): boolean {
  if (granted === action || granted === '*') return true;
  return action === 'any' ? granted !== 'method' : action === 'jwt' && granted === 'sign';
}

/** Refuses a list that is too long, or that has a malformed grant. */
export function checkGrants(allow: readonly string[]): void {
  if (allow.length > MAX_GRANTS) invalid('allow', `at most ${MAX_GRANTS} grants`);
  for (const grant of allow) if (!PLAIN_GRANTS.includes(grant)) parse(grant);
}

/** What a principal may do. Whatever no grant allows is denied. */
export class Grants {
  readonly admin: boolean;
  /** It matters only under --scratch-by-grant. */
  readonly scratch: boolean;
  readonly #grants: { action: string; parts: string[] }[];

  constructor(allow: readonly string[]) {
    this.admin = allow.includes('admin');
    this.scratch = this.admin || allow.includes('scratch');
    this.#grants = allow.filter((grant) => !PLAIN_GRANTS.includes(grant)).map(parse);
  }

  /** 'any' asks for any grant on the key, which is enough to see it and its public half. */
  allows(action: Action | 'any', name: string): boolean {
    return this.admin || this.#grants.some((grant) => covers(grant.action, action) && matches(grant.parts, name));
  }

  /** Whether it allows the action on any name at all. */
  allowsSomewhere(action: Action): boolean {
    return this.admin || this.#grants.some((grant) => covers(grant.action, action));
  }
}
