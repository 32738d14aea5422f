// The protocol of the PKCS #11 module, which docs/agent.md describes. No request depends on an earlier one.
import { createHash } from 'node:crypto';
import type { RsadClient } from '../../client/index.js';
import { RSA_PKCS1_OAEP_PADDING, RSA_PKCS1_PADDING, RsaError } from '../../core/index.js';
import { HASHES } from '../../core/internal.js';
import { issuerObject, objectsOf } from './objects.js';
import type { Protocol } from './peers.js';
import { oncePerList, type Services } from './services.js';
import { isOutage } from './upstream.js';
import type { Version } from './versions.js';
import { MalformedRequest, number, Reader, string } from './wire.js';

/** "rsad", with which every request begins. */
export const MAGIC = 0x72736164;
const VERSION = 1;
const REQUEST = { list: 1, signPkcs1: 2, signPss: 3, decryptOaep: 4 };
const STATUS = { ok: 0, unchanged: 1, unavailable: 2, refused: 3, badInput: 4, badRequest: 5 };
const MAX_REQUEST_BYTES = 8 * 1024;
/** The module takes 16 MiB. This leaves room for the fields before the objects. */
const MAX_OBJECTS_BYTES = 16 * 1024 * 1024 - 64;
const TAG_BYTES = 16;
const MAX_SALT_BYTES = 2048;

/** A request to sign or decrypt. A field that its type does not use is 0 or empty. */
interface Operation {
  type: number;
  id: Buffer;
  hash: number;
  mgf1Hash: number;
  saltLength: number;
  label: Buffer;
  input: Buffer;
}

/** Input that cannot be signed or decrypted. */
class BadInput extends Error {}

function readType(request: Reader, length: number): number {
  if (length < 4 || request.number() !== MAGIC)
    throw new MalformedRequest('the peer is not the PKCS #11 module; for ssh, SSH_AUTH_SOCK must name ssh.sock');
  const version = request.number();
  if (version !== VERSION)
    throw new MalformedRequest(`the module speaks version ${version} of the protocol, and this agent ${VERSION}`);
  const type = request.number();
  if (!Object.values(REQUEST).includes(type)) throw new MalformedRequest(`there is no request of type ${type}`);
  return type;
}

function readOperation(type: number, request: Reader): Operation {
  const id = request.string();
  const [hash, mgf1Hash, saltLength] = [request.number(), request.number(), request.number()];
  const [label, input] = [request.string(), request.string()];
  request.end();
  if (saltLength > MAX_SALT_BYTES) throw new MalformedRequest(`a salt may have ${MAX_SALT_BYTES} bytes`);
  return { type, id, hash, mgf1Hash, saltLength, label, input };
}

/** With no hash, the input is a DigestInfo. Signing its digest gives the same bytes, and needs only a `sign` grant. */
function signPkcs1(client: RsadClient, { handle, signsRaw }: Version, { hash, input }: Operation): Promise<Buffer> {
  if (hash) return client.RSA_sign(hash, input, handle);
  const found = HASHES.find(
    ({ prefix, size }) => input.length === prefix.length + size && prefix.equals(input.subarray(0, prefix.length)),
  );
  if (found) return client.RSA_sign(found.nid, input.subarray(found.prefix.length), handle);
  if (signsRaw) return client.RSA_private_encrypt(input, handle, RSA_PKCS1_PADDING);
  throw new BadInput('the input is not a DigestInfo, and signing anything else needs a key with the usage "raw"');
}

function perform(client: RsadClient, version: Version, operation: Operation): Promise<Buffer> {
  const { type, hash, mgf1Hash, saltLength, label, input } = operation;
  if (type === REQUEST.signPkcs1) return signPkcs1(client, version, operation);
  if (type === REQUEST.signPss) return client.RSA_sign_pss_mgf1(version.handle, input, hash, mgf1Hash, saltLength);
  return client.RSA_private_decrypt(input, version.handle, RSA_PKCS1_OAEP_PADDING, {
    md: hash,
    mgf1Md: mgf1Hash,
    label,
  });
}

/** OpenSSL's own reasons are about the input, and rsad's about the key or the caller. */
function statusOf(error: unknown): number {
  if (isOutage(error)) return STATUS.unavailable;
  const isAboutInput = error instanceof BadInput || (error instanceof RsaError && error.code.startsWith('RSA_R_'));
  return isAboutInput ? STATUS.badInput : STATUS.refused;
}

/** Each version's objects are made once, and an issuer that several chains share is listed once. */
function listMaker(report: Services['report']): (versions: Version[]) => { tag: Buffer; reply: Buffer } {
  const made = new WeakMap<Version, Buffer[]>();
  const allObjectsOf = (version: Version): Buffer[] => {
    try {
      return [...objectsOf(version), ...version.chain.slice(1).map(issuerObject)];
    } catch (error) {
      // A certificate that cannot be read must not hide its key, or any other.
      report(error, version);
      return objectsOf({ ...version, chain: [] });
    }
  };
  return (versions) => {
    const byHandle = new Map<string, Buffer>();
    let room = MAX_OBJECTS_BYTES;
    for (const version of versions) {
      const all = made.get(version) ?? allObjectsOf(version);
      made.set(version, all);
      const objects = all.filter((object) => !byHandle.has(object.toString('hex', 0, 8)));
      room -= objects.reduce((sum, object) => sum + object.length, 0);
      if (room < 0) {
        report(new Error('the list of objects ends here, at 16 MiB; narrow --key, or retire old versions'), version);
        break;
      }
      for (const object of objects) byHandle.set(object.toString('hex', 0, 8), object);
    }
    const body = Buffer.concat([number(byHandle.size), ...byHandle.values()]);
    const tag = createHash('sha256').update(body).digest().subarray(0, TAG_BYTES);
    return { tag, reply: string(number(STATUS.ok), string(tag), body) };
  };
}

/** What is spoken on pkcs11.sock. */
export function moduleProtocol({ keys, client, report }: Services): Protocol {
  const listOf = oncePerList(listMaker(report));
  const indexOf = oncePerList((versions) => new Map(versions.map((version) => [version.id.toString('hex'), version])));

  function failure(status: number, error: unknown, version?: Version): Buffer {
    report(error, version);
    return string(number(status));
  }

  async function list(request: Reader): Promise<Buffer> {
    const heldTag = request.string();
    request.end();
    const versions = await keys.current();
    if (!versions) return failure(STATUS.unavailable, keys.whyUnknown);
    const { tag, reply } = listOf(versions);
    return tag.equals(heldTag) ? string(number(STATUS.unchanged)) : reply;
  }

  async function operate(operation: Operation): Promise<Buffer> {
    const id = operation.id.toString('hex');
    // The module may have its list from an earlier agent.
    const versions = keys.known && indexOf(keys.known).has(id) ? keys.known : await keys.current();
    if (!versions) return failure(STATUS.unavailable, keys.whyUnknown);
    const version = indexOf(versions).get(id);
    if (!version) {
      const reason =
        'the agent does not offer that version: it is retired, its key is disabled or gone, or --key omits it';
      return failure(STATUS.refused, new Error(reason));
    }
    try {
      return string(number(STATUS.ok), string(await perform(client(), version, operation)));
    } catch (error) {
      const status = statusOf(error);
      // Not even the log tells one bad ciphertext from another.
      const isBadCiphertext = status === STATUS.badInput && operation.type === REQUEST.decryptOaep;
      const cause = isBadCiphertext ? new Error('the ciphertext is not for this version, hash and label') : error;
      return failure(status, cause, version);
    }
  }

  async function answer(bytes: Buffer): Promise<Buffer> {
    try {
      const request = new Reader(bytes);
      const type = readType(request, bytes.length);
      return await (type === REQUEST.list ? list(request) : operate(readOperation(type, request)));
    } catch (error) {
      return failure(STATUS.badRequest, error);
    }
  }

  return { maxRequestBytes: MAX_REQUEST_BYTES, answer };
}
