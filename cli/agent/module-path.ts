import { existsSync } from 'node:fs';
import { createRequire } from 'node:module';
import { dirname, join } from 'node:path';
import { CliError, EXIT } from '../exit-codes.js';

/** Where the install put the PKCS #11 module. If there is none, throws a `CliError` that says how to get it. */
export function modulePath(): string {
  const native = join(dirname(createRequire(import.meta.url).resolve('rsad/package.json')), 'native');
  const path = join(native, 'build', 'rsad-pkcs11.so');
  if (existsSync(path)) return path;
  const cause =
    process.platform === 'linux'
      ? `was not built, as happens when the install finds no C compiler or its scripts are blocked. Install one, such as gcc, and run "node ${join(native, 'build.js')} pkcs11"`
      : 'is only for Linux';
  throw new CliError(`the PKCS #11 module ${cause}. The agent's ssh socket works without it`, EXIT.failed);
}
