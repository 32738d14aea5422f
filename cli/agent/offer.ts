// Which keys the agent offers: those that --key names. A request can reach no other.
import type { Logger } from 'pino';
import { Grants } from '../../server/access/grants.js';
import { causeOf } from './log.js';
import { isOutage, type Link } from './upstream.js';
import { type ListedKey, listKeys, readVersions, type Version } from './versions.js';

const MAX_KEYS = 1000;
const KEYS_READ_AT_ONCE = 8;

interface Entry extends ListedKey {
  versions: Version[];
}

/** A pattern means what it does in a grant. */
function matcherOf(pattern: string): (name: string) => boolean {
  const grants = new Grants([`sign:${pattern}`]);
  return (name) => grants.allows('sign', name);
}

/** The fewest listings that cover all the patterns. */
function prefixesOf(patterns: string[]): string[] {
  const prefixes = [...new Set(patterns.map((pattern) => pattern.replace(/\*.*/, '')))];
  return prefixes.filter((prefix) => !prefixes.some((other) => other !== prefix && prefix.startsWith(other)));
}

function whyNotOffered({ info, versions }: Entry): string | null {
  if (info.state !== 'enabled') return `it is ${info.state.replace('-', ' ')}`;
  return versions.length === 0 ? 'the server has only its public half' : null;
}

/** Follows the server's keys, and logs each change. */
export class Offer {
  /** Null until the server has first answered. The array is replaced, and only when something has changed. */
  versions: Version[] | null = null;
  readonly #patterns: { pattern: string; matches: (name: string) => boolean }[];
  readonly #log: Logger;
  readonly #entries = new Map<string, Entry>();
  #hasChanged = true;
  /** What is wrong now, so that each is logged once. */
  #warnings = new Set<string>();

  constructor(patterns: string[], log: Logger) {
    this.#patterns = [...new Set(patterns)].map((pattern) => ({ pattern, matches: matcherOf(pattern) }));
    this.#log = log;
  }

  /** Reads what has changed. If that throws, `versions` stays as it was. */
  async update(link: Link): Promise<void> {
    const warnings = new Set<string>();
    const keys = await this.#list(link, warnings);
    const names = new Set(keys.map(({ info }) => info.name));
    for (const name of this.#entries.keys()) {
      if (names.has(name)) continue;
      this.#entries.delete(name);
      this.#hasChanged = true;
      this.#log.warn({ key: name, reason: 'the server no longer lists it' }, 'a key is not offered');
    }
    const changed = keys.filter(({ info, ref }) => {
      const known = this.#entries.get(info.name)?.ref;
      return known?.id !== ref.id || known.revision !== ref.revision;
    });
    for (let start = 0; start < changed.length; start += KEYS_READ_AT_ONCE)
      await Promise.all(changed.slice(start, start + KEYS_READ_AT_ONCE).map((key) => this.#read(link, key, warnings)));

    for (const warning of warnings) if (!this.#warnings.has(warning)) this.#log.warn(warning);
    this.#warnings = warnings;
    if (this.#hasChanged) this.versions = keys.flatMap(({ info }) => this.#entries.get(info.name)?.versions ?? []);
    this.#hasChanged = false;
  }

  /** In order of name. */
  async #list({ connection }: Link, warnings: Set<string>): Promise<ListedKey[]> {
    // With a list to fall back on, nobody should wait for a server that is away.
    const retryMs = this.versions ? 0 : undefined;
    const prefixes = prefixesOf(this.#patterns.map(({ pattern }) => pattern)).sort();
    const listed = (await Promise.all(prefixes.map((prefix) => listKeys(connection, prefix, retryMs)))).flat();
    for (const { pattern, matches } of this.#patterns) {
      if (!listed.some(({ info }) => matches(info.name)))
        warnings.add(`--key ${pattern} matches no key on which this principal has a grant`);
    }
    const keys = listed.filter(({ info }) => this.#patterns.some(({ matches }) => matches(info.name)));
    if (keys.length > MAX_KEYS) warnings.add(`--key matches more than ${MAX_KEYS} keys; only the first are offered`);
    return keys.slice(0, MAX_KEYS);
  }

  async #read({ client }: Link, key: ListedKey, warnings: Set<string>): Promise<void> {
    const { name, state } = key.info;
    const before = this.#entries.get(name)?.versions ?? [];
    try {
      const entry = { ...key, versions: state === 'enabled' ? await readVersions(client, key, before) : [] };
      this.#entries.set(name, entry);
      this.#hasChanged = true;
      this.#logChange(entry, before);
    } catch (error) {
      if (isOutage(error)) throw error;
      // One damaged key must not hide the others. It is tried again next time.
      warnings.add(`the key ${name} cannot be read: ${causeOf(error).reason}`);
    }
  }

  #logChange(entry: Entry, before: Version[]): void {
    const key = entry.info.name;
    const reason = whyNotOffered(entry);
    if (reason) {
      this.#log.warn({ key, reason }, 'a key is not offered');
      return;
    }
    const { version: primary, certificateExpiresAt } = entry.info;
    const versions = entry.versions.map(({ version }) => version);
    this.#log.info({ key, primary, versions, certificateExpiresAt }, 'offering a key');
    for (const { id, version, signs } of before) {
      const now = entry.versions.find((other) => other.id.equals(id));
      if (!signs || now?.signs || version === primary) continue;
      const advice = now ? `, or run "rsad key update ${key} --older-versions-sign"` : '';
      this.#log.warn({ key, version }, `a version no longer signs: reload the programs that use it${advice}`);
    }
  }
}
