// The keys and inputs of a run, the calls that it makes, and the checks of their results.
import {
  constants,
  createHash,
  createPublicKey,
  type KeyObject,
  publicEncrypt,
  randomBytes,
  verify,
} from 'node:crypto';
import type { RsadClient, RsaHandle } from '../../client/index.js';
import { constants as c } from '../../core/internal.js';
import type { BenchFlags, OperationName, Subject } from './types.js';

interface Key {
  rsa: RsaHandle;
  publicKey: KeyObject;
  signature: Buffer;
  ciphertext: Buffer;
}

/** Generating a thousand keys would take minutes. Copies are separate keys to every cache. */
const GENERATED_KEYS = 8;
const SET_UP_AT_ONCE = 16;
const MESSAGES = 64;
const MAX_SAMPLES = 400;

/** Calls `work` for each number below `count`, several at a time. */
export async function inParallel(count: number, work: (i: number) => Promise<unknown>): Promise<void> {
  let next = 0;
  const lanes = Array.from({ length: SET_UP_AT_ONCE }, async () => {
    while (next < count) {
      await work(next++).catch((error) => {
        next = count;
        throw error;
      });
    }
  });
  // All of them, so that nothing is made after the clean-up has begun.
  for (const lane of await Promise.allSettled(lanes)) if (lane.status === 'rejected') throw lane.reason;
}

/** The keys and calls of one method or engine under test, and a sample of results to check. */
export class Workload {
  readonly #clients: RsadClient[];
  readonly #flags: BenchFlags;
  readonly #subject: Subject;
  readonly #signal: AbortSignal;
  readonly #owned = new Set<RsaHandle>();
  readonly #keys: Key[] = [];
  readonly #mix: OperationName[];
  readonly #messages = Array.from({ length: MESSAGES }, () => randomBytes(32));
  readonly #digests = this.#messages.map((message) => createHash('sha256').update(message).digest());
  readonly #padding: number;
  /** Checked after the run, so that checking takes no CPU from it. */
  #samples: (() => boolean | Promise<boolean>)[] = [];
  #seen = 0;

  constructor(clients: RsadClient[], flags: BenchFlags, subject: Subject, signal: AbortSignal) {
    this.#clients = clients;
    this.#flags = flags;
    this.#subject = subject;
    this.#signal = signal;
    this.#padding = flags.padding === 'pkcs1' ? c.RSA_PKCS1_PADDING : c.RSA_PKCS1_OAEP_PADDING;
    // Spread out, not in blocks.
    const slots = flags.op.flatMap(([name, weight]) =>
      Array.from({ length: weight }, (_, i) => ({ name, at: (i + 0.5) / weight })),
    );
    this.#mix = slots.sort((a, b) => a.at - b.at).map(({ name }) => name);
  }

  get #client(): RsadClient {
    return this.#clients[0] as RsadClient;
  }

  async #generate(client: RsadClient): Promise<RsaHandle> {
    const { bits, primes } = this.#flags;
    const rsa = await client.RSA_new_method(this.#subject.engine ?? null);
    this.#owned.add(rsa);
    if (this.#subject.method) await client.RSA_set_method(rsa, this.#subject.method);
    await client.RSA_generate_multi_prime_key(rsa, bits, primes, null, null, { signal: this.#signal });
    return rsa;
  }

  async #free(rsa: RsaHandle): Promise<void> {
    this.#owned.delete(rsa);
    await this.#client.RSA_free(rsa);
  }

  #sign(client: RsadClient, rsa: RsaHandle, digest: Buffer): Promise<Buffer> {
    if (this.#flags.padding !== 'pss') return client.RSA_sign(c.NID_sha256, digest, rsa);
    return client.RSA_sign_pss_mgf1(rsa, digest, c.NID_sha256, null, c.RSA_PSS_SALTLEN_DIGEST);
  }

  #verify(client: RsadClient, { rsa, signature }: Key, digest: Buffer): Promise<boolean> {
    if (this.#flags.padding !== 'pss') return client.RSA_verify(c.NID_sha256, digest, signature, rsa);
    return client.RSA_verify_pss_mgf1(rsa, digest, c.NID_sha256, null, c.RSA_PSS_SALTLEN_DIGEST, signature);
  }

  #isSignature({ publicKey }: Key, message: Buffer, signature: Buffer): boolean {
    const padding = this.#flags.padding === 'pss' ? constants.RSA_PKCS1_PSS_PADDING : constants.RSA_PKCS1_PADDING;
    return verify('sha256', message, { key: publicKey, padding }, signature);
  }

  async prepare(): Promise<void> {
    const { keys } = this.#flags;
    const [message, digest] = [this.#messages[0] as Buffer, this.#digests[0] as Buffer];
    const add = async (): Promise<void> => {
      const rsa = await this.#generate(this.#client);
      const publicKey = createPublicKey(await this.#client.PEM_write_bio_RSA_PUBKEY(rsa));
      const signature = this.#mix.includes('verify') ? await this.#sign(this.#client, rsa, digest) : Buffer.alloc(0);
      this.#keys.push({
        rsa,
        publicKey,
        signature,
        ciphertext: publicEncrypt({ key: publicKey, padding: this.#padding }, message),
      });
    };
    await inParallel(Math.min(keys, GENERATED_KEYS), add);
    // A key in hardware cannot be copied, and a plugin may keep something for each key that it generates.
    const { engine, method } = this.#subject;
    const copyable =
      (!engine || engine === 'openssl' || engine === 'multibuffer') &&
      !method &&
      (await this.#client.RSA_get0_key((this.#keys[0] as Key).rsa)).d !== null;
    await inParallel(keys - this.#keys.length, async (i) => {
      this.#signal.throwIfAborted();
      if (!copyable) return add();
      const original = this.#keys[i % GENERATED_KEYS] as Key;
      const rsa = await (engine
        ? this.#client.EVP_PKEY_dup(original.rsa)
        : this.#client.RSAPrivateKey_dup(original.rsa));
      this.#owned.add(rsa);
      this.#keys.push({ ...original, rsa });
    });
    // Workers parse a key at its first use, which a short warm-up would not finish for many keys.
    if (keys > GENERATED_KEYS)
      for (let pass = 0; pass < 3; pass++)
        await inParallel(keys, (i) => this.#sign(this.#client, (this.#keys[i] as Key).rsa, digest));
  }

  /** Keeps an even sample of all the results (reservoir sampling). */
  #sample(check: () => boolean | Promise<boolean>): void {
    const slot = this.#seen < MAX_SAMPLES ? this.#seen : Math.floor(Math.random() * (this.#seen + 1));
    this.#seen++;
    if (slot < MAX_SAMPLES) this.#samples[slot] = check;
  }

  /** Makes call number `n`. */
  async call(n: number): Promise<void> {
    const client = this.#clients[n % this.#clients.length] as RsadClient;
    const key = this.#keys[Math.floor(Math.random() * this.#keys.length)] as Key;
    const [message, digest] = [this.#messages[n % MESSAGES] as Buffer, this.#digests[n % MESSAGES] as Buffer];
    switch (this.#mix[n % this.#mix.length]) {
      case 'sign': {
        const signature = await this.#sign(client, key.rsa, digest);
        return this.#sample(() => this.#isSignature(key, message, signature));
      }
      case 'jwt': {
        const pss = this.#flags.padding === 'pss';
        const claims = { iss: 'https://issuer.example', sub: `user-${n}`, aud: 'bench', scope: 'read write' };
        const jwt = await client.signJwt(key.rsa, claims, { alg: pss ? 'PS256' : 'RS256', expiresInSeconds: 300 });
        return this.#sample(() => {
          const end = jwt.lastIndexOf('.');
          return this.#isSignature(key, Buffer.from(jwt.slice(0, end)), Buffer.from(jwt.slice(end + 1), 'base64url'));
        });
      }
      case 'verify': {
        const valid = await this.#verify(client, key, this.#digests[0] as Buffer);
        return this.#sample(async () => valid && !(await this.#verify(client, key, this.#digests[1] as Buffer)));
      }
      case 'encrypt': {
        const ciphertext = await client.RSA_public_encrypt(message, key.rsa, this.#padding);
        return this.#sample(async () =>
          message.equals(await client.RSA_private_decrypt(ciphertext, key.rsa, this.#padding)),
        );
      }
      case 'decrypt': {
        const plain = await client.RSA_private_decrypt(key.ciphertext, key.rsa, this.#padding);
        return this.#sample(() => plain.equals(this.#messages[0] as Buffer));
      }
      default: {
        const rsa = await this.#generate(client);
        const bits = await client.RSA_bits(rsa);
        await this.#free(rsa);
        return this.#sample(() => bits === this.#flags.bits);
      }
    }
  }

  async checkSamples(): Promise<{ checked: number; wrong: number }> {
    const samples = this.#samples;
    [this.#samples, this.#seen] = [[], 0];
    let [checked, wrong] = [0, 0];
    await inParallel(samples.length, async (i) => {
      try {
        const isRight = await samples[i]?.();
        if (!isRight) wrong++;
        checked++;
      } catch (error) {
        // Any other failure says nothing about the result.
        if ((error as { code?: string }).code === 'RSA_R_OAEP_DECODING_ERROR')
          [checked, wrong] = [checked + 1, wrong + 1];
      }
    });
    return { checked, wrong };
  }

  /** A key that cannot be freed is collected when its lease ends. */
  async dispose(): Promise<void> {
    const owned = [...this.#owned];
    await inParallel(owned.length, (i) => this.#free(owned[i] as RsaHandle).catch(() => {}));
  }
}
