// A load test's operations on the transit API, as a Vault client on Node would send them.
import { readFileSync } from 'node:fs';
import * as http from 'node:http';
import * as https from 'node:https';
import type { ConnectOptions } from '../../client/index.js';
import { decodeText } from '../../core/internal.js';
import { isLoopback, parseAddress } from '../../proto/address.js';
import { CliError } from '../exit-codes.js';
import type { TestedKey, Transport } from './transport.js';
import type { BenchFlags } from './types.js';

type Route = 'sign' | 'verify' | 'encrypt' | 'decrypt';
type Result = { signature: string; valid: boolean; ciphertext: string; plaintext: string; error?: string };

/** An item that waits for its batch to be sent. */
interface Waiting {
  item: object;
  resolve(result: Result): void;
  reject(error: Error): void;
}

/** Fewer than are usually in flight, so that the server has one batch while the tester reads another's answer. */
const BATCH_SIZE = 64;
/** Further calls wait for a connection. */
const MAX_SOCKETS = 1024;
const TIMEOUT_MS = 30_000;
/** A key under test is never rotated. */
const PREFIX = 'vault:v1:';

function failure(code: string, message: string): Error {
  return Object.assign(new CliError(`the transit API answered: ${message}`), { code });
}

function bytesOf(versioned: string): Buffer {
  return Buffer.from(versioned.slice(PREFIX.length), 'base64');
}

/** One request for each call, on connections that are kept. With `transit-batch`, concurrent calls share a request. */
export class TransitTransport implements Transport {
  readonly needsNamedKeys = true;
  readonly oaepHash = 'sha256';
  readonly #send: typeof http.request;
  readonly #options: http.RequestOptions & { agent: http.Agent };
  readonly #settings: Record<Route, object>;
  /** By path. Null unless calls are merged. */
  readonly #batches: Map<string, Waiting[]> | null;

  /** The credential and the TLS options are those of the gRPC client. */
  constructor(
    address: string,
    options: ConnectOptions,
    { padding, transport }: Pick<BenchFlags, 'padding' | 'transport'>,
  ) {
    const place = parseAddress(address);
    if (!place) throw new CliError('--transit-address must be HOST:PORT');
    const { tls = !isLoopback(place.host), tokenFile, timeoutMs = TIMEOUT_MS } = options;
    const { serverName, ...files } = typeof tls === 'object' ? tls : {};
    const pool = { keepAlive: true, maxSockets: MAX_SOCKETS, maxFreeSockets: MAX_SOCKETS, timeout: timeoutMs };
    const agent = tls
      ? new https.Agent({ ...pool, ...(files as object), servername: serverName })
      : new http.Agent(pool);
    const token = tokenFile ? decodeText(readFileSync(tokenFile)).trim().split(/\s/)[0] : options.token;
    this.#send = tls ? https.request : http.request;
    this.#options = { ...place, agent, method: 'POST', headers: token ? { 'x-vault-token': token } : {} };
    this.#batches = transport === 'transit-batch' ? new Map() : null;

    const scheme = padding === 'pss' ? { salt_length: 'hash' } : { signature_algorithm: 'pkcs1v15' };
    const signing = { prehashed: true, ...scheme };
    const encrypting = padding === 'pkcs1' ? { padding_scheme: 'pkcs1v15' } : {};
    const partial = { partial_failure_response_code: 200 };
    const ciphering = this.#batches ? { ...encrypting, ...partial } : encrypting;
    this.#settings = { sign: signing, verify: signing, encrypt: ciphering, decrypt: ciphering };
  }

  async sign(key: TestedKey, digest: Buffer): Promise<Buffer> {
    return bytesOf((await this.#call('sign', key, { input: digest.toString('base64') })).signature);
  }

  async verify(key: TestedKey, digest: Buffer, signature: Buffer): Promise<boolean> {
    const item = { input: digest.toString('base64'), signature: PREFIX + signature.toString('base64') };
    return (await this.#call('verify', key, item)).valid;
  }

  async encrypt(key: TestedKey, message: Buffer): Promise<Buffer> {
    return bytesOf((await this.#call('encrypt', key, { plaintext: message.toString('base64') })).ciphertext);
  }

  async decrypt(key: TestedKey, ciphertext: Buffer): Promise<Buffer> {
    const { plaintext } = await this.#call('decrypt', key, { ciphertext: PREFIX + ciphertext.toString('base64') });
    return Buffer.from(plaintext, 'base64');
  }

  close(): void {
    this.#options.agent.destroy();
  }

  #call(route: Route, { name }: TestedKey, item: object): Promise<Result> {
    const path = `/v1/transit/${route}/${name}`;
    const batches = this.#batches;
    if (!batches) return this.#post(path, { ...this.#settings[route], ...item });
    return new Promise((resolve, reject) => {
      const batch = batches.get(path) ?? [];
      const send = (): void => {
        if (batches.get(path) !== batch) return;
        batches.delete(path);
        void this.#sendBatch(route, path, batch);
      };
      if (batch.length === 0) {
        batches.set(path, batch);
        setImmediate(send);
      }
      batch.push({ item, resolve, reject });
      if (batch.length === BATCH_SIZE) send();
    });
  }

  async #sendBatch(route: Route, path: string, batch: Waiting[]): Promise<void> {
    try {
      const body = { ...this.#settings[route], batch_input: batch.map(({ item }) => item) };
      const { batch_results: results } = await this.#post<{ batch_results: Result[] }>(path, body);
      for (const [index, { resolve, reject }] of batch.entries()) {
        const result = results[index] as Result;
        if (result.error) reject(failure('BATCH_ITEM_FAILED', result.error));
        else resolve(result);
      }
    } catch (error) {
      for (const { reject } of batch) reject(error as Error);
    }
  }

  #post<T>(path: string, body: object): Promise<T> {
    return new Promise((resolve, reject) => {
      const request = this.#send({ ...this.#options, path }, (response) => {
        const parts: Buffer[] = [];
        response.on('data', (part) => parts.push(part)).on('error', reject);
        response.on('end', () => {
          try {
            const { data, errors } = JSON.parse(Buffer.concat(parts).toString());
            if (data) resolve(data);
            else reject(failure(`HTTP_${response.statusCode}`, errors[0]));
          } catch {
            reject(failure('NOT_TRANSIT', "something that is not transit's JSON"));
          }
        });
      });
      request.on('error', reject).on('timeout', () => request.destroy(failure('TIMEOUT', 'nothing in time')));
      request.end(JSON.stringify(body));
    });
  }
}
