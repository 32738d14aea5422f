import { checkPrimeSync, generatePrimeSync } from 'node:crypto';
import { expect, it } from 'vitest';
import { bitLength, toBigInt } from '../../core/util/bignum.js';
import { opensslTester, passesRound, passesRounds } from '../../core/util/miller-rabin.js';
import { hasSmallFactor, randomCandidates } from '../../core/util/primes.js';

it.each([3n, 5n, 9n, 257n])('passes a prime that is %i modulo 512', (rem) => {
  expect(passesRounds(generatePrimeSync(1024, { bigint: true, add: 512n, rem }), 20)).toBe(true);
});

it('fails a Carmichael number, which passes the Fermat test to every base', () => {
  // Chernick's form.
  let k = 2n ** 60n;
  const factors = () => [6n * k + 1n, 12n * k + 1n, 18n * k + 1n];
  while (!factors().every((factor) => checkPrimeSync(factor))) k++;
  expect(
    passesRounds(
      factors().reduce((a, b) => a * b),
      40,
    ),
  ).toBe(false);
});

it('fails a number whose predecessor is a power of two', () => {
  expect(passesRound(2n ** 1024n + 1n)).toBe(false);
});

it.each([512, 1024])('screens candidates of %i bits as node:crypto does', (bits) => {
  const tester = opensslTester(bits);
  const candidates = [
    ...tester.sieve(randomCandidates(200, bits, 2), bits / 8),
    generatePrimeSync(bits, { bigint: true }),
  ];
  expect(tester.screen(candidates)).toEqual(candidates.map((candidate) => checkPrimeSync(candidate)));
});

it('finds every small factor, and none in a prime', () => {
  const prime = generatePrimeSync(1024, { bigint: true });
  for (let factor = 3n; factor < 2n ** 14n; factor += 2n)
    if (!hasSmallFactor(prime * factor)) expect.fail(String(factor));
  expect(hasSmallFactor(prime)).toBe(false);
});

it.each([681, 682, 683, 687, 688])('draws odd candidates of exactly %i bits that begin with three ones', (bits) => {
  const candidates = randomCandidates(20, bits, 3);
  for (let at = 0, bytes = Math.ceil(bits / 8); at < candidates.length; at += bytes) {
    const value = toBigInt(candidates.subarray(at, at + bytes));
    expect([bitLength(value), value >> BigInt(bits - 3), value % 2n]).toEqual([bits, 7n, 1n]);
  }
});
