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
import type { RsadClient } from '../../client/index.js';
import { constants as c, messageOf } from '../../core/internal.js';
import { grpcTransport, type TestedKey, type Transport } from './transport.js';
import type { BenchFlags, OperationName, Subject } from './types.js';

interface Key extends TestedKey {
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
  readonly #transports: Transport[];
  readonly #owned = new Set<TestedKey>();
  readonly #keys: Key[] = [];
  readonly #mix: OperationName[];
  readonly #messages = Array.from({ length: MESSAGES }, () => randomBytes(32));
  readonly #digests = this.#messages.map((message) => createHash('sha256').update(message).digest());
  readonly #padding: number;
  /** Checked after the run, so that checking takes no CPU from it. */
  #samples: (() => boolean | Promise<boolean>)[] = [];
  #seen = 0;

  /** The clients make the keys. By default, the measured calls go through them too. */
  constructor(clients: RsadClient[], flags: BenchFlags, subject: Subject, signal: AbortSignal, transport?: Transport) {
    this.#clients = clients;
    this.#transports = transport ? [transport] : clients.map((client) => grpcTransport(client, flags));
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

  get #transport(): Transport {
    return this.#transports[0] as Transport;
  }

  async #generate(client: RsadClient): Promise<TestedKey> {
    if (this.#transport.needsNamedKeys) return this.#generateNamed(client);
    const { bits, primes } = this.#flags;
    const key = { rsa: await client.RSA_new_method(this.#subject.engine ?? null), name: '' };
    this.#owned.add(key);
    if (this.#subject.method) await client.RSA_set_method(key.rsa, this.#subject.method);
    await client.RSA_generate_multi_prime_key(key.rsa, bits, primes, null, null, { signal: this.#signal });
    return key;
  }

  /** With only the usages that the mix needs, so that a server's --one-purpose allows it. */
  async #generateNamed(client: RsadClient): Promise<TestedKey> {
    const { bits, primes, padding } = this.#flags;
    const decrypting = padding === 'pkcs1' ? 'decrypt-pkcs1' : 'decrypt';
    const usages = [...new Set(this.#mix.map((name) => (name.endsWith('crypt') ? decrypting : 'sign')))];
    const name = `rsad-bench-${randomBytes(8).toString('hex')}`;
    const key = { rsa: await client.createKey(name, { ...this.#subject, bits, primes, usages }), name };
    this.#owned.add(key);
    return key;
  }

  async #free(key: TestedKey): Promise<void> {
    this.#owned.delete(key);
    if (!key.name) return this.#client.RSA_free(key.rsa);
    // Only an admin may skip the waiting period.
    await this.#client.deleteKey(key.name, { waitSeconds: 0 }).catch(() => this.#client.deleteKey(key.name));
  }

  #isSignature({ publicKey }: Key, message: Buffer, signature: Buffer): boolean {
    const padding = this.#flags.padding === 'pss' ? constants.RSA_PKCS1_PSS_PADDING : constants.RSA_PKCS1_PADDING;
    return verify('sha256', message, { key: publicKey, padding }, signature);
  }

  async prepare(): Promise<void> {
    const { keys } = this.#flags;
    const transport = this.#transport;
    const [message, digest] = [this.#messages[0] as Buffer, this.#digests[0] as Buffer];
    const add = async (): Promise<void> => {
      const key = await this.#generate(this.#client);
      const publicKey = createPublicKey(await this.#client.PEM_write_bio_RSA_PUBKEY(key.rsa));
      const signature = this.#mix.includes('verify') ? await transport.sign(key, digest) : Buffer.alloc(0);
      this.#keys.push({
        ...key,
        publicKey,
        signature,
        ciphertext: publicEncrypt({ key: publicKey, padding: this.#padding, oaepHash: transport.oaepHash }, message),
      });
    };
    await inParallel(Math.min(keys, GENERATED_KEYS), add);
    // A key in hardware cannot be copied, and a plugin may keep something for each key that it generates.
    const { engine, method } = this.#subject;
    const copyable =
      (!engine || engine === 'openssl' || engine === 'multibuffer') &&
      !method &&
      !transport.needsNamedKeys &&
      (await this.#client.RSA_get0_key((this.#keys[0] as Key).rsa)).d !== null;
    await inParallel(keys - this.#keys.length, async (i) => {
      this.#signal.throwIfAborted();
      if (!copyable) return add();
      const original = this.#keys[i % GENERATED_KEYS] as Key;
      const rsa = await (engine
        ? this.#client.EVP_PKEY_dup(original.rsa)
        : this.#client.RSAPrivateKey_dup(original.rsa));
      const copy = { ...original, rsa };
      this.#owned.add(copy);
      this.#keys.push(copy);
    });
    // Workers parse a key at its first use, which a short warm-up would not finish for many keys.
    const signs = !transport.needsNamedKeys || this.#mix.some((name) => !name.endsWith('crypt'));
    const use = (key: Key): Promise<Buffer> =>
      signs ? transport.sign(key, digest) : transport.decrypt(key, key.ciphertext);
    if (keys > GENERATED_KEYS)
      for (let pass = 0; pass < 3; pass++) await inParallel(keys, (i) => use(this.#keys[i] as Key));
    // A wrong address then gives its own error, and not a run of failed calls.
    else if (transport.needsNamedKeys) await use(this.#keys[0] as Key);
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
    const transport = this.#transports[n % this.#transports.length] as Transport;
    const key = this.#keys[Math.floor(Math.random() * this.#keys.length)] as Key;
    const [message, digest] = [this.#messages[n % MESSAGES] as Buffer, this.#digests[n % MESSAGES] as Buffer];
    switch (this.#mix[n % this.#mix.length]) {
      case 'sign': {
        const signature = await transport.sign(key, digest);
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
        const valid = await transport.verify(key, this.#digests[0] as Buffer, key.signature);
        return this.#sample(
          async () => valid && !(await transport.verify(key, this.#digests[1] as Buffer, key.signature)),
        );
      }
      case 'encrypt': {
        const ciphertext = await transport.encrypt(key, message);
        return this.#sample(async () => message.equals(await transport.decrypt(key, ciphertext)));
      }
      case 'decrypt': {
        const plain = await transport.decrypt(key, key.ciphertext);
        return this.#sample(() => plain.equals(this.#messages[0] as Buffer));
      }
      default: {
        const made = await this.#generate(client);
        const bits = await client.RSA_bits(made.rsa);
        await this.#free(made);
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
        if (/oaep decoding error/i.test(messageOf(error))) [checked, wrong] = [checked + 1, wrong + 1];
      }
    });
    return { checked, wrong };
  }

  /** A scratch key that cannot be freed is collected when its lease ends. */
  async dispose(): Promise<void> {
    const owned = [...this.#owned];
    await inParallel(owned.length, (i) => this.#free(owned[i] as TestedKey).catch(() => {}));
  }
}
