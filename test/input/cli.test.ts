// The command line's forms of input, and its answers to ordinary mistakes.
import { constants, privateDecrypt, publicEncrypt, randomBytes, sign, verify } from 'node:crypto';
import { truncateSync } from 'node:fs';
import { CompactEncrypt, compactDecrypt, decodeJwt, decodeProtectedHeader, jwtVerify } from 'jose';
import { beforeAll, expect, it } from 'vitest';
import { decodeBlock } from '../../cli/operations/encodings.js';
import { nodeKey, openssl, sha256, tempFile } from '../support/files.js';
import { describeWith, OPENSSL, program } from '../support/requires.js';
import { CLI, run, serve, type TestServer } from '../support/server.js';

const known = nodeKey();
const message = Buffer.from('hello');
const file = tempFile('file', message);
const signature = sign('sha256', message, known.privateKey);
const PSS = { padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: 32 };
let server: TestServer;
let client;
beforeAll(async () => {
  server = await serve({ args: ['--min-key-bits', '1024'] });
  client = await server.connect();
  await client.importKey('k', known.pem, { usages: ['sign', 'decrypt', 'decrypt-pkcs1'], exportable: true });
});
const cli = (line, input?) => server.cli(line.split(' '), { input });
const failure = (status, words) => ({ status, stdout: '', stderr: expect.stringContaining(words) });

it('signs and verifies a ready digest, by algorithm, in hexadecimal and base64url', async () => {
  const digest = `--digest ${sha256(message).toString('hex')}`;
  expect((await cli(`sign k ${digest} --hex`)).stdout).toBe(`${signature.toString('hex')}\n`);
  const { stdout } = await cli(`sign k ${file} --alg PS256 --base64url`);
  expect(stdout).toMatch(/^[\w-]{342}\n$/);
  expect(verify('sha256', message, { key: known.publicKey, ...PSS }, Buffer.from(stdout, 'base64url'))).toBe(true);
  expect((await cli(`verify k ${digest} --alg PS256 -s -`, stdout)).status).toBe(0);
  expect((await cli(`verify k ${file} -s -`, signature.toString('hex'))).status).toBe(0);
});

it('reads a block in each form, and refuses text that has lost characters', () => {
  const block = Buffer.concat([Buffer.from('+AAA', 'base64'), randomBytes(253)]);
  const [hex, base64] = [block.toString('hex'), block.toString('base64')];
  const decode = (text, encoding?) => decodeBlock(Buffer.from(text, encoding), 'it', 256);
  const forms = [block, hex.toUpperCase(), `0x${hex}`, hex.replace(/..\B/g, '$&:'), `RSA-SHA2-256(a b)= ${hex}\n`];
  for (const form of [...forms, base64.replace(/.{64}/g, '$& '), block.toString('base64url')])
    expect(decode(form)).toEqual(block);
  expect(decode(`\ufeff${base64}\r\n`, 'utf16le')).toEqual(block);
  for (const text of [base64, base64.replaceAll('=', '')])
    expect(() => decode(text.replaceAll('+', ' '))).toThrow('turns "+" into a space');
  expect(() => decode(base64.slice(1))).toThrow('not whole');
  expect(() => decode(hex.slice(1))).toThrow('odd number');
});

it.each([
  [sign('sha256', message, { key: known.privateKey, ...PSS }), 'valid with --pss'],
  [sign('sha512', message, known.privateKey), 'try --hash sha512'],
  [sign('sha256', Buffer.from('other'), known.privateKey), 'of other data'],
  [signature.subarray(9), 'has 247 bytes'],
])('says what else a bad signature fits (%#)', async (bad, words) => {
  expect(await cli(`verify k ${file} -s -`, bad)).toMatchObject({ status: 1, stdout: expect.stringContaining(words) });
});

it('verifies and decrypts with a version that is 16 rotations old', async () => {
  const old = nodeKey(1024);
  await client.importKey('old', old.pem);
  for (let i = 0; i < 16; i++) await client.rotateKey('old');
  const verdict = await cli(`verify old ${file} -s - --json`, sign('sha256', message, old.privateKey));
  expect(JSON.parse(verdict.stdout)).toEqual({ key: 'old', valid: true, version: 1 });
  expect((await cli('decrypt old --alg RSA-OAEP', publicEncrypt(old.publicKey, message))).stdout).toBe('hello');
});

it('gives no noise for a PKCS #1 v1.5 ciphertext that has lost part of itself', async () => {
  let sealed;
  do sealed = publicEncrypt({ key: known.publicKey, padding: constants.RSA_PKCS1_PADDING }, message);
  while (sealed[0] !== 0 || !sealed.toString('base64').includes('+'));
  const decrypt = (input) => cli('decrypt k --padding pkcs1', input);
  expect((await decrypt(sealed.subarray(1).toString('base64'))).stdout).toBe('hello');
  expect(await decrypt(sealed.toString('base64').replace('+', ' '))).toMatchObject(failure(2, 'spaces'));
  expect(await decrypt(sealed.subarray(0, 254))).toMatchObject(failure(2, 'cut short'));
});

it('gives one hint for every OAEP failure', async () => {
  const { bytes } = await cli('encrypt k --alg RSA-OAEP', message);
  expect(privateDecrypt(known.privateKey, bytes)).toEqual(message);
  const wrongHash = await cli('decrypt k', bytes);
  expect(wrongHash).toMatchObject(failure(2, '--mgf1-hash sha1'));
  expect(await cli('decrypt k', Buffer.alloc(256, 1))).toEqual(wrongHash);
});

it('writes an envelope that jose opens, and opens one from jose', async () => {
  const content = randomBytes(3 * 2 ** 20);
  const { stdout: jwe } = await cli('encrypt k --envelope', content);
  const { plaintext, protectedHeader } = await compactDecrypt(jwe, known.privateKey);
  expect(sha256(plaintext)).toEqual(sha256(content));
  expect(protectedHeader).toEqual({ alg: 'RSA-OAEP-256', enc: 'A256GCM', kid: (await client.getKey('k')).kid });
  expect(sha256((await cli('decrypt k', jwe)).bytes)).toEqual(sha256(content));

  const theirs = await new CompactEncrypt(message)
    .setProtectedHeader({ alg: 'RSA-OAEP-512', enc: 'A256CBC-HS512' })
    .encrypt(known.publicKey);
  expect((await cli('decrypt k', `${theirs}\r\n`)).stdout).toBe('hello');
  const changed = (index) => {
    const parts = theirs.split('.');
    return cli('decrypt k', parts.with(index, `AAAAAAAA${parts[index].slice(8)}`).join('.'));
  };
  const [badKey, badContent] = [await changed(1), await changed(3)];
  expect(badKey).toMatchObject(failure(2, 'was changed'));
  expect(badContent).toEqual(badKey);
});

it('states the limit of an envelope', async () => {
  const large = tempFile('large', '');
  truncateSync(large, 256 * 2 ** 20 + 1);
  expect(await cli(`encrypt k ${large} --envelope`)).toMatchObject(failure(2, 'limit is 256 MiB'));
});

it('signs exactly the claims and header in its input', async () => {
  const claims = { name: 'José\u200b\ufeff' };
  const { stdout } = await cli(
    'jwt sign k --header kid=a=b --header x5t=c',
    Buffer.from(JSON.stringify(claims), 'utf16le'),
  );
  const { payload, protectedHeader } = await jwtVerify(stdout.trim(), known.publicKey);
  expect([payload, protectedHeader]).toEqual([claims, { alg: 'RS256', typ: 'JWT', kid: 'a=b', x5t: 'c' }]);
  const withFile = await cli(
    `jwt sign k --expires-in 1m --header-file ${tempFile('h', '{ "x5c": ["a"] }\n')}`,
    '{"iat":1}',
  );
  expect([decodeProtectedHeader(withFile.stdout).x5c, decodeJwt(withFile.stdout).exp]).toEqual([['a'], 61]);
  expect(await cli('jwt sign k', Buffer.from('{\n"name":"José"}', 'latin1'))).toMatchObject(
    failure(2, 'not UTF-8 (line 2, after "name")'),
  );
});

describeWith('with openssl', [OPENSSL], () => {
  it("signs a JWT with a PSS-only key's own algorithm", async () => {
    const limits = ['-pkeyopt', 'rsa_pss_keygen_md:sha384', '-pkeyopt', 'rsa_pss_keygen_mgf1_md:sha384'];
    await client.importKey('pss', openssl(['genpkey', '-algorithm', 'RSA-PSS', ...limits]));
    expect(decodeProtectedHeader((await cli('jwt sign pss', '{}')).stdout).alg).toBe('PS384');
  });

  it('asks for key usages', async () => {
    const { stdout } = await cli('key csr k --key-usage cRLSign --extended-key-usage clientAuth,codeSigning');
    expect(String(openssl(['req', '-noout', '-text'], stdout))).toMatch(
      /CRL Sign.*Client Authentication, Code Signing/s,
    );
  });

  it('exports under the very bytes of a passphrase in a legacy code page', async () => {
    const phrase = tempFile('phrase', Buffer.from('sésame\n', 'latin1'));
    const { stdout } = await cli(`key export k --passphrase-file ${phrase}`);
    expect(String(openssl(['pkey', '-passin', `file:${phrase}`], stdout))).toBe(known.pem);
  });
});

it.each([
  ['verify k FILE -s FILE', 'not whole hexadecimal'],
  ['verify k FILE -s -', 'is empty'],
  ['sign k --digest abcd', 'is 32 bytes, not 2'],
  ['sign k FILE --digest abcd', 'not both'],
  ['sign k --alg RS256 --pss', 'cannot be used with'],
  ['encrypt k --padding pkcs1 --hash sha1', 'has no hash'],
  ['encrypt k --envelope --alg RSA1_5', 'must be RSA-OAEP'],
])('refuses %s', async (line, words) => {
  expect(await cli(line.replaceAll('FILE', file))).toMatchObject(failure(2, words));
});

it('takes common flags before the command, and reports a usage error as JSON', async () => {
  expect(JSON.parse((await cli(`--json --address ${server.address} key show k`)).stdout).name).toBe('k');
  const { status, stderr } = await cli('key list --colour --json');
  expect([status, JSON.parse(stderr)]).toEqual([2, { error: { message: "unknown option '--colour'" } }]);
});

it('says when the address is the HTTP port', async () => {
  const result = await server.cli(['key', 'list', '--address', server.http], { env: { RSAD_TOKEN: server.token() } });
  expect(result).toMatchObject(failure(6, 'give the gRPC port'));
});

describeWith('on a terminal', [program('script', ['--version'], 'bsdutils')], () => {
  const onTerminal = (line) =>
    run('script', ['-qec', `${process.execPath} ${CLI} ${line}`, '/dev/null'], {
      env: { RSAD_DATA_DIR: server.dataDir },
    });

  it('never waits in silence', async () => {
    expect(await onTerminal(`key import ${file}`)).toMatchObject({
      status: 2,
      stdout: expect.stringContaining('import NAME'),
    });
    expect((await onTerminal('sign k')).stdout).toContain('Ctrl-D');
  });
});
