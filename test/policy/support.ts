import { constants, privateEncrypt, publicEncrypt } from 'node:crypto';
import { appendFileSync } from 'node:fs';
import { join } from 'node:path';
import { NID_sha1, NID_sha256 } from 'rsad/client';
import { expect } from 'vitest';
import { RULES } from '../../server/access/rules.js';
import { DATABASES, newDatabase } from '../support/database.js';
import { nodeKey, sha256, tempDir } from '../support/files.js';
import { METHODS, rawClient } from '../support/raw.js';
import { describeWith, OPENSSL } from '../support/requires.js';
import { rsad, serve } from '../support/server.js';
import { SOFTHSM, softToken } from '../support/softhsm.js';

export const KNOWN = nodeKey();
export const DIGEST = sha256('m');
export const ALL_USAGES = ['sign', 'decrypt', 'decrypt-pkcs1', 'raw'];

/** Runs a suite on SQLite with software keys, and on PostgreSQL with keys in SoftHSM. */
export function onBothStores(name: string, suite: (place) => void) {
  for (const { dialect, needs } of DATABASES) {
    const inHsm = dialect === 'PostgreSQL';
    describeWith(
      `${name}, on ${dialect}${inHsm ? ' and SoftHSM' : ''}`,
      [OPENSSL, ...needs, ...(inHsm ? SOFTHSM : [])],
      () =>
        suite({
          dialect,
          inHsm,
          engine: inHsm ? 'pkcs11' : undefined,
          start: (args = []) => start(dialect, inHsm, args),
        }),
    );
  }
}

async function start(dialect: string, inHsm: boolean, args: string[]) {
  const hsm = inHsm ? softToken() : { args: [], env: {} };
  const serveOn = async (db, more: string[], dataDir = db.dataDir) => {
    const env = { ...db.env, ...hsm.env, RSAD_ADMIN_TOKEN_FILE: first.env.RSAD_ADMIN_TOKEN_FILE };
    const server = await serve({ dataDir, args: [...hsm.args, ...more], env });
    const admin = await server.connect();
    return {
      server,
      admin,
      hsm,
      raw: rawClient(server.address, first.token),
      cli: (words: string[], options = {}) => server.cli(words, { ...options, env: { RSAD_TOKEN: first.token } }),
      env: { RSAD_ADDRESS: server.address, RSAD_TOKEN: first.token },
      user: async (...allow) => (await admin.createToken(`user-${crypto.randomUUID()}`, { allow })).token,
      /** Another server on the same PostgreSQL store. */
      replica: () => serveOn(db, more, tempDir()),
      /** A server with these flags, on a new store that was restored from a backup of this one. */
      async restored(flags: string[] = more) {
        const file = join(tempDir(), 'backup');
        await admin.backup((data) => appendFileSync(file, data));
        const next = await newDatabase(dialect, db.masterKey);
        const restore = await rsad(['restore', file, '--data-dir', next.dataDir], { env: { ...next.env, ...hsm.env } });
        expect(restore.status, restore.stderr).toBe(0);
        return serveOn(next, flags);
      },
    };
  };
  const first = await newDatabase(dialect);
  return serveOn(first, args);
}

const BLOCK = Buffer.alloc(256, 1);
const under = (options) => publicEncrypt({ key: KNOWN.publicKey, ...options }, DIGEST);
const signing = (hash, digest = DIGEST) => ({ hash, digest, signature: BLOCK });
const SHA1 = signing(NID_sha1, DIGEST.subarray(0, 20));
const document = (algorithm) => ({ algorithm, claims: '{}', subject: '/CN=a' });

/** By RPC, and then by scheme: a request that succeeds on KNOWN when nothing forbids it. */
const REQUESTS = {
  Sign: { RS256: signing(NID_sha256), PS256: { algorithm: 'PS256', digest: DIGEST }, sha1: SHA1 },
  Verify: { RS256: signing(NID_sha256), sha1: SHA1 },
  SignPss: {
    PS256: { ...signing(NID_sha256), saltLength: 32 },
    'no salt': signing(NID_sha256),
    'other MGF1': { ...signing(NID_sha256), saltLength: -1, mgf1Hash: NID_sha1 },
    sha1: SHA1,
  },
  VerifyPss: { PS256: { ...signing(NID_sha256), saltLength: -2 }, sha1: SHA1 },
  PublicEncrypt: {
    'RSA-OAEP': { padding: 4, input: DIGEST },
    RSA1_5: { padding: 1, input: DIGEST },
    unpadded: { padding: 3, input: BLOCK },
  },
  PrivateDecrypt: {
    'RSA-OAEP': { padding: 4, input: under({}) },
    RSA1_5: { padding: 1, input: under({ padding: constants.RSA_PKCS1_PADDING }) },
    raw: { padding: 3, input: BLOCK },
  },
  PrivateEncrypt: { raw: { padding: 3, input: BLOCK }, 'raw v1.5': { padding: 1, input: DIGEST } },
  PublicDecrypt: { recover: { padding: 1, input: privateEncrypt(KNOWN.privateKey, DIGEST) } },
  SignJwt: { RS256: document('RS256'), PS256: document('PS256') },
  CreateCsr: { RS256: document('RS256'), PS256: document('PS256') },
  SelfSign: { RS256: document('RS256'), PS256: document('PS256') },
};

/**
 * Sends every scheme by every RPC that runs an operation: alone, in a batch and on a stream, which must all agree. Gives
 * the "RPC scheme" of those that ran, and the set of the others' errors.
 */
export async function tryEveryRoute(raw, key: object) {
  const operations = Object.keys(METHODS).filter((rpc) => RULES[rpc] === 'operation');
  expect([...Object.keys(REQUESTS), 'Batch', 'Stream'].sort()).toEqual(operations.sort());
  const ran = [];
  const errors = new Set();
  for (const [rpc, schemes] of Object.entries(REQUESTS)) {
    for (const [scheme, fields] of Object.entries(schemes)) {
      const request = { key, ...fields };
      const outcome = (await raw.call(rpc, request)).info?.reason;
      for (const carrier of rpc === 'CreateCsr' || rpc === 'SelfSign' ? [] : ['Batch', 'Stream']) {
        const { reply } = await raw.call(carrier, { operations: [{ [rpc[0].toLowerCase() + rpc.slice(1)]: request }] });
        expect(reply.results[0].failure?.code, `${rpc} ${scheme} in ${carrier}`).toBe(outcome);
      }
      if (outcome) errors.add(outcome);
      else ran.push(`${rpc} ${scheme}`);
    }
  }
  return { ran, errors: [...errors] };
}

/** Every "RPC scheme" that `tryEveryRoute` sends. */
export const EVERY_ROUTE = Object.entries(REQUESTS).flatMap(([rpc, schemes]) =>
  Object.keys(schemes).map((scheme) => `${rpc} ${scheme}`),
);

/**
 * As an admin, calls every other RPC that takes a key, asking for as much as it can. The key ends enabled, with its
 * version 1 primary. Gives how the calls ended, by RPC.
 */
export async function callEveryOtherRpc(raw, name: string) {
  const greedy = [
    { method: 'OpenSSL PKCS#1 RSA', passphrase: Buffer.from('p'), whole: true, set: 0x7 },
    { engine: 'openssl', usages: [1, 2, 3, 4], data: Buffer.from(nodeKey().pem), bits: 1 },
    { algorithms: ['RS256', 'PS256', 'RSA-OAEP'], bits: 1 },
    { exportable: { value: true }, bits: 1 },
  ];
  const endings = {};
  for (const rpc of Object.keys(METHODS).filter((rpc) => !['operation', 'own', 'admin'].includes(RULES[rpc]))) {
    endings[rpc] = [];
    for (const fields of greedy)
      endings[rpc].push(await raw.call(rpc, { name, key: { name }, ...fields, untilCertified: true }));
    for (const undo of ['RestoreKey', 'EnableKey']) await raw.call(undo, { name });
  }
  return endings;
}
