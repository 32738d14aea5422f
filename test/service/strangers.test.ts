// What needs no credential: health, reflection and the metrics.
import { once } from 'node:events';
import { connect } from 'node:http2';
import { gzipSync } from 'node:zlib';
import { beforeAll, expect, it, onTestFinished } from 'vitest';
import { times } from '../support/keys.js';
import { framed } from '../support/raw.js';
import { serve } from '../support/server.js';
import { whenStalled } from '../support/stall.js';

const HEALTH = '/grpc.health.v1.Health/Check';
const REFLECTION = '/grpc.reflection.v1.ServerReflection/ServerReflectionInfo';

let server;
beforeAll(async () => {
  server = await serve();
});

function open(path, headers = {}) {
  const session = connect(`http://${server.address}`);
  onTestFinished(() => session.destroy());
  const required = { ':method': 'POST', ':path': path, 'content-type': 'application/grpc', te: 'trailers' };
  return session.request({ ...required, ...headers }).on('error', () => {});
}

const statusOf = async (call) => (await once(call, 'response'))[0]['grpc-status'];

it.each([HEALTH, REFLECTION])('%s refuses a message over 4 KiB from its length alone', async (path) => {
  const call = open(path);
  call.write(framed(Buffer.alloc(10), 4097));
  expect(await statusOf(call)).toBe('8');
});

it('a small message may not inflate past that limit', async () => {
  const call = open(HEALTH, { 'grpc-encoding': 'gzip' });
  call.end(framed(gzipSync(Buffer.alloc(100_000))).fill(1, 0, 1));
  expect(await statusOf(call)).toBe('8');
});

it('reflection stops reading from a client that does not read its answers', async () => {
  const call = open(REFLECTION).pause();
  // The host, which is echoed, and then list_services.
  const request = framed(Buffer.concat([Buffer.of(0x0a, 0x80, 0x10), Buffer.alloc(2048, 'a'), Buffer.of(0x3a, 0)]));
  let written = 0;
  const write = () => written < 5000 && call.write(request, () => ++written && write());
  write();
  await once(call, 'response');
  expect(await whenStalled(() => written)).toBeLessThan(1000);
});

it('scrapes that come together all get the metrics, with histograms that add up', async () => {
  const client = await server.connect({ transport: 'batch' });
  const rsa = await client.RSA_new();
  for (const size of [1, 6]) await times(size, () => client.RSA_sign(672, Buffer.alloc(32), rsa).catch(() => {}));
  for (const text of await times(10, server.metrics)) {
    expect(text).toContain('# TYPE rsad_batch_size histogram\n');
    const samples = [...text.matchAll(/^rsad_batch_size_\S+ (\d+)$/gm)].map(([, value]) => Number(value));
    // Batches of 1, 3 and 3: the buckets from 1 to 256 and +Inf, then the sum and the count.
    expect(samples).toEqual([1, 1, 3, 3, 3, 3, 3, 3, 3, 3, 7, 3]);
  }
});
