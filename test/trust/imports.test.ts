// Named keys that protect nothing are refused with the cause. Real keys are not.
import { checkPrimeSync, createPrivateKey, generateKeyPairSync, generatePrimeSync } from 'node:crypto';
import * as core from 'rsad/core';
import { beforeAll, expect, it } from 'vitest';
import { fromPrimes } from '../../core/key/material.js';
import { lambda, modInverse, toBytes } from '../../core/util/bignum.js';
import { codeOf, nodeKey, openssl, tempFile } from '../support/files.js';
import { describeWith, OPENSSL } from '../support/requires.js';
import { serve } from '../support/server.js';

const E = 65537n;
const text = (value: bigint) => toBytes(value).toString('base64url');
const publicJwk = (n: bigint, e = E) => JSON.stringify({ kty: 'RSA', n: text(n), e: text(e) });

function prime(bits: number) {
  const found = generatePrimeSync(bits, { bigint: true });
  return found % E === 1n ? prime(bits) : found;
}

function firstPrime(start: bigint, step: bigint, suits = (_: bigint) => true) {
  let candidate = start;
  while (candidate % E === 1n || !checkPrimeSync(candidate) || !suits(candidate)) candidate += step;
  return candidate;
}

function pemOf(primes: bigint[], e = E) {
  const { n, d, p, q, dmp1: dp, dmq1: dq, iqmp: qi } = fromPrimes(primes, e);
  const fields = Object.entries({ n, e, d, p, q, dp, dq, qi }).map(([name, value]) => [name, text(value)]);
  const key = createPrivateKey({ key: { kty: 'RSA', ...Object.fromEntries(fields) }, format: 'jwk' });
  return key.export({ type: 'pkcs1', format: 'pem' });
}

const [p, q] = [prime(600), prime(600)];
const next = firstPrime(p + 2n, 2n);
const smallD = firstPrime(2n ** 200n + 1n, 2n);
const SMOOTH = 2n ** 590n;

const WEAK = [
  ['n = 3 × prime', () => pemOf([prime(1100), 3n]), /small factor/],
  ['a prime of 100 bits', () => pemOf([prime(1100), prime(100)]), /fewer than 224 bits/],
  ['adjacent primes', () => pemOf([next, p]), /close together/],
  ['adjacent primes, public', () => publicJwk(next * p), /close together/],
  ['a square, public', () => publicJwk(p * p), /close together/],
  ['a cube, public', () => publicJwk(p ** 3n), /power of a prime/],
  ['a prime n, public', () => publicJwk(prime(1100)), /is prime/],
  ['d = 1', () => pemOf([p, q], lambda([p, q]) + 1n), /private exponent is small/],
  ['d = 1, public', () => publicJwk(p * q, lambda([p, q]) + 1n), /d were 1/],
  ['d of 200 bits', () => pemOf([p, q], modInverse(smallD, lambda([p, q]))), /private exponent is small/],
  ['a smooth p - 1', () => pemOf([firstPrime(SMOOTH + 1n, SMOOTH), q]), /Pollard/],
];

let server;
let admin;
beforeAll(async () => {
  server = await serve();
  admin = await server.connect();
});

it.each(WEAK)('refuses %s', async (_, file, cause) => {
  await expect(admin.importKey('weak', file())).rejects.toMatchObject({
    code: 'RSAD_R_WEAK_KEY',
    message: expect.stringMatching(cause),
  });
});

it('refuses a prime n with its d', async () => {
  const n = prime(1100);
  const jwk = { ...JSON.parse(publicJwk(n)), d: text(modInverse(E, n - 1n)) };
  await expect(admin.importKey('weak', JSON.stringify(jwk))).rejects.toThrow(/distinct primes|is prime/);
});

it('lets only an admin allow one, on the record; a scratch key and core take it as before', async () => {
  const pem = pemOf([next, p]);
  const creator = await server.connect({ token: (await admin.createToken('c', { allow: ['create:*'] })).token });
  expect(await codeOf(creator.importKey('legacy', pem, { allowWeak: true }))).toBe('RSAD_R_PERMISSION_DENIED');
  expect(await server.cli(['key', 'import', 'legacy', tempFile('k', pem), '--allow-weak'])).toMatchObject({
    status: 0,
  });
  expect(JSON.stringify((await admin.listAuditEvents()).events.at(-1))).toMatch(/allowedWeakness.*close together/);
  expect(await codeOf(creator.readKey(pem))).toBe('ok');
  expect(core.RSA_bits(core.readKey(Buffer.from(pem)))).toBeGreaterThan(1190);
});

it('refuses a composite factor that passes most trial signatures, even with the override', async () => {
  // Half of all bases pass a Fermat test of a(2a - 1).
  const a = firstPrime(2n ** 255n + 12345n, 2n, (value) => (2n * value) % E !== 2n && checkPrimeSync(2n * value - 1n));
  const pem = pemOf([prime(600), a * (2n * a - 1n)]);
  const codes = [];
  for (let i = 0; i < 12; i++) codes.push(await codeOf(admin.importKey('composite', pem, { allowWeak: true })));
  expect(codes).not.toContain('ok');
  expect(codes).toContain('RSA_R_Q_NOT_PRIME');
});

describeWith('real keys', [OPENSSL], () => {
  it('still import, with e = 3, three primes, or no private half', async () => {
    const three = generateKeyPairSync('rsa', { modulusLength: 2048, publicExponent: 3 }).privateKey;
    const files = [
      three.export({ type: 'pkcs8', format: 'pem' }),
      openssl(['genrsa', '-primes', '3', '1024']),
      nodeKey(1024).pem,
      nodeKey().publicPem,
    ];
    for (const [i, file] of files.entries()) expect(await codeOf(admin.importKey(`real-${i}`, file))).toBe('ok');
  });
});
