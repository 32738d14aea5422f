// The sign and verify routes.
import { RSA_PKCS1_PADDING } from '../../core/index.js';
import { digestOf, signatureHash } from '../../core/internal.js';
import type { Caller } from '../access/principal.js';
import type { Answer, PlainRequest } from '../operations/attempt.js';
import { argumentsOf } from '../operations/kinds.js';
import type { Arguments } from '../pool/protocol.js';
import { asRsaError } from '../telemetry/internal-error.js';
import {
  executeAll,
  itemsOf,
  keyInUse,
  type Result,
  readItems,
  readVersioned,
  refOf,
  replyWith,
  withVersion,
} from './operations.js';
import { NO_HASH, namedIn, namedInRequest, type Scheme, schemeOf } from './signature-schemes.js';
import type { Reply, RouteHandler, RouteRequest, TransitServices } from './types.js';

/** Hashing this much takes about as long as handing it to a worker. */
const MAX_HASHED_HERE = 16 * 1024;

/** An item that could be read. Its `args` hold the message until that has been hashed. */
interface Item {
  scheme: Scheme;
  input: Buffer;
  args: Arguments;
}

function signing({ pss, hash, saltLength }: Scheme, input: Buffer): Arguments {
  if (hash === NO_HASH) return argumentsOf('privateEncrypt', { padding: RSA_PKCS1_PADDING, input });
  return pss ? argumentsOf('signPss', { hash, saltLength, input }) : argumentsOf('sign', { hash, input });
}

function verifying({ pss, hash, saltLength }: Scheme, input: Buffer, signature: Buffer): Arguments {
  if (hash === NO_HASH) return argumentsOf('publicDecrypt', { padding: RSA_PKCS1_PADDING, input: signature });
  if (pss) return argumentsOf('verifyPss', { hash, saltLength, input, signature });
  return argumentsOf('verify', { hash, input, signature });
}

function hashHere(items: Item[]): void {
  for (const { args } of items) args.input = digestOf(signatureHash(args.hash), args.input);
}

async function hashOnWorker({ pool }: TransitServices, caller: Caller, items: Item[]): Promise<void> {
  const parts = items.map(({ args }) => ({ hash: args.hash, length: args.input.length }));
  const digests = await pool.run(caller, 'digest', { data: Buffer.concat(items.map(({ input }) => input)), parts });
  for (const [index, { args }] of items.entries()) args.input = digests[index] as Uint8Array;
}

async function run(
  services: TransitServices,
  caller: Caller,
  request: RouteRequest,
  purpose: 'sign' | 'verify',
  resultOf: (answer: Answer, item: Item | undefined) => Result,
): Promise<Reply> {
  const batch = itemsOf(services, caller, request);
  const named = namedInRequest(request.fields, request.option);
  const key = await keyInUse(services, caller, request.name, [purpose]);
  const items = new Array<Item | undefined>(batch.items.length);
  let requests = readItems(batch, { key, kind: purpose }, (fields, index): PlainRequest => {
    const scheme = schemeOf(batch.isBatch ? namedIn(fields, named) : named, key.record, purpose);
    const input = fields.base64('input');
    const signature = purpose === 'verify' ? readVersioned(fields, 'signature', scheme.encoding) : null;
    const args = signature ? verifying(scheme, input, signature.bytes) : signing(scheme, input);
    items[index] = { scheme, input, args };
    return { ref: refOf(key, signature?.version ?? scheme.version), args };
  });

  const messages = items.filter((item): item is Item => item?.scheme.prehashed === false);
  const bytes = messages.reduce((sum, { input }) => sum + input.length, 0);
  // Nothing large is hashed for a caller whom the executor is about to refuse, and who was therefore given no key.
  if (bytes <= MAX_HASHED_HERE) {
    hashHere(messages);
  } else if (key.record) {
    try {
      await hashOnWorker(services, caller, messages);
    } catch (error) {
      const problem = asRsaError(error, services.log);
      requests = requests.map((each) => ({ ...each, problem }));
    }
  }

  const answers = await executeAll(services, caller, requests);
  const results = answers.map((answer, index) => resultOf(answer, items[index]));
  return replyWith(batch, results, purpose === 'verify' ? { valid: false } : {});
}

function signed(answer: Answer, item: Item | undefined): Result {
  if (answer.error) return { error: answer.error };
  return { data: { signature: withVersion(answer, item?.scheme.encoding), key_version: answer.keyVersion } };
}

function verified({ error, valid, output, keyVersion }: Answer, item: Item | undefined): Result {
  // With no hash, the signature was opened, and is good if it holds the input. One that does not open is merely bad.
  const wasOpened = item?.scheme.hash === NO_HASH && keyVersion > 0 && (!error || error.code.startsWith('RSA_R_'));
  if (wasOpened) return { data: { valid: output !== undefined && item.input.equals(output) } };
  return error ? { error } : { data: { valid } };
}

/** Hashes each input unless it is `prehashed`, and signs it. */
export const sign: RouteHandler = (services, caller, request) => run(services, caller, request, 'sign', signed);

/** Checks each signature with the version that it names. A wrong one is no error. */
export const verify: RouteHandler = (services, caller, request) => run(services, caller, request, 'verify', verified);
