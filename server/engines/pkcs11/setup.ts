// The main thread's use of the token: the first login, and the master key.
import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import type { Settings } from '../../config/settings.js';
import type { MasterKey } from '../../store/master-key.js';
import { Sealer } from '../../store/sealer.js';
import { attempt, inWords, StartError } from '../../util/start-error.js';
import { CKK, CKM, CKO, type Handle, hasPkcs11js, INSTALL_HINT, template } from './cryptoki.js';
import { newSharedState } from './shared-state.js';
import { Token, type TokenSetup } from './token.js';

const PREFIX = 'pkcs11:';
const PLACE = ['data key'];

/** One for each module and token, however many servers the process runs. */
const opened = new Map<string, { token: Token; setup: TokenSetup }>();

/** What to tell someone who asks for the engine on a server that does not have it. */
export function pkcs11Hint(): string {
  return `${hasPkcs11js() ? '' : `${INSTALL_HINT}, and `}start the server with --pkcs11-module, --pkcs11-token and --pkcs11-pin-file`;
}

/** Logs in, so that a wrong module, label or PIN stops the start. Null if no token is configured. */
export async function openToken({
  pkcs11Module: module,
  pkcs11Token: label,
  pkcs11PinFile: pinFile,
}: Settings): Promise<{ token: Token; setup: TokenSetup } | null> {
  if (!module || !label || !pinFile) return null;
  if (!hasPkcs11js()) throw new StartError(`The pkcs11 engine needs a package that is not installed; ${INSTALL_HINT}.`);
  if (!existsSync(pinFile)) throw new StartError(`The PIN file ${pinFile} does not exist.`);
  const name = JSON.stringify([module, label, pinFile]);
  const setup = { module, label, pinFile, state: newSharedState() };
  const entry = opened.get(name) ?? {
    setup,
    token: await attempt(`load the PKCS #11 module ${module}`, () => new Token(setup)),
  };
  opened.set(name, entry);
  try {
    entry.token.use(() => {});
  } catch (error) {
    throw new StartError(`${inWords(error).replace(/^[^:]*: t/, 'T')}.`);
  }
  return entry;
}

export function isWrappedByToken(wrapped: string): boolean {
  return wrapped.startsWith(PREFIX);
}

/**
 * A master key that never leaves the token. It encrypts a random key with AES-CBC, which every token has; that key
 * seals the data key, and so supplies the authentication that CBC lacks. The AES key is made when it first wraps.
 */
export async function masterKeyInToken(settings: Settings, label: string): Promise<MasterKey> {
  const token = (await openToken(settings))?.token;
  if (!token)
    throw new StartError('A master key in a token needs --pkcs11-module, --pkcs11-token and --pkcs11-pin-file.');
  const { api } = token;
  const name = { CLASS: CKO.SECRET_KEY, KEY_TYPE: CKK.AES, TOKEN: true, LABEL: label };
  const guarded = {
    VALUE_LEN: 32,
    PRIVATE: true,
    SENSITIVE: true,
    EXTRACTABLE: false,
    ENCRYPT: true,
    DECRYPT: true,
    WRAP: false,
    UNWRAP: false,
  };
  const run = (verb: 'Encrypt' | 'Decrypt', session: Handle, key: Handle, iv: Buffer, input: Buffer): Buffer => {
    api[`C_${verb}Init`](session, { mechanism: CKM.AES_CBC, parameter: iv }, key);
    return api[`C_${verb}`](session, input, Buffer.alloc(64));
  };
  return {
    description: `The master key "${label}" in the token`,
    wrap: (dataKey) =>
      token.use((session) => {
        const key =
          token.find(session, template(name))[0] ??
          api.C_GenerateKey(session, { mechanism: CKM.AES_KEY_GEN }, template({ ...name, ...guarded }));
        const [iv, secret] = [randomBytes(16), randomBytes(32)];
        return (
          PREFIX +
          Buffer.concat([
            iv,
            run('Encrypt', session, key, iv, secret),
            new Sealer(secret, 'master').seal(dataKey, PLACE),
          ]).toString('base64')
        );
      }),
    unwrap: (wrapped) =>
      token.use((session) => {
        const bytes = Buffer.from(wrapped.slice(PREFIX.length), 'base64');
        if (!isWrappedByToken(wrapped) || bytes.length < 48) return null;
        const secrets = token
          .find(session, template(name))
          .map((key) => run('Decrypt', session, key, bytes.subarray(0, 16), bytes.subarray(16, 48)));
        return (
          secrets.map((secret) => new Sealer(secret, 'master').open(bytes.subarray(48), PLACE)).find(Boolean) ?? null
        );
      }),
  };
}
