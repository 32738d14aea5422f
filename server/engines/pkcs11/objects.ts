// The keys in the token: making, finding and removing them.
import { randomBytes } from 'node:crypto';
import type * as Core from '../../../core/index.js';
import { rsaError, toBigInt, toBytes } from '../../../core/internal.js';
import { CKK, CKM, CKO, type Handle, returnValueOf, template } from './cryptoki.js';
import { isFault, Missing } from './faults.js';
import { adviceOn, PURPOSE_FLAGS, type Purposes, purposesOf } from './purposes.js';
import { putKey } from './put-key.js';
import type { Token } from './token.js';
import { formatUri, type KeyUri, parseUri } from './uri.js';
import { wholeKey } from './whole-key.js';

const GENERATE_MS = 600_000;
/** A key that a restart of the module did not find causes no other for this long: restarts disturb every key. */
const ABSENT_MS = 60_000;
const PRIVATE_RSA = { CLASS: CKO.PRIVATE_KEY, KEY_TYPE: CKK.RSA };
const GUARDED = { PRIVATE: true, SENSITIVE: true, EXTRACTABLE: false, UNWRAP: false };

export class Objects implements Core.KeyStorage {
  readonly #core: typeof Core;
  readonly #token: Token;
  readonly #storeId: () => string;
  /** `n` notices a key whose numbers were replaced. `temporary` marks a copy that lives in a session. */
  readonly #handles = new WeakMap<
    Core.RSA,
    { handle: Handle; generation: bigint; n: bigint | null; temporary: boolean }
  >();
  readonly #absentUntil = new WeakMap<Core.RSA, number>();

  constructor(core: typeof Core, token: Token, storeId: () => string) {
    this.#core = core;
    this.#token = token;
    this.#storeId = storeId;
  }

  /** The label says which store made a key, and when. That is how one left by a crash is found. */
  #newName(): { ID: Buffer; LABEL: Buffer } {
    return { ID: randomBytes(16), LABEL: Buffer.from(`rsad-${this.#storeId()}-${Math.floor(Date.now() / 1000)}`) };
  }

  /** When this store made the key, or null if it did not. */
  #madeAt(label: Buffer | undefined): number | null {
    const [, store, seconds] = /^rsad-(\w+)-(\d+)$/.exec(String(label)) ?? [];
    return store === this.#storeId() ? Number(seconds) * 1000 : null;
  }

  #search(session: Handle, { id, object }: KeyUri, kind: object = PRIVATE_RSA): Handle[] {
    return this.#token.find(
      session,
      template({ ...kind, ID: id?.length ? id : undefined, LABEL: object?.length ? object : undefined }),
    );
  }

  #number(session: Handle, object: Handle, name: 'MODULUS' | 'PUBLIC_EXPONENT'): bigint {
    return toBigInt(this.#token.attribute(session, object, name));
  }

  #bind(rsa: Core.RSA, session: Handle, key: Handle, publicKey: Handle = key): void {
    const attribute = (name: 'ID' | 'LABEL'): Buffer => this.#token.attribute(session, key, name);
    this.#core.RSA_set0_key(
      rsa,
      this.#number(session, key, 'MODULUS'),
      this.#number(session, publicKey, 'PUBLIC_EXPONENT'),
      null,
    );
    this.#core.setKeyReference(rsa, formatUri(attribute('ID'), attribute('LABEL')));
  }

  #purposes(rsa: Core.RSA): Purposes {
    return purposesOf(this.#core.RSA_test_flags(rsa, PURPOSE_FLAGS));
  }

  /** Such a key answers as if the login were lost, which would restart the module for every key. */
  #refuseAlwaysAuthenticate(session: Handle, key: Handle): void {
    try {
      if (!this.#token.attribute(session, key, 'ALWAYS_AUTHENTICATE')[0]) return;
    } catch (error) {
      // Older HSMs do not know the attribute.
      if (returnValueOf(error) && !isFault(error)) return;
      throw error;
    }
    throw rsaError(
      'RSA_R_RSA_OPERATIONS_NOT_SUPPORTED',
      'the key asks for the PIN at each use (CKA_ALWAYS_AUTHENTICATE), which a server cannot ask a person for; use a key without that attribute',
    );
  }

  generate(rsa: Core.RSA, bits: number, e: bigint): void {
    const purposes = this.#purposes(rsa);
    const name = this.#newName();
    const publicKey = template({
      ...name,
      TOKEN: true,
      PRIVATE: false,
      VERIFY: purposes.SIGN,
      ENCRYPT: purposes.DECRYPT,
      WRAP: false,
      MODULUS_BITS: bits,
      PUBLIC_EXPONENT: toBytes(e),
    });
    this.#token.use(
      (session) => {
        const pair = this.#token.api.C_GenerateKeyPair(
          session,
          { mechanism: CKM.RSA_KEY_PAIR_GEN },
          publicKey,
          template({ ...name, ...GUARDED, ...purposes, TOKEN: true }),
        );
        this.#bind(rsa, session, pair.privateKey, pair.publicKey);
      },
      { ms: GENERATE_MS, callerMayBeAtFault: true, advice: adviceOn(purposes) },
    );
  }

  #put(session: Handle, rsa: Core.RSA, placement: { TOKEN: boolean; ID?: Buffer; LABEL?: Buffer }): Handle {
    const whole = wholeKey(this.#core, rsa);
    if (!whole)
      throw new this.#core.RsaError('RSA_R_KEY_PRIME_NUM_INVALID', 'a PKCS #11 token holds only two-prime keys');
    const purposes = this.#purposes(rsa);
    const attributes = template({ ...PRIVATE_RSA, ...GUARDED, ...purposes, ...placement });
    return putKey(this.#token, session, whole, attributes, adviceOn(purposes));
  }

  take(rsa: Core.RSA): void {
    const placement = { ...this.#newName(), TOKEN: true };
    this.#token.use((session) => this.#bind(rsa, session, this.#put(session, rsa, placement)), {
      callerMayBeAtFault: true,
      advice: adviceOn(this.#purposes(rsa)),
    });
  }

  adopt(rsa: Core.RSA, text: string): void {
    const { RsaError } = this.#core;
    const uri = parseUri(text);
    const token = this.#token.describe();
    const other = Object.keys(uri.token).find((name) => uri.token[name] !== token[name]);
    if (other)
      throw new RsaError(
        'RSAD_R_KEY_NOT_FOUND',
        `the URI's ${other} is not that of the token "${this.#token.label}", which this server uses`,
      );
    this.#token.use((session) => {
      const [key, ...others] = this.#search(session, uri);
      if (!key) throw new RsaError('RSAD_R_KEY_NOT_FOUND', 'no RSA private key in the token matches the URI');
      if (others.length > 0)
        throw new RsaError(
          'ERR_R_PASSED_INVALID_ARGUMENT',
          `${others.length + 1} keys in the token match the URI; add its id`,
        );
      this.#refuseAlwaysAuthenticate(session, key);
      // Before PKCS #11 2.40, only the public key had to show e.
      const MODULUS = this.#token.attribute(session, key, 'MODULUS');
      this.#bind(rsa, session, key, this.#token.find(session, template({ CLASS: CKO.PUBLIC_KEY, MODULUS }))[0]);
    });
  }

  destroy(reference: string): void {
    const uri = parseUri(reference);
    if (this.#madeAt(uri.object) === null) return;
    this.#token.use((session) => {
      for (const object of this.#search(session, uri, { KEY_TYPE: CKK.RSA }))
        this.#token.api.C_DestroyObject(session, object);
    });
  }

  list(): { reference: string; createdAt: number }[] {
    const made = new Map<string, number>();
    this.#token.use(
      (session) => {
        for (const object of this.#token.find(session, template({ KEY_TYPE: CKK.RSA, TOKEN: true }))) {
          const label = this.#token.attribute(session, object, 'LABEL');
          const createdAt = this.#madeAt(label);
          if (createdAt !== null) made.set(formatUri(this.#token.attribute(session, object, 'ID'), label), createdAt);
        }
      },
      { ms: GENERATE_MS },
    );
    return [...made].map(([reference, createdAt]) => ({ reference, createdAt }));
  }

  /** A key whose numbers were set by hand has no reference. It runs in the token too, as a copy that is not stored. */
  handleOf(session: Handle, rsa: Core.RSA): Handle {
    const { generation } = this.#token;
    const { n } = this.#core.RSA_get0_key(rsa);
    const known = this.#handles.get(rsa);
    if (known?.generation === generation && known.n === n) return known.handle;
    const reference = this.#core.getKeyReference(rsa);
    const handle =
      reference === null
        ? this.#put(session, rsa, { TOKEN: false })
        : this.#search(session, parseUri(reference)).find((object) => this.#number(session, object, 'MODULUS') === n);
    if (!handle) {
      const missing = new Missing(`it does not have the key ${reference}`);
      if ((this.#absentUntil.get(rsa) ?? 0) > Date.now()) throw this.#token.giveUp(missing);
      missing.confirm = () => this.#absentUntil.set(rsa, Date.now() + ABSENT_MS);
      throw missing;
    }
    if (reference !== null) this.#refuseAlwaysAuthenticate(session, handle);
    this.#handles.set(rsa, { handle, generation, n, temporary: reference === null });
    return handle;
  }

  forget(rsa: Core.RSA): void {
    const known = this.#handles.get(rsa);
    this.#handles.delete(rsa);
    if (!known?.temporary) return;
    // In another generation the handle may be another object's.
    this.#token.use(
      (session) =>
        known.generation === this.#token.generation && this.#token.api.C_DestroyObject(session, known.handle),
    );
  }
}
