// BigInt arithmetic is not constant-time. Secrets come here when a key is made, checked or first used, and on
// each operation only for a method that replaces mod_exp or bn_mod_exp.

export function bitLength(value: bigint): number {
  if (value === 0n) return 0;
  const hex = value.toString(16);
  return (hex.length - 1) * 4 + (32 - Math.clz32(Number.parseInt(hex.charAt(0), 16)));
}

/** OS2IP (RFC 8017, 4.2). */
export function toBigInt(bytes: Uint8Array): bigint {
  return BigInt(`0x0${Buffer.from(bytes.buffer, bytes.byteOffset, bytes.byteLength).toString('hex')}`);
}

/** I2OSP (RFC 8017, 4.1). With no length, the fewest bytes that hold the value. */
export function toBytes(value: bigint, length: number = Math.ceil(bitLength(value) / 8)): Buffer {
  const bytes = Buffer.alloc(length);
  if (value !== 0n) bytes.write(value.toString(16).padStart(length * 2, '0'), 'hex');
  return bytes;
}

export function mod(a: bigint, m: bigint): bigint {
  const remainder = a % m;
  return remainder < 0n ? remainder + m : remainder;
}

export function gcd(first: bigint, second: bigint): bigint {
  let [a, b] = [first, second];
  while (b !== 0n) [a, b] = [b, a % b];
  return a;
}

export function product(values: readonly bigint[]): bigint {
  return values.reduce((all, value) => all * value, 1n);
}

/** Rounded down, by Newton's method. */
export function squareRoot(value: bigint): bigint {
  let root = 1n << BigInt(Math.ceil(bitLength(value) / 2));
  while (root * root > value) root = (root + value / root) / 2n;
  return root;
}

/** Carmichael's function of a product of distinct primes. */
export function lambda(primes: readonly bigint[]): bigint {
  return primes.reduce((all, prime) => (all / gcd(all, prime - 1n)) * (prime - 1n), 1n);
}

/** The inverse of a modulo m, or null if there is none. */
export function modInverse(a: bigint, m: bigint): bigint | null {
  let [r0, r1, t0, t1] = [m, mod(a, m), 0n, 1n];
  while (r1 !== 0n) {
    const quotient = r0 / r1;
    [r0, r1, t0, t1] = [r1, r0 - quotient * r1, t1, t0 - quotient * t1];
  }
  return r0 === 1n ? mod(t0, m) : null;
}

export function modPow(base: bigint, exponent: bigint, m: bigint): bigint {
  const reduced = mod(base, m);
  let result = 1n % m;
  for (const bit of exponent.toString(2)) {
    result = (result * result) % m;
    if (bit === '1') result = (result * reduced) % m;
  }
  return result;
}
