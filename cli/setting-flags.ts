// Turns the server's table of settings into flags.
import { type Command, Option } from 'commander';
import { type Address, formatAddress } from '../proto/address.js';
import {
  flagOf,
  GROUPS,
  SETTINGS,
  type ServerOptions,
  type Setting,
  type SettingName,
  variableOf,
} from '../server/config/settings.js';
import { durationInWords } from '../server/config/words.js';
import { repeated } from './arguments.js';

function defaultInWords({ kind, fallback }: Setting<unknown>): string | null {
  if (typeof fallback === 'number' && kind.placeholder === 'time') return durationInWords(fallback);
  if (typeof fallback === 'number' || typeof fallback === 'string') return String(fallback);
  return fallback instanceof Object && 'port' in fallback ? formatAddress(fallback as Address) : null;
}

function optionOf(name: SettingName): Option {
  const setting: Setting<unknown> = SETTINGS[name];
  const { group, kind, help } = setting;
  const fallback = defaultInWords(setting);
  const option = new Option(
    kind.placeholder ? `${flagOf(name)} <${kind.placeholder}>` : flagOf(name),
    `${help}${fallback === null ? '' : ` (default: ${fallback})`} (env: ${variableOf(name)})`,
  ).helpGroup(`${GROUPS[group]}:`);
  return kind.repeatable ? option.argParser(repeated) : option;
}

/** Adds flags for settings. Returns the way to read them, each from its flag or else its variable. */
export function addSettings(command: Command, names: SettingName[]): () => ServerOptions {
  command.option('--config <file>', 'a JSON file of settings, which flags and variables override (env: RSAD_CONFIG)');
  for (const group of Object.keys(GROUPS)) {
    for (const name of names) {
      if (SETTINGS[name].group === group) command.addOption(optionOf(name));
    }
  }
  // Not commander's own reading of variables, which takes RSAD_ALLOW_INSECURE=false for true.
  return () =>
    Object.fromEntries(
      ['config', ...names].map((name) => [name, command.opts()[name] ?? (process.env[variableOf(name)] || undefined)]),
    );
}
