// Claims, headers and subjects, as jose and openssl read them back.
import { spawnSync } from 'node:child_process';
import fc from 'fast-check';
import { decodeJwt, EmbeddedJWK, jwtVerify } from 'jose';
import { beforeAll, expect, it } from 'vitest';
import { codeOf, nodeKey } from '../support/files.js';
import { describeWith, OPENSSL } from '../support/requires.js';
import { serve } from '../support/server.js';

const known = nodeKey();
const INVALID = 'ERR_R_PASSED_INVALID_ARGUMENT';
let client;
beforeAll(async () => {
  client = await (await serve()).connect();
  await client.importKey('k', known.pem);
});
const refusal = (words) => ({ code: INVALID, message: expect.stringContaining(words) });
const payloadOf = (jwt) => Buffer.from(jwt.split('.')[1], 'base64url').toString();
const orRefused = (call) => call.catch((error) => (error.code === INVALID ? null : Promise.reject(error)));

const cycle = {};
cycle.again = cycle;
it.each([
  [Promise.resolve({ sub: 'a' }), 'await'],
  [new Map([['sub', 'a']]), 'Map'],
  [Buffer.from('{}'), 'Uint8Array'],
  [{ user: { id: Promise.resolve(1) } }, '"user"'],
  [{ a: 1, roles: new Set(['a']) }, '"roles"'],
  [{ exp: Number.NaN }, '"exp"'],
  [{ exp: new Date() }, '"exp"'],
  [{ when: new Date('never') }, '"when"'],
  [{ list: [undefined] }, '"list"'],
  [{ nonce: Buffer.from('a') }, '"nonce"'],
  [{ sub: () => 'a' }, '"sub"'],
  [cycle, 'cycle'],
  ['{"a":"\ud800"}', 'surrogate'],
])('refuses claims that JSON would change (%#)', (claims, words) =>
  expect(client.signJwt('k', claims)).rejects.toMatchObject(refusal(words)),
);

it('keeps a bigint, and counts exp from a given iat', async () => {
  const claims = { id: 2n ** 64n, iat: 1000, at: new Date(0), absent: undefined };
  expect(payloadOf(await client.signJwt('k', claims, { expiresInSeconds: 60 }))).toBe(
    '{"id":18446744073709551616,"iat":1000,"at":"1970-01-01T00:00:00.000Z","exp":1060}',
  );
  expect(decodeJwt(await client.signJwt('k', '{"iat":5}', { expiresInSeconds: 1 }))).toEqual({ iat: 5, exp: 6 });
  for (const bad of [{ exp: 1 }, { iat: Date.now() }, { iat: '5' }])
    expect(await codeOf(client.signJwt('k', bad, { expiresInSeconds: 1 }))).toBe(INVALID);
});

it("signs the caller's header, also in many large JWTs at once", async () => {
  const header = { kid: 'mine', x5t: 'a', 'x5t#S256': 'b', x5c: ['A'.repeat(12_000)], 'https://example.com/tan': 1 };
  const jwts = await Promise.all(Array.from({ length: 200 }, () => client.signJwt('k', {}, { header, alg: 'PS256' })));
  expect((await jwtVerify(jwts[199], known.publicKey)).protectedHeader).toEqual({
    alg: 'PS256',
    typ: 'JWT',
    ...header,
  });

  const jwk = known.publicKey.export({ format: 'jwk' });
  const proof = await client.signJwt('k', {}, { header: { typ: 'dpop+jwt', jwk } });
  const { kid } = await client.getKey('k');
  expect((await jwtVerify(proof, EmbeddedJWK)).protectedHeader).toEqual({ alg: 'RS256', typ: 'dpop+jwt', kid, jwk });
  expect(await codeOf(client.signJwt('k', {}, { header: { a: 'a'.repeat(16_384) } }))).toBe('RSAD_R_INPUT_TOO_LARGE');
});

it.each([
  [{ alg: 'none' }, '"alg"'],
  ['{"\\u0061lg":"none"}', '"alg"'],
  [{ crit: ['exp'] }, '"crit"'],
  [{ b64: false }, '"b64"'],
  [{ jku: 'https://example.com' }, '"jku"'],
  [{ jwk: { kty: 'RSA', n: 'AQAB', e: 'AQAB' } }, '"jwk"'],
  [{ jwk: known.privateKey.export({ format: 'jwk' }) }, '"jwk"'],
  [{ kid: 7 }, '"kid"'],
  [{ x5c: 'one' }, '"x5c"'],
  [{ typ: 'other' }, '"typ"'],
  ['{"kid":"a","kid":"b"}', '"kid"'],
])('refuses a header (%#)', (header, words) =>
  expect(client.signJwt('k', {}, { header, typ: 'JWT' })).rejects.toMatchObject(refusal(words)),
);

it('signs any claims so that jose reads back the same, or refuses them', async () => {
  const text = fc.string({ unit: 'binary', maxLength: 8 });
  const anything = fc.anything({
    key: text,
    stringUnit: 'binary',
    maxDepth: 3,
    withMap: true,
    withSet: true,
    withTypedArray: true,
    withSparseArray: true,
  });
  // JSON has one zero, and no property that is undefined.
  const comparable = (value) => {
    if (Array.isArray(value)) return Array.from(value, comparable);
    if (value?.constructor !== Object) return value === 0 ? 0 : value;
    const defined = Object.entries(value).filter(([, item]) => item !== undefined);
    return Object.fromEntries(defined.map(([name, item]) => [name, comparable(item)]));
  };
  const outcomes = { signed: 0, refused: 0 };
  const claimSets = fc.dictionary(text, fc.oneof(text, anything), { maxKeys: 3, noNullPrototype: true });
  const property = fc.asyncProperty(claimSets, async (claims) => {
    const jwt = await orRefused(client.signJwt('k', claims));
    outcomes[jwt ? 'signed' : 'refused']++;
    if (jwt) expect((await jwtVerify(jwt, known.publicKey)).payload).toEqual(comparable(claims));
  });
  await fc.assert(property, { seed: 15, numRuns: 400 });
  expect(Math.min(outcomes.signed, outcomes.refused)).toBeGreaterThan(50);
});

describeWith('a certificate request', [OPENSSL], () => {
  function read(input, ...flags) {
    const { stdout, stderr } = spawnSync('openssl', ['req', '-verify', '-noout', ...flags], {
      input,
      encoding: 'utf8',
    });
    expect(stderr).toContain('verify OK');
    return stdout;
  }
  /** In the certificate's own order, a line for each level, with nothing escaped. */
  const levelsOf = (csr) =>
    read(csr, '-subject', '-nameopt', 'sep_multiline,utf8,sname')
      .split('\n')
      .slice(1, -1)
      .map((line) => line.slice(4));

  it.each([
    ['CN=a,O=Acme,C=US', ['C=US', 'O=Acme', 'CN=a']],
    ['C=US, O=Acme, CN=a', ['C=US', 'O=Acme', 'CN=a']],
    ['CN=a, O="Acme, Inc", DC=example, DC=com', ['DC=com', 'DC=example', 'O=Acme, Inc', 'CN=a']],
    ['CN=Jos\\C3\\A9', ['CN=José']],
    ['/CN=a+UID=7', ['CN=a + UID=7']],
    ['/O=C++/emailAddress=a+b@example.com', ['O=C++', 'emailAddress=a+b@example.com']],
    [
      '/title=Dr/2.5.4.97=PSDGB-FCA-1/2.25.329800735698586629295641978511506172918=x',
      ['title=Dr', 'organizationIdentifier=PSDGB-FCA-1', '2.25.329800735698586629295641978511506172918=x'],
    ],
    [`/CN=${'é'.repeat(64)}`, [`CN=${'é'.repeat(64)}`]],
  ])('has the subject %s', async (subject, levels) =>
    expect(levelsOf(await client.createCsr('k', { subject }))).toEqual(levels),
  );

  it.each([
    ...[`/CN=${'a'.repeat(65)}`, 'DC=example,DC=com', 'CN=a;O=b', 'O=b/CN=a', '/CN=a\\', '/CN=a /O=b'].map(
      (subject) => ({ subject }),
    ),
    ...['CN=#0c0161', 'CN=\\E9', '/CN=Jos\ufffd', '/1.40=a', '/2.5.4.6=Narnia', '/OU=a'.repeat(65)].map((subject) => ({
      subject,
    })),
    ...[
      'DNS:bücher.example/x',
      'DNS:..',
      'DNS:-a.example',
      'DNS:a.*.example',
      `DNS:${'a'.repeat(64)}.example`,
      'email:@',
      'email:a@b@c',
      'URI:a:',
      'URI:https://a,DNS:b',
    ].map((name) => ({ altNames: [name] })),
    { keyUsages: ['sign'] },
    { extendedKeyUsages: ['1.2.'] },
  ])('refuses %j', async (options) =>
    expect(await codeOf(client.createCsr('k', { subject: '/CN=a', ...options }))).toBe(INVALID),
  );

  it('has key usages, extended key usages and addresses', async () => {
    const csr = await client.createCsr('k', {
      subject: '',
      altNames: ['IP:::', 'IP:1::', 'IP:::ffff:1.2.3.4', 'IP:1:2:3:4:5:6:7:8', 'email:a@bücher.example'],
      keyUsages: ['digitalSignature', 'keyEncipherment'],
      extendedKeyUsages: ['serverAuth', '1.2.3.4'],
    });
    const text = read(csr, '-text').replace(/\s+/g, ' ').replaceAll('IP Address:', '');
    expect(text).toContain(
      'Name: critical 0:0:0:0:0:0:0:0, 1:0:0:0:0:0:0:0, 0:0:0:0:0:FFFF:102:304, 1:2:3:4:5:6:7:8, email:a@xn--bcher-kva.example',
    );
    expect(text).toContain('Key Usage: critical Digital Signature, Key Encipherment');
    expect(text).toContain('Extended Key Usage: TLS Web Server Authentication, 1.2.3.4');
  });

  it('holds a hundred of the longest host names, and no more than 48 KiB', async () => {
    const altNames = Array(100).fill(`DNS:${`${'a'.repeat(62)}.`.repeat(4)}a`);
    expect(read(await client.createCsr('k', { subject: '/CN=a', altNames }), '-text').match(/DNS:/g)).toHaveLength(100);
    const tooLong = Array(100).fill(`URI:urn:${'a'.repeat(500)}`);
    expect(await codeOf(client.createCsr('k', { subject: '/CN=a', altNames: tooLong }))).toBe('RSAD_R_INPUT_TOO_LARGE');
  });

  it('has any subject as openssl reads it back, in either form, or is refused', async () => {
    const unit = fc.oneof(
      fc.constantFrom(...'ab1 ,+="\\/;#<>é'),
      fc.string({ unit: 'grapheme', minLength: 1, maxLength: 1 }),
    );
    const attributes = fc
      .subarray(['ST', 'L', 'O', 'OU', 'CN'], { minLength: 1 })
      .chain((names) =>
        fc.tuple(...names.map((name) => fc.tuple(fc.constant(name), fc.string({ unit, minLength: 1, maxLength: 8 })))),
      );
    const escaped = (pairs, special) => pairs.map(([name, value]) => `${name}=${value.replace(special, '\\$&')}`);
    const withSlashes = (pairs) => `/${escaped(pairs, /[/+\\]|^\s|\s$/g).join('/')}`;
    const withCommas = (pairs) =>
      escaped(pairs, /[,+"\\<>;]|^[\s#]|\s$/g)
        .reverse()
        .join();
    let signed = 0;
    const property = fc.asyncProperty(attributes, fc.constantFrom(withSlashes, withCommas), async (pairs, write) => {
      const csr = await orRefused(client.createCsr('k', { subject: write(pairs) }));
      if (!csr) return;
      signed++;
      expect(levelsOf(csr)).toEqual(pairs.map((pair) => pair.join('=')));
    });
    await fc.assert(property, { seed: 15, numRuns: 150 });
    expect(signed).toBeGreaterThan(100);
  });
});
