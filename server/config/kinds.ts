// The kinds of value that a setting can have. Each reads a flag's text or a config file's JSON value.

import { homedir } from 'node:os';
import { resolve } from 'node:path';
import { type Address, formatAddress, parseAddress } from '../../proto/address.js';
import { durationInWords } from './words.js';

export interface Kind<T> {
  /** What --help shows after the flag. Empty for a switch. */
  placeholder: string;
  expected: string;
  /** Undefined for a value that is not of this kind. A relative path is taken from `base`. */
  read(value: unknown, base: string): T | undefined;
  repeatable?: true;
}

const textOf = (value: unknown): string =>
  typeof value === 'string' || typeof value === 'number' ? String(value).trim() : '';

export const address: Kind<Address> = {
  placeholder: 'host:port',
  expected: 'HOST:PORT, such as 127.0.0.1:7412',
  read: (value) => parseAddress(textOf(value)) ?? undefined,
};

/** Where a server listens: on a port, or on a Unix socket. */
export type ListenAddress = Address | { path: string };

export const listenAddress: Kind<ListenAddress> = {
  placeholder: 'address',
  expected: 'HOST:PORT, such as 127.0.0.1:7412, or unix:PATH',
  read(value, base) {
    // gRPC's own spelling, unix:///PATH, is taken too.
    const [, given] = /^unix:(?:\/\/(?=\/))?(.*)$/.exec(textOf(value)) ?? [];
    if (given === undefined) return address.read(value, base);
    const socket = path('path').read(given, base);
    return socket === undefined ? undefined : { path: socket };
  },
};

/** HOST:PORT or unix:PATH. */
export function formatListenAddress(place: ListenAddress): string {
  return 'path' in place ? `unix:${place.path}` : formatAddress(place);
}

export const text = (placeholder: string): Kind<string> => ({
  placeholder,
  expected: `a ${placeholder}`,
  read: (value) => textOf(value) || undefined,
});

export const postgresUrl: Kind<string> = {
  placeholder: 'url',
  expected: 'a URL such as postgres://user@host/database',
  read: (value) => (/^postgres(ql)?:\/\/\S+$/.test(textOf(value)) ? textOf(value) : undefined),
};

/** No shell has seen a config file or a unit's variables, so ~ is expanded here. */
export function expandHome(name: string): string {
  return name.replace(/^~(?=\/|$)/, () => homedir());
}

/** Standard input, another user's home, a variable or a URL. Taken as a path, each would make a strangely named file. */
const NOT_A_PATH = /^(-$|~|\$[{A-Za-z_]|%\w+%|\w+:\/\/)/;

export const path = (placeholder: string): Kind<string> => ({
  placeholder,
  expected: 'a path (~/ is the home directory; -, ~USER, $VARIABLE and URLs are not understood)',
  read(value, base) {
    if (typeof value !== 'string' || value === '' || value.includes('\0')) return undefined;
    const expanded = expandHome(value);
    return NOT_A_PATH.test(expanded) ? undefined : resolve(base, expanded);
  },
});

export const auditDestination: Kind<string> = {
  placeholder: 'file',
  expected: 'a path, - for standard output, or off (write ./NAME for a file with a name such as stderr or none)',
  read(value, base) {
    const word = textOf(value).toLowerCase();
    if (['-', 'stdout', '/dev/stdout'].includes(word)) return '-';
    if (word === 'off') return word;
    const isOtherWord = /^(stderr|console|syslog|journald?|none|null|no|false|disabled|on|yes|true)$/.test(word);
    return isOtherWord ? undefined : path('file').read(value, base);
  },
};

export const integer = (min: number, max: number): Kind<number> => ({
  placeholder: 'n',
  expected: `a whole number from ${min} to ${max}`,
  read: (value) =>
    /^\d+$/.test(textOf(value)) && Number(value) >= min && Number(value) <= max ? Number(value) : undefined,
});

const UNITS: Record<string, number> = { '': 1, s: 1, m: 60, h: 3600, d: 86400 };

/** Seconds, from a number with an optional unit: 90, 15m, 12h, 7d. */
export function parseDuration(value: unknown): number | undefined {
  const [, amount, unit = ''] = /^(\d+(?:\.\d+)?)([smhd]?)$/.exec(textOf(value)) ?? [];
  return amount === undefined ? undefined : Number(amount) * (UNITS[unit] as number);
}

export const duration = (min: number, max: number): Kind<number> => ({
  placeholder: 'time',
  expected: `from ${durationInWords(min)} to ${durationInWords(max)}, written as 90s, 15m, 12h or 7d`,
  read(value) {
    const seconds = parseDuration(value);
    return seconds !== undefined && seconds >= min && seconds <= max ? seconds : undefined;
  },
});

export const oneOf = (placeholder: string, ...words: string[]): Kind<string> => ({
  placeholder,
  expected: `one of ${words.join(', ')}`,
  read: (value) => words.find((word) => word === textOf(value).toLowerCase()),
});

export const toggle: Kind<boolean> = {
  placeholder: '',
  expected: 'true or false',
  read(value) {
    const word = String(value).trim().toLowerCase();
    if (['true', '1', 'yes'].includes(word)) return true;
    return ['false', '0', 'no'].includes(word) ? false : undefined;
  },
};

export interface PluginSpec {
  /** A file or a package name, as it was given. */
  name: string;
  /** The directory that it is looked for from. */
  base: string;
}

export const plugins: Kind<PluginSpec[]> = {
  placeholder: 'file',
  expected: 'a list of files or package names',
  repeatable: true,
  read(value, base) {
    const names: unknown = typeof value === 'string' ? value.split(',') : value;
    if (!Array.isArray(names) || names.some((name) => typeof name !== 'string' || name.trim() === '')) return undefined;
    return names.map((name: string) => ({ name: expandHome(name.trim()), base }));
  },
};
