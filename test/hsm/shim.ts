// SoftHSM behind shim.c, which lists the ways in which it can misbehave.
import { execFileSync } from 'node:child_process';
import { readFileSync, rmSync, writeFileSync } from 'node:fs';
import { join } from 'node:path';
import { tempDir } from '../support/files.js';
import { program, ROOT } from '../support/requires.js';
import { MODULE, SOFTHSM, softToken } from '../support/softhsm.js';

export const SHIM = [...SOFTHSM, program('cc', ['--version'], 'gcc')];

export const CKR = {
  GENERAL_ERROR: 0x5,
  FUNCTION_FAILED: 0x6,
  DEVICE_ERROR: 0x30,
  ENCRYPTED_DATA_INVALID: 0x40,
  ENCRYPTED_DATA_LEN_RANGE: 0x41,
  TEMPLATE_INCONSISTENT: 0xd1,
  TOKEN_NOT_RECOGNIZED: 0xe1,
  VENDOR_DEFINED: 0x80000123,
};

let library: string | undefined;

function compile() {
  const output = join(tempDir(), 'shim.so');
  const flags = ['-Wall', '-shared', '-fPIC', `-DREAL_MODULE="${MODULE}"`];
  const headers = join(ROOT, 'node_modules/pkcs11js/includes/pkcs11');
  execFileSync('cc', [...flags, '-I', headers, '-o', output, join(ROOT, 'test/hsm/shim.c'), '-ldl']);
  return output;
}

/** A new, empty token, which behaves until `set` is called. */
export function shimmedToken() {
  library ??= compile();
  const [token, directory] = [softToken(), tempDir()];
  const calls = join(directory, 'calls');
  writeFileSync(calls, '');
  return {
    ...token,
    args: [...token.args, '--pkcs11-module', library],
    env: { ...token.env, SHIM_DIR: directory },
    set: (behaviour: string, value = 1) => writeFileSync(join(directory, behaviour), String(value)),
    clear: (behaviour: string) => rmSync(join(directory, behaviour), { force: true }),
    calls: (name: string) => readFileSync(calls, 'utf8').split(`${name}\n`).length - 1,
  };
}
