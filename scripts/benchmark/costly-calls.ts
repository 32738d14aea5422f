// The costliest calls that a principal with no grants can make. As a program, it makes one kind until told to stop.
import { generateKeyPairSync } from 'node:crypto';
import { setTimeout as sleep } from 'node:timers/promises';
import { Client, credentials, Metadata } from '@grpc/grpc-js';
import type * as Rsad from '../../client/index.js';
import { NID_sha256 } from '../../core/index.js';
import { modInverse } from '../../core/internal.js';
import { type RpcName, rpcDefinition } from '../../proto/index.js';
import { built } from './tools.js';

interface Means {
  client: Rsad.RsadClient;
  signal: AbortSignal;
  /** Sends bytes as they are. */
  send(rpc: RpcName, request: Buffer): Promise<unknown>;
}

/** Prepares, and gives the call to repeat. */
type Preparation = (means: Means) => Promise<() => Promise<unknown>>;

const DIGEST = Buffer.alloc(32, 1);
const EMPTY_ENTRIES = Buffer.alloc(2_000_000, Buffer.of(0x0a, 0));
/** Calls at once, of each kind. */
const LOOPS = 8;
const MAX_SECONDS = 120;

/** 14,112 bits, from two Mersenne primes of very different sizes. */
async function lopsidedKey(client: Rsad.RsadClient): Promise<Rsad.RsaHandle> {
  const [p, q, e] = [2n ** 9689n - 1n, 2n ** 4423n - 1n, 65537n];
  const rsa = await client.RSA_new();
  await client.RSA_set0_key(rsa, p * q, e, modInverse(e, (p - 1n) * (q - 1n)));
  await client.RSA_set0_factors(rsa, p, q);
  return rsa;
}

/** By what they ask for. */
export const COSTLY_CALLS: Record<string, Preparation> = {
  async 'prime recovery'({ client, signal }) {
    return async () => {
      const rsa = await client.RSA_new();
      await client.RSA_set0_key(rsa, 2n ** 4095n + 12345n, 3n, (2n ** 4093n + 1n) / 3n);
      await client.RSA_sign(NID_sha256, DIGEST, rsa, { signal });
    };
  },
  async 'huge signatures and checks'({ client, signal }) {
    const rsa = await lopsidedKey(client);
    return () =>
      Promise.allSettled([client.RSA_sign(NID_sha256, DIGEST, rsa, { signal }), client.RSA_check_key(rsa, { signal })]);
  },
  async '8192-bit key generation'({ client, signal }) {
    const rsa = await client.RSA_new();
    return () => client.RSA_generate_key_ex(rsa, 8192, null, null, { signal });
  },
  async 'thousands of signatures'({ client, signal }) {
    const { privateKey } = generateKeyPairSync('rsa', { modulusLength: 2048 });
    const rsa = await client.readKey(privateKey.export({ type: 'pkcs8', format: 'der' }));
    return () =>
      Promise.allSettled(Array.from({ length: 256 }, () => client.RSA_sign(NID_sha256, DIGEST, rsa, { signal })));
  },
  async '2 MB of empty entries'({ send }) {
    const rpcs: RpcName[] = ['SetExtraPrimes', 'CreatePrincipal', 'Batch'];
    let turn = 0;
    return () => send(rpcs[turn++ % rpcs.length] as RpcName, EMPTY_ENTRIES);
  },
  async 'large writes to the store'({ client }) {
    const [rsa, idx] = [await client.RSA_new(), await client.RSA_get_ex_new_index('large')];
    return () => client.RSA_set_ex_data(rsa, idx, Buffer.alloc(60_000));
  },
};

async function repeat(kind: string, address: string, token: string): Promise<void> {
  const client = await (await built<typeof Rsad>('client')).connect({ address, token, retryMs: 0 });
  const raw = new Client(address, credentials.createInsecure());
  const metadata = Metadata.fromHttp2Headers({ authorization: `Bearer ${token}` });
  const send: Means['send'] = (rpc, request) =>
    new Promise((done) => raw.makeUnaryRequest(rpcDefinition(rpc).path, () => request, String, null, metadata, done));
  const stop = new AbortController();
  const call = await (COSTLY_CALLS[kind] as Preparation)({ client, signal: stop.signal, send });
  process.send?.('started');
  for (let loop = 0; loop < LOOPS; loop++) {
    void (async () => {
      while (!stop.signal.aborted) await call().catch(() => {});
    })();
  }
  await sleep(MAX_SECONDS * 1000);
  stop.abort();
  process.exit();
}

if (process.argv[1] === import.meta.filename) {
  process.on('disconnect', () => process.exit());
  process.once('message', (order: Parameters<typeof repeat>) => repeat(...order));
}
