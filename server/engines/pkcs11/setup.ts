// The main thread's use of the token: the first login, and the master key.
import { randomBytes } from 'node:crypto';
import { existsSync } from 'node:fs';
import type { Settings } from '../../config/settings.js';
import type { MasterKey } from '../../store/master-key.js';
import { Sealer } from '../../store/sealer.js';
import { attempt, StartError } from '../../util/start-error.js';
import { CKK, CKM, CKO, type Handle, hasPkcs11js, INSTALL_HINT, pkcs11jsProblem, template } from './cryptoki.js';
import { Unusable } from './faults.js';
import { newSharedState, SharedState } from './shared-state.js';
import { Token, type TokenSetup } from './token.js';

const PREFIX = 'pkcs11:';
const PLACE = ['data key'];

/** One for each module and token, however many servers the process runs. */
const opened = new Map<string, { token: Token; setup: TokenSetup }>();

/** The HSM is away or sick, so a later start may work with nothing changed. */
class HsmAway extends StartError {
  override get isTemporary(): boolean {
    return true;
  }
}

function nameOf({ pkcs11Module, pkcs11Token, pkcs11PinFile }: Settings): string {
  return JSON.stringify([pkcs11Module, pkcs11Token, pkcs11PinFile]);
}

/** What the threads share about the configured token. Null until it is opened. */
export function sharedStateFor(settings: Settings): SharedState | null {
  const entry = opened.get(nameOf(settings));
  return entry ? new SharedState(entry.setup.state) : null;
}

/** As `token.use`, for work whose failure stops the start. */
function useAtStart<T>(token: Token, work: (session: Handle) => T): T {
  try {
    return token.use(work);
  } catch (error) {
    if (!(error instanceof Unusable)) throw error;
    const sentence = `${error.detail.replace(/^t/, 'T')}.`;
    throw error.mayPass ? new HsmAway(sentence) : new StartError(sentence);
  }
}

/** What to tell someone who asks for the engine on a server that does not have it. */
export function pkcs11Hint(): string {
  return `${hasPkcs11js() ? '' : `${INSTALL_HINT}, and `}start the server with --pkcs11-module, --pkcs11-token and --pkcs11-pin-file`;
}

/** Logs in, so that a wrong module, label or PIN stops the start. Null if no token is configured. */
export async function openToken(settings: Settings): Promise<{ token: Token; setup: TokenSetup } | null> {
  const { pkcs11Module: module, pkcs11Token: label, pkcs11PinFile: pinFile } = settings;
  if (!module || !label || !pinFile) return null;
  const problem = pkcs11jsProblem();
  if (problem) throw new StartError(`The pkcs11 engine needs the package pkcs11js, which ${problem}.`);
  if (!existsSync(pinFile)) throw new StartError(`The PIN file ${pinFile} does not exist.`);
  const name = nameOf(settings);
  const setup = { module, label, pinFile, state: newSharedState() };
  const entry = opened.get(name) ?? {
    setup,
    token: await attempt(`load the PKCS #11 module ${module}`, () => new Token(setup)),
  };
  opened.set(name, entry);
  useAtStart(entry.token, () => {});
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
      useAtStart(token, (session) => {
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
      useAtStart(token, (session) => {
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
