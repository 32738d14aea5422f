// An issuer of JWTs on loopback.
import { generateKeyPairSync, randomUUID } from 'node:crypto';
import { once } from 'node:events';
import * as http from 'node:http';
import * as https from 'node:https';
import { SignJWT } from 'jose';
import { NID_sha256 } from 'rsad/client';
import { afterAll } from 'vitest';
import { sha256 } from '../support/files.js';
import { rawClient } from '../support/raw.js';

const servers: http.Server[] = [];
afterAll(() => {
  for (const server of servers) server.close().closeAllConnections();
});

export function signingKey(alg = 'ES256') {
  const { publicKey, privateKey } =
    alg === 'ES256'
      ? generateKeyPairSync('ec', { namedCurve: 'P-256' })
      : alg === 'EdDSA'
        ? generateKeyPairSync('ed25519')
        : generateKeyPairSync('rsa', { modulusLength: 2048 });
  const kid = randomUUID();
  return { alg, kid, privateKey, jwk: { ...publicKey.export({ format: 'jwk' }), kid } };
}

/** Set `answer` to make it misbehave. */
export async function startIssuer(tls?: { cert: Buffer; key: Buffer }) {
  const listener = (request, response) => {
    issuer.requests.push(request.url);
    if (issuer.answer) issuer.answer(response);
    else response.end(JSON.stringify({ keys: issuer.keys.map(({ jwk }) => jwk) }));
  };
  const server = tls ? https.createServer(tls, listener) : http.createServer(listener);
  servers.push(server);
  await once(server.listen(0, '127.0.0.1'), 'listening');
  const url = `${tls ? 'https' : 'http'}://127.0.0.1:${server.address().port}`;
  const issuer = {
    url,
    keys: [signingKey()],
    requests: [] as string[],
    answer: null,
    options: { issuer: url, audience: 'rsad', jwksUrl: `${url}/jwks` },
    mint: (claims = {}, { key = issuer.keys[0], header = {} } = {}) =>
      new SignJWT({ iss: url, aud: 'rsad', sub: 'job', exp: Date.now() / 1000 + 600, jti: randomUUID(), ...claims })
        .setProtectedHeader({ alg: key.alg, kid: key.kid, ...header })
        .sign(key.privateKey),
  };
  return issuer;
}

/** The principal's name, or the gRPC status and the message. */
export async function whoIs(server, token: string) {
  const { code, details, reply } = await rawClient(server.address, token).call('WhoAmI', {});
  return code === 0 ? reply.principal.name : `${code} ${details}`;
}

/** A stream that has signed with the key "k". `status` says how it ends. */
export async function openStream(server, token: string) {
  const { call, status } = rawClient(server.address, token).stream('Stream');
  call.write({ operations: [{ sign: { key: { name: 'k' }, hash: NID_sha256, digest: sha256('m') } }] });
  const [{ results }] = await once(call, 'data');
  if (results[0].failure) throw new Error(results[0].failure.message);
  return { status };
}
