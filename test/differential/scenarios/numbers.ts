// A key's numbers: setting, checking, generating, encoding and copying them.
import { RSA_NO_PADDING } from '../../../core/util/constants.js';
import { bytesOf, type Key, type Keys, numberOf } from '../keys.js';
import type { Random } from '../random.js';
import type { Parts, Script } from '../script.js';

const COMPONENTS = ['n', 'e', 'd', 'p', 'q', 'dmp1', 'dmq1', 'iqmp'] as const;

function inspect(s: Script, rsa: number) {
  for (const name of ['key', 'factors', 'crt_params', 'multi_prime_factors', 'multi_prime_crt_params']) {
    s.call(`RSA_get0_${name}`, rsa);
  }
  s.call('RSA_get_multi_prime_extra_count', rsa);
  s.call('RSA_get_version', rsa);
}

export function components(s: Script, random: Random) {
  const present = () => numberOf(random.bytes(random.below(20)));
  const value = () => (random.oneIn(3) ? null : present());
  for (let round = 0; round < 6; round++) {
    // libcrypto crashes on the size of a key with no n, and on extra primes with no p and q.
    let [hasN, hasFactors] = [false, false];
    const actions = [
      () => {
        hasN = s.call('RSA_set0_key', 0, value(), value(), value()).ok || hasN;
      },
      () => {
        hasFactors = s.call('RSA_set0_factors', 0, value(), value()).ok || hasFactors;
      },
      () => s.call('RSA_set0_crt_params', 0, value(), value(), value()),
      () => {
        const count = random.below(7);
        const triplets = Array.from({ length: 3 * count }, present);
        if (hasFactors) s.call('RSA_set0_multi_prime_params', 0, count, ...triplets);
      },
      () => hasN && s.call(random.pick(['RSA_bits', 'RSA_size']), 0),
      () => inspect(s, 0),
    ];
    s.call('RSA_new', 0);
    for (let i = 0; i < 20; i++) random.pick(actions)();
    s.call('RSA_free', 0);
  }
}

function damage(random: Random, key: Key, change: (value: bigint) => bigint): Key {
  const at = random.below(COMPONENTS.length + key.extra.length) - COMPONENTS.length;
  if (at >= 0) return { ...key, extra: key.extra.with(at, change(key.extra[at])) };
  const name = COMPONENTS.at(at);
  return { ...key, [name]: change(key[name]) };
}

export function damagedKeys(s: Script, random: Random, { usual, tooManyPrimes }: Keys) {
  const check = () => s.call('RSA_check_key', 0);
  const small = [usual[0], usual[3]];
  const change = (value: bigint) => random.pick([value + 1n, value + 2n, value * 3n, value * 3n, 1n]);
  s.withKey(tooManyPrimes, 'all', check);
  for (const parts of ['all', 'factors', 'no d', 'd', 'public'] as const) s.withKey(random.pick(small), parts, check);
  for (let i = 0; i < 12; i++) {
    let key = random.pick(small);
    for (let faults = 1 + random.below(3); faults > 0; faults--) key = damage(random, key, change);
    s.withKey(key, 'all', check);
  }
  // With one private number wrong, the others are still enough for a right result.
  for (let i = 0; i < 6; i++) {
    const sound = random.pick(small);
    const key = damage(random, sound, (value) => value + 2n);
    s.noting((key.n !== sound.n || key.e !== sound.e) && 'halves do not match', () =>
      s.withKey(key, 'all', () => s.call('RSA_private_encrypt', bytesOf(key.n / 3n, key.k), 0, RSA_NO_PADDING)),
    );
  }
}

export function generation(s: Script, random: Random, { usual }: Keys) {
  const generate = (bits: number, primes: number, e: bigint) =>
    primes === 2 && random.oneIn(2)
      ? s.call('RSA_generate_key_ex', 0, bits, e, random.below(2))
      : s.call('RSA_generate_multi_prime_key', 0, bits, primes, e, random.below(2));
  const onNewKey = (use: () => unknown) => {
    s.call('RSA_new', 0);
    use();
    s.call('RSA_free', 0);
  };

  onNewKey(() => {
    for (const [bits, most] of [
      [512, 2],
      [1023, 2],
      [1024, 3],
      [4095, 3],
      [4096, 4],
      [8191, 4],
      [8192, 5],
    ]) {
      generate(bits, random.pick([most + 1, most + 1, 1, 0, -1]), random.pick([3n, 65537n, 4n]));
    }
    for (const bits of [511, 0, -1]) generate(bits, random.pick([1, 2, 3]), random.pick([3n, 4n]));
    for (const e of [0n, 1n, 2n, 65536n]) generate(random.pick([512, 1024]), 2, e);
  });
  const [bits, primes] = random.pick([
    [512, 2],
    [513, 2],
    [767, 2],
    [1024, 3],
  ]);
  onNewKey(() => {
    generate(bits, primes, random.pick([3n, 65537n]));
    for (const name of ['RSA_bits', 'RSA_get_multi_prime_extra_count', 'RSA_check_key']) s.call(name, 0);
  });
  onNewKey(() => s.withFault('progress', () => s.call('RSA_generate_key_ex', 0, 512, 3n, 1)));
  onNewKey(() => s.noting('e of 257 bits', () => s.call('RSA_generate_key_ex', 0, 512, 2n ** 256n + 1n, 0)));
  s.withKey(usual[3], 'all', () => {
    generate(512, 2, 65537n);
    s.noting('generated over three primes', () => s.call('RSA_get_version', 0));
  });

  for (const filled of [['keygen'], ['multi_prime_keygen'], ['keygen', 'multi_prime_keygen']]) {
    s.call('RSA_meth_dup', 1, 0);
    for (const slot of filled) s.call('set_slot', 1, slot, 1);
    s.call('RSA_set_default_method', 1);
    onNewKey(() => {
      const any = () =>
        generate(random.pick([-1, 8, 2048, 99999]), random.pick([2, 2, 2, 3, 9]), random.pick([0n, 3n]));
      for (let i = 0; i < 8; i++) any();
      s.withFault(random.pick(filled), any);
    });
  }
}

export function encodings(s: Script, random: Random, { usual, tooManyPrimes }: Keys) {
  function keep(name: string, source: Buffer | number) {
    if (!s.call(name, 1, source).ok) return;
    inspect(s, 1);
    s.call('RSA_free', 1);
  }

  for (const key of [...usual, tooManyPrimes]) {
    s.withKey(key, 'all', () => {
      for (const name of ['RSAPublicKey_dup', 'RSAPrivateKey_dup', 'EVP_PKEY_dup']) keep(name, 0);
      for (const form of ['RSAPrivateKey', 'RSAPublicKey', 'RSA_PUBKEY']) {
        const der = s.call(`i2d_${form}`, 0).value;
        keep(`d2i_${form}`, der);
        s.noting('trailing bytes', () => s.call(`d2i_${form}`, 1, Buffer.concat([der, random.bytes(3)])));
        s.noting('cut short', () => s.call(`d2i_${form}`, 1, der.subarray(0, random.below(der.length))));
      }
    });
  }
  for (const parts of ['public', 'd', 'factors', 'no d'] satisfies Parts[]) {
    s.withKey(usual[0], parts, () => {
      keep('EVP_PKEY_dup', 0);
      s.call('i2d_RSAPublicKey', 0);
      s.noting(parts === 'public' ? 'public key' : 'partial key', () => {
        s.call('i2d_RSAPrivateKey', 0);
        s.call('RSAPrivateKey_dup', 1, 0);
      });
    });
  }
  s.withKey({ ...usual[0], dmp1: 1n }, 'all', () => s.noting('wrong dmp1', () => s.call('i2d_RSAPrivateKey', 0)));
}
