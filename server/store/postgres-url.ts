// Reads --store as psql would. node-postgres knows one host, and has its own meanings for `sslmode`.
import { existsSync } from 'node:fs';
import { homedir } from 'node:os';
import { join } from 'node:path';

/** One server that may be the primary. */
export interface Host {
  /** URLs for node-postgres. There is a second where `sslmode` allows both with and without TLS. */
  urls: string[];
  connectMs: number;
}

const CONNECT_SECONDS = 3;
const URL_PARTS = /^[^:]+:\/\/([^/?#]*@)?([^/?#]*)(\/[^?#]*)?(?:\?([^#]*))?/;
/** The variables that stand in for parameters, where node-postgres does not read them as psql does. */
const VARIABLES = {
  sslmode: 'PGSSLMODE',
  sslrootcert: 'PGSSLROOTCERT',
  sslcert: 'PGSSLCERT',
  sslkey: 'PGSSLKEY',
  connect_timeout: 'PGCONNECT_TIMEOUT',
  target_session_attrs: 'PGTARGETSESSIONATTRS',
};

type Parameters = Record<string, string>;

/** With no password. An @ after the host leaves it unclear where one ends, so nothing of such a URL is shown. */
export function describeUrl(url: string): string {
  const [, place] = /^[^:]+:\/\/(?:[^/?#]*@)?([^@?#]*)(?:[?#][^@]*)?$/.exec(url) ?? [];
  return `postgres://${place ?? '...'}`;
}

function hostsAndPorts(authority: string, { host, port }: Parameters): { host: string; port: string }[] {
  const written = authority.split(',').map((part) => /^(?:\[(.*)\]|([^:]*))(?::(.*))?$/.exec(part) ?? []);
  const listOr = (items: string[], variable = ''): string[] => (items.some(Boolean) ? items : variable.split(','));
  const writtenHosts = written.map(([, v6, name]) => decodeURIComponent(v6 ?? name ?? ''));
  const writtenPorts = written.map((match) => match[3] ?? '');
  const hosts = host ? host.split(',') : listOr(writtenHosts, process.env.PGHOST);
  const ports = port ? port.split(',') : listOr(writtenPorts, process.env.PGPORT);
  if (ports.some((each) => !/^\d{0,5}$/.test(each) || Number(each) > 65535))
    throw new Error('a port is not a number up to 65535 (in a password, write / as %2F, ? as %3F and # as %23)');
  if (ports.length > 1 && ports.length !== hosts.length)
    throw new Error(`it has ${hosts.length} hosts but ${ports.length} ports`);
  return hosts.map((name, i) => ({ host: name || 'localhost', port: ports[ports.length > 1 ? i : 0] || '5432' }));
}

/** The parameters for each way to connect that `sslmode` allows, in the order to try them. */
function tlsChoices(given: Parameters): Parameters[] {
  const { sslmode, sslrootcert, uselibpqcompat, ...rest } = given;
  const psqlRoots = join(homedir(), '.postgresql', 'root.crt');
  const roots = sslrootcert ?? (sslmode === 'verify-ca' && existsSync(psqlRoots) ? psqlRoots : 'system');
  const trusting = roots === 'system' ? rest : { ...rest, sslrootcert: roots };
  const plain = { ...rest, sslmode: 'disable' };
  const unverified = { ...rest, sslmode: 'no-verify' };
  const verified = { ...trusting, sslmode: 'verify-full' };
  // Anyone can get a certificate from the system's authorities, so with those the name is always checked.
  const chainOnly = { ...trusting, sslmode: 'verify-ca', uselibpqcompat: 'true' };
  const choices: Record<string, Parameters[]> = {
    disable: [plain],
    allow: [plain, roots === 'system' ? unverified : chainOnly],
    prefer: [roots === 'system' ? unverified : chainOnly, plain],
    'no-verify': [unverified],
    require: uselibpqcompat === 'true' ? [roots === 'system' ? unverified : chainOnly] : [verified],
    'verify-ca': [roots === 'system' ? verified : chainOnly],
    'verify-full': [verified],
  };
  if (sslmode === undefined) {
    // node-postgres's own ways to ask for TLS keep their meaning.
    if (sslrootcert || rest.sslcert || rest.sslkey) return [verified];
    return rest.ssl || rest.sslnegotiation === 'direct' ? [rest] : [unverified, plain];
  }
  if (!Object.hasOwn(choices, sslmode)) throw new Error(`sslmode must be one of ${Object.keys(choices).join(', ')}`);
  return choices[sslmode] as Parameters[];
}

/** Paths stay as they are: given a password with a bare %, node-postgres escapes the whole URL once more. */
function queryOf(parameters: Parameters): string {
  return String(new URLSearchParams(parameters)).replace(/%2F|%3A|%3D|%2C/g, decodeURIComponent);
}

/** The hosts of a URL, in order. No error shows any part of it. */
export function hostsOf(url: string): Host[] {
  const [, user = '', authority = '', path = '/', query = ''] = URL_PARTS.exec(url) ?? [];
  const fromVariables = Object.entries(VARIABLES).filter(([, variable]) => process.env[variable]);
  const written: Parameters = Object.fromEntries(new URLSearchParams(query));
  const all: Parameters = {
    ...Object.fromEntries(fromVariables.map(([name, variable]) => [name, process.env[variable] as string])),
    ...written,
  };
  // A variable must not undo node-postgres's ssl=true.
  if (written.ssl && !written.sslmode) delete all.sslmode;
  const { target_session_attrs: role = 'any', connect_timeout: timeout = '0', dbname, ...parameters } = all;
  if (!['any', 'read-write', 'primary'].includes(role))
    throw new Error('rsad needs the primary, so target_session_attrs must be read-write, primary or any');
  if (!/^\d{1,4}$/.test(timeout)) throw new Error('connect_timeout must be a number of seconds');
  const base = `postgres://${user}localhost${dbname ? `/${encodeURI(dbname)}` : path}`;
  return hostsAndPorts(authority, parameters).map((place) => {
    // As in psql, a Unix socket never has TLS.
    const choices = tlsChoices(place.host.startsWith('/') ? { ...parameters, sslmode: 'disable' } : parameters);
    return {
      urls: choices.map((choice) => `${base}?${queryOf({ ...choice, ...place })}`),
      connectMs: (Number(timeout) || CONNECT_SECONDS) * 1000,
    };
  });
}

/** What to add to an error about the database's certificate. */
export function certificateAdvice(url: string): string {
  const mode = /[?&]sslmode=([^&]*)/.exec(url)?.[1] ?? process.env.PGSSLMODE;
  const advice = "name the database's authority with sslrootcert=FILE";
  return mode === 'require'
    ? `unlike psql, rsad verifies the certificate under sslmode=require: ${advice}, or add uselibpqcompat=true for psql's meaning`
    : advice;
}
