// The encrypt, decrypt and rewrap routes.
import { NID_sha256, RSA_PKCS1_OAEP_PADDING, RSA_PKCS1_PADDING } from '../../core/index.js';
import { fail, invalid, quote, rsaError } from '../../core/internal.js';
import { ENCRYPTION_ALGORITHMS, type EncryptionAlgorithm } from '../../proto/algorithms.js';
import type { Answer, PlainRequest } from '../operations/attempt.js';
import { argumentsOf } from '../operations/kinds.js';
import type { Fields } from './fields.js';
import {
  executeAll,
  type Items,
  itemsOf,
  type KeyInUse,
  keyInUse,
  type Result,
  readItems,
  readVersioned,
  refOf,
  replyWith,
  withVersion,
} from './operations.js';
import type { Reply, RouteHandler } from './types.js';

const PADDINGS = new Map([
  ['oaep', RSA_PKCS1_OAEP_PADDING],
  ['pkcs1v15', RSA_PKCS1_PADDING],
]);

/** Whatever is wrong with a ciphertext's bytes, the caller hears the same. */
const UNDECRYPTABLE = rsaError('RSA_R_OAEP_DECODING_ERROR', 'the ciphertext does not decrypt with this key');
const ABOUT_THE_CIPHERTEXT = /^RSA_R_(OAEP_DECODING_ERROR|DATA_|PADDING_)/;

/** The only one of the key's algorithms that has the padding, if one was named. Otherwise Vault's: OAEP with SHA-256. */
function schemeOf({ record }: KeyInUse, named: number | undefined): EncryptionAlgorithm {
  const fitting = (record?.algorithms ?? [])
    .flatMap((algorithm) => ENCRYPTION_ALGORITHMS.get(algorithm) ?? [])
    .filter(({ padding }) => padding === (named ?? padding));
  if (fitting.length === 1) return fitting[0] as EncryptionAlgorithm;
  return named === RSA_PKCS1_PADDING
    ? { padding: named, hash: 0 }
    : { padding: RSA_PKCS1_OAEP_PADDING, hash: NID_sha256 };
}

/** Vault's clients encrypt what the same key is to give back, and a usage that it lacks can never be added. */
function checkWillDecrypt({ name, record, hasPrivateKey }: KeyInUse, padding: number): void {
  const usage = padding === RSA_PKCS1_PADDING ? 'decrypt-pkcs1' : 'decrypt';
  if (record && hasPrivateKey && !record.usages.includes(usage))
    fail('RSAD_R_USAGE_NOT_ALLOWED', `${quote(name)} lacks the usage "${usage}", so it could never decrypt the result`);
}

/** Reads an item's fields, with the whole request's as defaults. Those are read at once, so a bad one fails it all. */
function encrypting(key: KeyInUse, outer: Fields, paddingField: string): (item: Fields, input: Buffer) => PlainRequest {
  const outerPadding = outer.choice(paddingField, PADDINGS);
  const outerVersion = outer.count('key_version');
  return (item, input) => {
    const { padding, hash } = schemeOf(key, item.choice(paddingField, PADDINGS) ?? outerPadding);
    checkWillDecrypt(key, padding);
    const ref = refOf(key, item.count('key_version') ?? outerVersion ?? 0);
    return { ref, args: argumentsOf('publicEncrypt', { padding, hash, input }) };
  };
}

function decrypting(key: KeyInUse, outer: Fields, paddingField: string): (item: Fields) => PlainRequest {
  const outerPadding = outer.choice(paddingField, PADDINGS);
  return (item) => {
    const { padding, hash } = schemeOf(key, item.choice(paddingField, PADDINGS) ?? outerPadding);
    const { version, bytes } = readVersioned(item, 'ciphertext');
    return { ref: refOf(key, version), args: argumentsOf('privateDecrypt', { padding, hash, input: bytes }) };
  };
}

function encrypted(answer: Answer): Result {
  if (answer.error) return { error: answer.error };
  return { data: { ciphertext: withVersion(answer), key_version: answer.keyVersion } };
}

function decrypted({ error, output }: Answer): Result {
  if (error) return { error: ABOUT_THE_CIPHERTEXT.test(error.code) ? UNDECRYPTABLE : error };
  return { data: { plaintext: (output as Buffer).toString('base64') } };
}

/** The status of a batch in which only some items fail. Those that have no body cannot be chosen. */
function partialStatusIn(fields: Fields): number | undefined {
  const name = 'partial_failure_response_code';
  const status = fields.count(name);
  if (status === undefined) return undefined;
  const canHaveBody = status >= 200 && status <= 599 && ![204, 205, 304].includes(status);
  return canHaveBody ? status : invalid(name, 'an HTTP status that can have a body');
}

/** Unlike the other three, Vault's encrypt and decrypt answer a batch that has a failure with an error's status. */
function replyWithStatus(batch: Items, results: Result[], partialStatus: number | undefined): Reply {
  const reply = replyWith(batch, results);
  const errors = results.flatMap(({ error }) => error ?? []);
  if (errors.length === 0) return reply;
  if (partialStatus !== undefined && errors.length < results.length) reply.status = partialStatus;
  else reply.failures = errors;
  return reply;
}

/** Encrypts with the primary version. Unlike Vault's, it never creates the key. */
export const encrypt: RouteHandler = async (services, caller, request) => {
  const batch = itemsOf(services, caller, request);
  const partialStatus = partialStatusIn(request.fields);
  const key = await keyInUse(services, caller, request.name, ['encrypt']);
  const read = encrypting(key, request.fields, 'padding_scheme');
  const requests = readItems(batch, { key, kind: 'publicEncrypt' }, (item) => read(item, item.base64('plaintext')));
  return replyWithStatus(batch, (await executeAll(services, caller, requests)).map(encrypted), partialStatus);
};

/** Decrypts each ciphertext with the version that it names. */
export const decrypt: RouteHandler = async (services, caller, request) => {
  const batch = itemsOf(services, caller, request);
  const partialStatus = partialStatusIn(request.fields);
  const key = await keyInUse(services, caller, request.name, ['decrypt']);
  const requests = readItems(batch, { key, kind: 'privateDecrypt' }, decrypting(key, request.fields, 'padding_scheme'));
  return replyWithStatus(batch, (await executeAll(services, caller, requests)).map(decrypted), partialStatus);
};

/** Decrypts, and encrypts again with the primary version. It needs both grants, and each step is recorded. */
export const rewrap: RouteHandler = async (services, caller, request) => {
  const { name, fields } = request;
  const batch = itemsOf(services, caller, request);
  const key = await keyInUse(services, caller, name, ['decrypt', 'encrypt']);
  const readDecryption = decrypting(key, fields, 'decrypt_padding_scheme');
  const readEncryption = encrypting(key, fields, 'encrypt_padding_scheme');
  const encryptions = new Array<PlainRequest>(batch.items.length);
  const decryptions = readItems(batch, { key, kind: 'privateDecrypt' }, (item, index) => {
    // Before anything is decrypted, so that one grant alone gets no work done.
    caller.principal.require('encrypt', name);
    if (item.word('padding_scheme') ?? fields.word('padding_scheme'))
      invalid('padding_scheme', 'left out: rewrap takes decrypt_padding_scheme and encrypt_padding_scheme');
    encryptions[index] = readEncryption(item, Buffer.alloc(0));
    return readDecryption(item);
  });

  const opened = await executeAll(services, caller, decryptions);
  const good = opened.flatMap(({ output }, index) => {
    const encryption = encryptions[index];
    return output && encryption ? [{ ref: encryption.ref, args: { ...encryption.args, input: output } }] : [];
  });
  const sealed = (await executeAll(services, caller, good)).values();
  const results = opened.map((answer) => (answer.error ? decrypted(answer) : encrypted(sealed.next().value as Answer)));
  return replyWith(batch, results);
};
