// The four raw operations and signatures, on the built-in method and through replaced slots.
import * as c from '../../../core/util/constants.js';
import { bytesOf, type Key, type Keys, numberOf, power } from '../keys.js';
import type { Random } from '../random.js';
import type { Parts, Script } from '../script.js';

const { RSA_PKCS1_PADDING: PKCS1, RSA_NO_PADDING: NONE, RSA_PKCS1_OAEP_PADDING: OAEP, RSA_X931_PADDING: X931 } = c;
const UNKNOWN_PADDINGS = [0, 2, 6, 7, -1];
const NID_md4 = 257;

const DIGEST_SIZES = new Map([
  [c.NID_md5, 16],
  [c.NID_sha1, 20],
  [c.NID_md5_sha1, 36],
  [c.NID_ripemd160, 20],
  [c.NID_sha224, 28],
  [c.NID_sha256, 32],
  [c.NID_sha384, 48],
  [c.NID_sha512, 64],
  [c.NID_sha512_224, 28],
  [c.NID_sha512_256, 32],
  [c.NID_sha3_224, 28],
  [c.NID_sha3_256, 32],
  [c.NID_sha3_384, 48],
  [c.NID_sha3_512, 64],
]);

/** A block below n. */
const block = (random: Random, { n, k }: Key) => bytesOf(numberOf(random.bytes(k)) % n, k);

function message(random: Random, key: Key, padding: number) {
  const { k } = key;
  if (padding === NONE && !random.oneIn(4)) return block(random, key);
  const room = k - ({ [PKCS1]: 11, [OAEP]: 42, [X931]: 2 }[padding] ?? 0);
  return random.bytes(random.pick([0, 1, room - 1, room, room + 1, random.below(k), random.below(k)]));
}

/** A ciphertext or signature, made wrong. */
function spoil(random: Random, { n, k }: Key, good: Buffer) {
  return random.pick([
    random.flipBit(good),
    random.flipBit(good),
    good.subarray(1),
    Buffer.concat([Buffer.alloc(1), good]),
    bytesOf(n, k),
    bytesOf(n - 1n, k),
    Buffer.alloc(k),
    Buffer.alloc(k, 0xff),
    Buffer.alloc(0),
  ]);
}

/** A block that has a padding's shape, or just misses it. */
function nearlyPadded(random: Random, { k }: Key, padding: number, type: number) {
  const bytes = Buffer.alloc(k, padding === X931 ? 0xbb : 0xff);
  const end = Math.min(random.pick([2, 9, 10, 11, k - 3, k - 1]), k - 1);
  if (padding === X931) {
    bytes[0] = random.pick([0x6a, 0x6b, 0x6b]);
    bytes[Math.min(end, k - 3)] = 0xba;
    bytes[k - 1] = random.pick([0xcc, 0xcc, 0x0c]);
  } else {
    bytes.set([0, type]);
    if (!random.oneIn(6)) bytes[end] = 0;
  }
  if (random.oneIn(3)) bytes[random.pick([0, 1, 2, 5])] = random.pick([1, 2, 3]);
  return bytes;
}

function encryption(s: Script, random: Random, key: Key) {
  const padding = random.oneIn(8) ? random.pick([X931, ...UNKNOWN_PADDINGS]) : random.pick([PKCS1, OAEP, NONE]);
  const { value: ciphertext = block(random, key) } = s.call(
    'RSA_public_encrypt',
    message(random, key, padding),
    0,
    padding,
  );
  const decrypt = (input: Buffer) =>
    s.noting(padding === PKCS1 && 'PKCS1 padding', () => s.call('RSA_private_decrypt', input, 0, padding));
  decrypt(ciphertext);
  decrypt(spoil(random, key, ciphertext));
  if (padding === PKCS1) decrypt(bytesOf(power(numberOf(nearlyPadded(random, key, PKCS1, 2)), key.e, key.n), key.k));
}

function recovery(s: Script, random: Random, key: Key) {
  const padding = random.oneIn(8) ? random.pick([OAEP, ...UNKNOWN_PADDINGS]) : random.pick([PKCS1, X931, NONE]);
  const from = message(random, key, padding);
  const { value: signature = block(random, key) } = s.call('RSA_private_encrypt', from, 0, padding);
  s.noting(padding === X931 && [0, key.k - 3].includes(from.length) && 'X9.31 of 0 or k-3 bytes', () => {
    s.call('RSA_public_decrypt', signature, 0, padding);
    s.call('RSA_public_decrypt', spoil(random, key, signature), 0, padding);
  });
  const crafted = s.call('RSA_private_encrypt', nearlyPadded(random, key, padding, 1), 0, NONE);
  if (crafted.ok) s.call('RSA_public_decrypt', crafted.value, 0, padding);
}

function signing(s: Script, random: Random, key: Key, nid: number) {
  const digest = random.bytes(DIGEST_SIZES.get(nid));
  const { value: signature = block(random, key) } = s.call('RSA_sign', nid, digest, 0);
  s.call('RSA_verify', nid, digest, signature, 0);
  s.call('RSA_verify', nid, random.flipBit(digest), signature, 0);
  s.call('RSA_verify', nid, digest, spoil(random, key, signature), 0);
  const [other] = random.pick([...DIGEST_SIZES].filter(([, size]) => size === digest.length));
  s.call('RSA_verify', other, digest, signature, 0);
  return signature;
}

export function rawOperations(s: Script, random: Random, { usual, tiny }: Keys) {
  for (const key of [...usual, tiny]) {
    s.withKey(key, random.pick<Parts>(['all', 'all', 'no d', 'd']), () => {
      for (let i = 0; i < 12; i++) {
        s.noting(key === tiny && 'tiny key', () => {
          encryption(s, random, key);
          recovery(s, random, key);
        });
      }
    });
  }
  s.withKey(usual[0], 'public', () => {
    encryption(s, random, usual[0]);
    recovery(s, random, usual[0]);
  });
}

/** Public halves on both sides of each limit. They need no factors, so any odd number will do for n. */
export function limits(s: Script, random: Random, { usual }: Keys) {
  const odd = (bits: number) => BigInt.asUintN(bits, numberOf(random.bytes(bits))) | (1n << BigInt(bits - 1)) | 1n;
  const { n } = usual[0];
  const halves = [
    ...[0n, 1n, 4n, n - 2n, n, n + 2n].map((e) => [n, e]),
    ...[3072, 3073].flatMap((bits) => [64, 65].map((eBits) => [odd(bits), odd(eBits)])),
    ...[12, 16384, 16385].map((bits) => [odd(bits), 3n]),
    [n + 1n, 3n],
  ];
  for (const [n, e] of halves) {
    const key = { ...usual[0], n, e, k: Math.ceil(n.toString(2).length / 8) };
    s.withKey(key, 'public', () =>
      s.noting(n % 2n === 0n && 'even n', () => {
        s.call('RSA_public_encrypt', block(random, key), 0, NONE);
        s.call('RSA_public_decrypt', block(random, key), 0, NONE);
      }),
    );
  }
}

export function signatures(s: Script, random: Random, { usual }: Keys) {
  for (const key of usual) {
    s.withKey(key, 'all', () => {
      for (const nid of DIGEST_SIZES.keys()) signing(s, random, key, nid);
      const signature = signing(s, random, key, c.NID_sha256);
      const both = (nid: number, size: number) => {
        s.call('RSA_sign', nid, random.bytes(size), 0);
        s.call('RSA_verify', nid, random.bytes(size), signature, 0);
      };
      s.noting('wrong digest length', () =>
        both(random.pick([c.NID_sha256, c.NID_md5_sha1]), random.pick([0, 31, 33])),
      );
      s.noting('unknown NID', () => both(random.pick([0, 9999]), 32));
      s.noting('MD4', () => s.call('RSA_sign', NID_md4, random.bytes(16), 0));
    });
  }
}

const FAULTS = {
  pub_enc: 'RSA_public_encrypt',
  pub_dec: 'RSA_public_decrypt',
  priv_enc: 'RSA_private_encrypt',
  priv_dec: 'RSA_private_decrypt',
  mod_exp: 'RSA_private_encrypt',
  wrong_mod_exp: 'RSA_private_encrypt',
  bn_mod_exp: 'RSA_public_encrypt',
  wrong_bn_mod_exp: 'RSA_public_decrypt',
};

/** Which slots run, in which order and on what, over enough private operations to renew the blinding twice. */
export function slots(s: Script, random: Random, { usual }: Keys) {
  for (const parts of ['all', 'no d', 'd', 'factors', 'public', 'external'] as const) {
    const key = parts === 'all' || parts === 'no d' ? random.pick(usual) : usual[0];
    const traced = new Set([
      ...['pub_enc', 'pub_dec', 'priv_enc', 'priv_dec'].filter(() => random.oneIn(2)),
      ...['sign', 'verify'].filter(() => random.oneIn(4)),
      ...random.pick([['mod_exp'], ['bn_mod_exp'], ['mod_exp', 'bn_mod_exp']]),
      // The built-in mod_exp crashes on a key that is held outside.
      ...(parts === 'external' ? ['mod_exp'] : []),
    ]);
    s.call('RSA_meth_dup', 1, 0);
    for (const slot of traced) s.call('set_slot', 1, slot, 1);
    s.call('RSA_meth_set_flags', 1, parts === 'external' ? c.RSA_FLAG_EXT_PKEY : 0);
    s.call('RSA_set_default_method', 1);
    s.call('set_external_d', key.d);

    s.withKey(key, parts === 'external' ? 'public' : parts, () => {
      const unpadded = (name: string) => s.call(name, block(random, key), 0, NONE);
      const actions = [
        () => encryption(s, random, key),
        () => recovery(s, random, key),
        () => signing(s, random, key, c.NID_sha1),
        () => s.call('RSA_set_flags', 0, c.RSA_FLAG_NO_BLINDING),
        () => s.call('RSA_clear_flags', 0, c.RSA_FLAG_NO_BLINDING),
        () => s.call('RSA_blinding_on', 0),
        () => s.call('RSA_blinding_off', 0),
      ];
      const privately = () => unpadded(random.pick(['RSA_private_encrypt', 'RSA_private_decrypt']));
      for (let i = 0; i < 66; i++) privately();
      for (let i = 0; i < 12; i++) {
        random.pick(actions)();
        privately();
      }
      // Without d to redo the work, a wrong half crashes libcrypto.
      if (parts === 'all') s.withFault('wrong_half', privately);
      s.withFault('sign', () => s.call('RSA_sign', c.NID_sha1, random.bytes(20), 0));
      // Blinding is off from here, as core renews it after a wrong result.
      s.call('RSA_blinding_off', 0);
      for (const [fault, name] of Object.entries(FAULTS)) s.withFault(fault, () => unpadded(name));
    });
  }
  s.call('set_slot', 1, 'bn_mod_exp', 1);
  s.withKey(usual[0], 'all', () => s.noting('unused key', () => s.call('RSA_blinding_on', 0)));
}
