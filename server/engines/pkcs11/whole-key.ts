import type * as Core from '../../../core/index.js';

export type WholeKey = Record<'n' | 'e' | 'd' | 'p' | 'q' | 'dmp1' | 'dmq1' | 'iqmp', bigint>;

/** For the built-in engines: all of a two-prime key's numbers, by the public API alone. Null for a multi-prime key. */
export function wholeKey(core: typeof Core, rsa: Core.RSA): WholeKey | null {
  // Writing the key out and reading it back fills in what it lacks, and mends CRT values that are wrong.
  const der = core.i2d_RSAPrivateKey(rsa);
  const whole = core.d2i_RSAPrivateKey(der);
  try {
    if (core.RSA_get_multi_prime_extra_count(whole) > 0) return null;
    return {
      ...core.RSA_get0_key(whole),
      ...core.RSA_get0_factors(whole),
      ...core.RSA_get0_crt_params(whole),
    } as WholeKey;
  } finally {
    der.fill(0);
    core.RSA_free(whole);
  }
}
