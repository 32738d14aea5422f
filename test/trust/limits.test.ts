// What a caller can make a shared thread do is bounded, and charged to that caller.
import { status } from '@grpc/grpc-js';
import { NID_sha256 } from 'rsad/client';
import { beforeAll, describe, expect, it } from 'vitest';
import { MESSAGE_LIMITS } from '../../server/grpc/message-limits.js';
import { codeOf, nodeKey, sha256 } from '../support/files.js';
import { keyFromNumbers, times } from '../support/keys.js';
import { METHODS, rawClient } from '../support/raw.js';
import { serve } from '../support/server.js';

const DIGEST = sha256('m');
const known = nodeKey();
let server;
let admin;
let principals = 0;

async function withGrants(allow: string[]) {
  const { token } = await admin.createToken(`p${++principals}`, { allow });
  return { client: await server.connect({ token }), raw: rawClient(server.address, token) };
}

beforeAll(async () => {
  server = await serve({ args: ['--scratch-bytes', '250000'] });
  admin = await server.connect();
});

/** The largest requests that the limit lets in: each field that has a length fills one in turn. */
function largest({ requestType }, { bytes, fields }) {
  const room = bytes - 200;
  return requestType.type.field.flatMap(({ name, type, label }) => {
    const fill = (length) =>
      ({ TYPE_STRING: 'a'.repeat(length), TYPE_BYTES: Buffer.alloc(length, 0xff), TYPE_MESSAGE: {} })[type];
    const count = Math.min(fields - 20, Math.floor(room / 8));
    const key = name.replace(/_(.)/g, (_, letter) => letter.toUpperCase());
    if (fill(0) === undefined) return [];
    if (label !== 'LABEL_REPEATED') return type === 'TYPE_MESSAGE' ? [] : [{ [key]: fill(room) }];
    return [{ [key]: Array(count).fill(fill(0)) }, { [key]: [fill(room)] }];
  });
}

describe('every RPC in the proto', () => {
  const callers = {};
  beforeAll(async () => {
    callers.admin = rawClient(server.address, server.token());
    callers.nobody = (await withGrants([])).raw;
  });

  it.each(Object.keys(METHODS))('%s has a limit, and answers its largest and emptiest requests', async (rpc) => {
    const limit = MESSAGE_LIMITS[rpc];
    expect(limit.bytes).toBeLessThanOrEqual(2 * 1024 * 1024);
    const emptyEntries = (bytes) => Buffer.alloc(bytes - (bytes % 2), Buffer.of(0x0a, 0));
    for (const [who, raw] of Object.entries(callers)) {
      const refusals = ['RSAD_R_INPUT_TOO_LARGE', ...(who === 'nobody' ? ['RSAD_R_PERMISSION_DENIED'] : [])];
      for (const bytes of new Set([limit.bytes, 2_000_000]))
        expect(refusals).toContain((await raw.call(rpc, emptyEntries(bytes))).info?.reason);
      for (const request of [{}, ...largest(METHODS[rpc], limit)]) {
        const { key } = (await raw.call('NewRsa', {})).reply;
        const { code, details } = await raw.call(rpc, { key, ...request });
        const faults = [status.INTERNAL, status.UNKNOWN, status.UNAVAILABLE, status.DATA_LOSS];
        expect(faults, `${who}, ${Object.keys(request)}: ${details}`).not.toContain(code);
      }
    }
    expect(await server.metric('rsad_worker_restarts_total')).toBe(0);
  });
});

it('checks a grant that needs no body before the body', async () => {
  const { raw } = await withGrants([]);
  expect((await raw.stream('CreatePrincipal').status).code).toBe(status.PERMISSION_DENIED);
});

it('counts bytes toward the rate limit', async () => {
  const limited = await serve({ args: ['--rate-limit', '10'] });
  const raw = rawClient(limited.address, limited.token());
  const large = { key: { name: 'none' }, signature: Buffer.alloc(2_000_000) };
  expect((await raw.call('Verify', large)).code).not.toBe(status.RESOURCE_EXHAUSTED);
  expect((await raw.call('Verify', large)).code).toBe(status.RESOURCE_EXHAUSTED);
});

const tasks = (lane: string) => server.metric('rsad_task_size_count', `"${lane}"`);

it('looks for missing primes once, in the background', async () => {
  const { client } = await withGrants(['sign:x']);
  const rsa = await keyFromNumbers(client, { n: 2n ** 4095n + 12345n, e: 3n, d: (2n ** 4093n + 1n) / 3n });
  const before = await tasks('background');
  const sign = () => codeOf(client.RSA_sign(NID_sha256, DIGEST, rsa));
  const codes = [...(await times(8, sign)), await sign()];
  expect(new Set(codes)).toEqual(new Set(['RSA_R_D_E_NOT_CONGRUENT_TO_1']));
  expect((await tasks('background')) - before).toBe(1);

  const { n, e, d } = known.numbers;
  expect(await codeOf(client.RSA_sign(NID_sha256, DIGEST, await keyFromNumbers(client, { n, e, d })))).toBe('ok');
});

it('keeps a principal with no grants off the signing workers', async () => {
  const { client } = await withGrants([]);
  const before = await tasks('operations');
  expect(await client.RSA_sign(NID_sha256, DIGEST, await keyFromNumbers(client, known.numbers))).toHaveLength(256);
  expect(await tasks('operations')).toBe(before);
});

it('refuses to check huge factors, and stops a long check when its caller leaves', async () => {
  const { client } = await withGrants([]);
  const withFactors = (p, q) => keyFromNumbers(client, { n: known.numbers.n, e: 3n, d: 3n, p, q });
  const [mersenne, smaller] = [2n ** 11213n - 1n, 2n ** 4423n - 1n];
  expect(await codeOf(client.RSA_check_key(await withFactors(mersenne, mersenne)))).toBe('RSA_R_MODULUS_TOO_LARGE');

  const stop = new AbortController();
  const checking = codeOf(client.RSA_check_key(await withFactors(smaller, smaller), stop));
  const busy = () => server.metric('rsad_workers_busy', 'background');
  await expect.poll(busy).toBe(1);
  stop.abort();
  expect(await checking).toBe('RSAD_R_CANCELLED');
  await expect.poll(busy).toBe(0);
});

it("counts a principal's scratch keys in bytes", async () => {
  const { client } = await withGrants([]);
  const idx = await client.RSA_get_ex_new_index('large');
  const keys = await times(5, () => client.RSA_new());
  const fill = (rsa) => codeOf(client.RSA_set_ex_data(rsa, idx, Buffer.alloc(60_000)));
  const codes = [];
  for (const rsa of keys) codes.push(await fill(rsa));
  expect(codes).toEqual(['ok', 'ok', 'ok', 'RSAD_R_QUOTA_EXCEEDED', 'RSAD_R_QUOTA_EXCEEDED']);
  await client.RSA_free(keys[0]);
  expect(await fill(keys[4])).toBe('ok');
});

it('lets one principal reserve 4,096 ex_data indexes, and leaves the rest to others', async () => {
  const { client } = await withGrants([]);
  for (let i = 0; i < 64; i++) await times(64, () => client.RSA_get_ex_new_index());
  expect(await codeOf(client.RSA_get_ex_new_index())).toBe('RSAD_R_QUOTA_EXCEEDED');
  expect(await codeOf((await withGrants([])).client.RSA_get_ex_new_index())).toBe('ok');
});

it('leaves very short rotation periods to admins', async () => {
  const { client } = await withGrants(['*:*']);
  await expect(client.createKey('busy', { rotationPeriodSeconds: 1 })).rejects.toThrow(/less than 1 hour/);
  await client.createKey('busy', { rotationPeriodSeconds: 3600 });
  expect(await codeOf(client.updateKey('busy', { rotationPeriodSeconds: 1 }))).toBe('RSAD_R_PERMISSION_DENIED');
});
