// What other languages send, and what a server that is older than the client does with it.
import { constants, privateDecrypt, publicEncrypt, verify } from 'node:crypto';
import { Client, credentials, Metadata, Server, ServerCredentials } from '@grpc/grpc-js';
import { afterAll, beforeAll, expect, it } from 'vitest';
import { digestOf, HASHES } from '../../core/util/hashes.js';
import { codeOf, nodeKey, sha256 } from '../support/files.js';
import { METHODS, rawClient } from '../support/raw.js';
import { serve, type TestServer } from '../support/server.js';

const known = nodeKey();
const message = Buffer.from('hello');
const key = { name: 'k' };
let server: TestServer;
let raw;
beforeAll(async () => {
  server = await serve();
  await (await server.connect()).importKey('k', known.pem, { usages: ['sign', 'decrypt', 'decrypt-pkcs1'] });
  raw = rawClient(server.address, server.token());
});

it.each(['RS256', 'RS384', 'RS512', 'PS256', 'PS384', 'PS512'])('signs and verifies with %s', async (algorithm) => {
  const hash = HASHES.find(({ name }) => name === `sha${algorithm.slice(2)}`);
  const pss = algorithm.startsWith('PS') && { padding: constants.RSA_PKCS1_PSS_PADDING, saltLength: hash.size };
  const request = { key, algorithm, digest: digestOf(hash, message) };
  for (const suffix of pss ? ['', 'Pss'] : ['']) {
    const { signature } = (await raw.call(`Sign${suffix}`, request)).reply;
    expect(verify(hash.name, message, { key: known.publicKey, ...pss }, signature)).toBe(true);
    expect((await raw.call(`Verify${suffix}`, { ...request, signature })).reply.valid).toBe(true);
  }
});

it.each([
  ['RSA-OAEP', 'sha1'],
  ['RSA-OAEP-256', 'sha256'],
  ['RSA-OAEP-384', 'sha384'],
  ['RSA-OAEP-512', 'sha512'],
])('encrypts with %s', async (algorithm, oaepHash) => {
  const { output } = (await raw.call('PublicEncrypt', { key, algorithm, input: message })).reply;
  expect(privateDecrypt({ key: known.privateKey, oaepHash }, output)).toEqual(message);
  expect((await raw.call('PrivateDecrypt', { key, algorithm, input: output })).reply.output).toEqual(message);
});

it('decrypts with RSA1_5', async () => {
  const input = publicEncrypt({ key: known.publicKey, padding: constants.RSA_PKCS1_PADDING }, message);
  expect((await raw.call('PrivateDecrypt', { key, algorithm: 'RSA1_5', input })).reply.output).toEqual(message);
});

it('refuses a wrong algorithm, or a field that disagrees with it, and no other operation of the batch', async () => {
  const request = { key, digest: sha256(message) };
  const operations = [
    { sign: { ...request, algorithm: 'RS256', hash: 672 } },
    { sign: { ...request, algorithm: 'RSA-OAEP' } },
    { sign: { ...request, algorithm: 'RS256', hash: 64 } },
    { signPss: { ...request, algorithm: 'RS256' } },
    { signPss: { ...request, algorithm: 'PS256', saltLength: 20 } },
    { publicEncrypt: { key, algorithm: 'RSA-OAEP-256', padding: 1 } },
  ];
  const { results } = (await raw.call('Batch', { operations })).reply;
  expect(results.map(({ failure }) => failure?.message)).toEqual([
    undefined,
    ...['one of RS256', 'hash must', 'PS256, PS384', 'salt_length must', 'padding must'].map((words) =>
      expect.stringContaining(words),
    ),
  ]);
});

it.each([
  ['{"sub":"a","sub":"b"}', '"sub"'],
  ['{"a":[{"x":"\\":{","\\u0078":2}]}', '"x"'],
  ['{"exp":"never"}', '"exp"'],
  ['{"a":1,\n}', 'syntax error on line 2'],
  ['{"nbf":null}', '"nbf"'],
  ['{"iat":1e999}', '"iat"'],
])('refuses the claims %s', async (claims, name) => {
  expect(await raw.call('SignJwt', { key, claims })).toMatchObject({ code: 3, details: expect.stringContaining(name) });
});

/** Sends a request's bytes to the real server. */
function send(path, bytes, done) {
  const client = new Client(server.address, credentials.createInsecure(), { 'grpc.enable_http_proxy': 0 });
  const metadata = new Metadata();
  metadata.set('authorization', `Bearer ${server.token()}`);
  client.makeUnaryRequest(path, Buffer.from, Buffer.from, bytes, metadata, (error, reply) => {
    client.close();
    done(error, reply);
  });
}

it('refuses claims that are not UTF-8, and signs a real U+FFFD', async () => {
  const { path, requestSerialize } = METHODS.SignJwt;
  const bytes = Buffer.from(requestSerialize({ key, claims: '{"name":"Jos?"}' }));
  bytes[bytes.indexOf('?')] = 0xe9;
  expect(await new Promise((resolve) => send(path, bytes, resolve))).toMatchObject({ code: 3 });
  expect((await raw.call('SignJwt', { key, claims: '{"name":"\ufffd"}' })).code).toBe(0);
});

const older = new Server();
afterAll(() => older.forceShutdown());

it('lets no older server drop a new field in silence', async () => {
  // It stands before the real one, and forgets the fields that the first release did not have.
  const forget = { header: '', keyUsages: [], extendedKeyUsages: [], bundledKey: null };
  for (const name of ['WhoAmI', 'SignJwt', 'CreateCsr', 'ImportKey', 'DecodeKey']) {
    const { path, requestSerialize, requestDeserialize } = METHODS[name];
    const relay = ({ request }, done) => send(path, requestSerialize({ ...request, ...forget }), done);
    older.register(path, relay, Buffer.from, requestDeserialize, 'unary');
  }
  const port = await new Promise((resolve) =>
    older.bindAsync('127.0.0.1:0', ServerCredentials.createInsecure(), (_error, bound) => resolve(bound)),
  );
  const client = await server.connect({ address: `127.0.0.1:${port}`, transport: 'unary' });
  const calls = [
    client.signJwt('k', {}, { header: { kid: 'mine' } }),
    client.createCsr('k', { subject: '/CN=a', extendedKeyUsages: ['serverAuth'] }),
    client.importKey('x', known.pem, { alias: 'a' }),
    client.readKey(known.pem, { alias: 'a' }),
    client.signJwt('k', {}),
    client.createCsr('k', { subject: '/CN=a' }),
  ];
  expect(await Promise.all(calls.map(codeOf))).toEqual([...Array(4).fill('RSAD_R_UNIMPLEMENTED'), 'ok', 'ok']);
});
