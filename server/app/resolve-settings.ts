import { dirname, join, resolve } from 'node:path';
import { decodeText, quote } from '../../core/internal.js';
import { isLoopback } from '../../proto/address.js';
import { cpuLimit } from '../config/cpu-limit.js';
import { expandHome, formatListenAddress } from '../config/kinds.js';
import {
  defaultDataDir,
  flagOf,
  type Given,
  SETTINGS,
  type ServerOptions,
  type SettingName,
  type Settings,
  STRICT,
} from '../config/settings.js';
import { readSmallFile } from '../util/files.js';
import { attempt, StartError } from '../util/start-error.js';

/** `data-dir` and `data_dir` are `dataDir` too. */
function nameOf(key: string): SettingName | undefined {
  const squash = (text: string): string => text.replace(/[-_\s]/g, '').toLowerCase();
  const names = Object.keys(SETTINGS) as SettingName[];
  return names.find((name) => squash(name) === squash(key)) ?? (key === 'plugins' ? 'plugin' : undefined);
}

function readValues(values: object, base: string, where: string): Partial<Given> {
  const given: Record<string, unknown> = {};
  for (const [key, value] of Object.entries(values)) {
    if (value === undefined || value === null) continue;
    const name = nameOf(key);
    if (!name) throw new StartError(`There is no setting named ${quote(key)}${where}.`);
    const { kind } = SETTINGS[name];
    given[name] = kind.read(value, base);
    // The value is not shown: it may be a secret that was put in the wrong place.
    if (given[name] === undefined)
      throw new StartError(`The setting ${flagOf(name)}${where} must be ${kind.expected}.`);
  }
  return given;
}

async function readConfig(path: string): Promise<Partial<Given>> {
  const text = decodeText(await attempt(`read the config file ${path}`, () => readSmallFile(path)));
  // Guessing a code page could name the wrong data directory, and so start an empty store.
  if (text.includes('\uFFFD'))
    throw new StartError(`The config file ${path} is not UTF-8 or UTF-16; save it as UTF-8.`);
  let values: unknown;
  try {
    values = JSON.parse(text);
  } catch (error) {
    const position = /position (\d+)/.exec(String(error))?.[1];
    const line = position ? ` at line ${text.slice(0, Number(position)).split('\n').length}` : '';
    throw new StartError(
      `The config file ${path} is not valid JSON${line} (it may have no comments or trailing commas).`,
    );
  }
  if (typeof values !== 'object' || values === null || Array.isArray(values)) {
    throw new StartError(`The config file ${path} must hold a JSON object.`);
  }
  return readValues(values, dirname(path), ` in ${path}`);
}

function checkTogether(settings: Settings): void {
  const { tlsCert, tlsKey, tlsClientCa, allowInsecure, minGenerateBits, maxGenerateBits } = settings;
  if (Boolean(tlsCert) !== Boolean(tlsKey)) throw new StartError('The settings --tls-cert and --tls-key go together.');
  if (tlsClientCa && !tlsCert) throw new StartError('The setting --tls-client-ca needs --tls-cert and --tls-key.');
  if (minGenerateBits > maxGenerateBits)
    throw new StartError('The setting --min-generate-bits is above --max-generate-bits.');
  if (settings.auditRequired && settings.auditLog === 'off')
    throw new StartError('The setting --audit-required needs an audit stream, and --audit-log is off.');
  const { pkcs11Module, pkcs11Token, pkcs11PinFile, pkcs11MasterKey } = settings;
  const forToken = [pkcs11Module, pkcs11Token, pkcs11PinFile];
  if ((pkcs11MasterKey || forToken.some(Boolean)) && !forToken.every(Boolean)) {
    throw new StartError('A token needs all of --pkcs11-module, --pkcs11-token and --pkcs11-pin-file.');
  }
  if (pkcs11MasterKey && settings.masterKeyFile)
    throw new StartError('Give --pkcs11-master-key or --master-key-file, not both.');
  if (tlsClientCa && 'path' in settings.listen)
    throw new StartError(
      'The setting --tls-client-ca needs a TCP address: on a Unix socket, callers use access tokens.',
    );
  const exposed = [settings.listen, settings.http, settings.transit].find(
    (place) => place && 'host' in place && !isLoopback(place.host),
  );
  if (exposed && !tlsCert && !allowInsecure) {
    throw new StartError(
      `The address ${formatListenAddress(exposed)} is not loopback, so it needs TLS (--tls-cert and --tls-key) or --allow-insecure.`,
    );
  }
}

export async function resolveSettings({ config, ...options }: ServerOptions): Promise<Settings> {
  const chosen = {
    ...(config ? await readConfig(resolve(expandHome(config))) : {}),
    ...readValues(options, process.cwd(), ''),
  };
  const given = {
    ...Object.fromEntries(Object.entries(SETTINGS).map(([name, { fallback }]) => [name, fallback])),
    ...(chosen.strict ? STRICT : {}),
    ...chosen,
  } as Given;
  const dataDir = given.dataDir ?? defaultDataDir();
  const grpcPort = 'port' in given.listen ? given.listen.port : 0;
  const settings: Settings = {
    ...given,
    dataDir,
    http: given.http ?? { host: '127.0.0.1', port: grpcPort && (grpcPort + 1) % 65536 },
    workers: given.workers ?? cpuLimit(),
    auditLog: given.auditLog ?? join(dataDir, 'audit.log'),
  };
  checkTogether(settings);
  return settings;
}
