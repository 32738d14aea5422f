// Whether the time of a decryption shows what was wrong with its padding.
import { constants, generateKeyPairSync, publicEncrypt, randomBytes, randomInt } from 'node:crypto';
import type * as Core from '../../core/index.js';
import { addDifference, pairedDifference, type TimingClass } from './paired-timing.js';
import { built, type Table } from './tools.js';

const PAIRS = 20_000;
const CIPHERTEXTS = 2000;
/** The smallest key that a server takes, so that the exponentiation hides as little as it can. */
const BYTES = 128;
const OAEP_ROOM = BYTES - 42;
/** About what one more hash of the block would take. */
const PLANTED_MS = 0.001;

const many = (make: (i: number) => Buffer): Buffer[] => Array.from({ length: CIPHERTEXTS }, (_, i) => make(i));

/** `RSA_private_decrypt` on good and bad padding, with controls and planted leaks. */
export async function decryptionTiming(table: Table): Promise<void> {
  const core = await built<typeof Core>('core');
  const { privateKey, publicKey } = generateKeyPairSync('rsa', { modulusLength: 8 * BYTES });
  const rsa = core.readKey(privateKey.export({ type: 'pkcs8', format: 'der' }));
  const encrypt = (data: Buffer, padding: number): Buffer => publicEncrypt({ key: publicKey, padding }, data);
  const blockStarting = (byte: number) => (): Buffer =>
    encrypt(randomBytes(BYTES).fill(byte, 0, 1).fill(3, 1, 2), constants.RSA_NO_PADDING);

  const classOf =
    (padding: number, ciphertexts: Buffer[], extraMs = 0): TimingClass =>
    (sample) => {
      const ciphertext = Buffer.from(ciphertexts[sample % CIPHERTEXTS] as Buffer);
      core.ERR_clear_error();
      return () => {
        try {
          core.RSA_private_decrypt(ciphertext, rsa, padding);
        } catch {
          // Bad OAEP padding is meant to fail.
        }
        if (extraMs === 0) return;
        const until = performance.now() + extraMs;
        while (performance.now() < until);
      };
    };
  const compare = (name: string, padding: number, first: Buffer[], second: Buffer[], extraMs = 0): void => {
    const difference = pairedDifference(classOf(padding, first), classOf(padding, second, extraMs), PAIRS);
    addDifference(table, name, difference, extraMs > 0);
  };

  // Bad v1.5 padding gives a made-up message. Each good ciphertext gets a message of the same length as its partner's.
  const { RSA_PKCS1_PADDING: V15, RSA_PKCS1_OAEP_PADDING: OAEP } = core;
  const bad = many(blockStarting(0));
  const lengths = bad.map((ciphertext) => core.RSA_private_decrypt(ciphertext, rsa, V15).length);
  const good = (): Buffer[] => many((i) => encrypt(randomBytes(lengths[i] as number), V15));
  compare('v1.5, bad padding to good', V15, good(), bad);
  compare('v1.5, control', V15, good(), good());
  compare('v1.5, planted leak of 1 µs', V15, good(), bad, PLANTED_MS);

  // An OAEP failure is an error that the caller sees anyway. Manger's attack needs to tell one failure from another.
  const goodOaep = many(() => encrypt(randomBytes(randomInt(OAEP_ROOM + 1)), OAEP));
  const badOaep = pairedDifference(classOf(OAEP, goodOaep), classOf(OAEP, bad), PAIRS);
  table.add('OAEP, bad padding to good, which includes the error: difference, in ns', '', badOaep.meanNs);
  table.add('OAEP, bad padding to good, which includes the error: size of t', '', Math.abs(badOaep.t));
  compare('OAEP, a wrong first byte to a wrong hash', OAEP, bad, many(blockStarting(1)));
  compare('OAEP, control', OAEP, bad, many(blockStarting(0)));
  compare('OAEP, planted leak of 1 µs', OAEP, bad, many(blockStarting(1)), PLANTED_MS);
}
