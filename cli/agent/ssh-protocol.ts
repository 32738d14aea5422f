// The ssh-agent protocol (draft-miller-ssh-agent): listing keys and signing. Every other request is refused.
import { createHash } from 'node:crypto';
import { NID_sha256, NID_sha512 } from '../../core/index.js';
import { MAGIC } from './module-protocol.js';
import type { Protocol } from './peers.js';
import { oncePerList, type Services } from './services.js';
import type { Version } from './versions.js';
import { number, Reader, string } from './wire.js';

const MESSAGE = { failure: 5, list: 11, identities: 12, sign: 13, signature: 14, extension: 27 };
/** OpenSSH's own limit, in both directions. */
const MAX_FRAME_BYTES = 256 * 1024;
const FAILURE = string(Buffer.of(MESSAGE.failure));

/** RFC 8332, in the order in which OpenSSH's agent tests the flags. */
const SCHEMES = [
  { flag: 2, name: 'rsa-sha2-256', hash: 'sha256', nid: NID_sha256, algorithm: 'RS256' },
  { flag: 4, name: 'rsa-sha2-512', hash: 'sha512', nid: NID_sha512, algorithm: 'RS512' },
] as const;

/** RFC 4251, 5: a number whose top bit is set would be negative. */
function mpint(bytes: Buffer): Buffer {
  return bytes.readUInt8(0) & 0x80 ? string(Buffer.of(0), bytes) : string(bytes);
}

function blobOf({ exponent, modulus }: Version): Buffer {
  return Buffer.concat([string(Buffer.from('ssh-rsa')), mpint(exponent), mpint(modulus)]);
}

function signsForSsh({ signs, algorithms }: Version): boolean {
  return signs && SCHEMES.some(({ algorithm }) => algorithms?.includes(algorithm) ?? true);
}

/** Primary versions come first, since ssh tries keys in order and a server allows only a few tries. */
function identitiesReply(versions: Version[], report: Services['report']): Buffer {
  const isOlder = ({ label, name }: Version): number => Number(label !== name);
  const entries: Buffer[] = [];
  let room = MAX_FRAME_BYTES - 5;
  for (const version of versions.filter(signsForSsh).sort((a, b) => isOlder(a) - isOlder(b))) {
    const entry = Buffer.concat([string(blobOf(version)), string(Buffer.from(version.label))]);
    room -= entry.length;
    if (room < 0) {
      report(new Error(`only the first ${entries.length} keys fit in a list for ssh; narrow --key`));
      break;
    }
    entries.push(entry);
  }
  return string(Buffer.of(MESSAGE.identities), number(entries.length), ...entries);
}

/** It has versions that cannot sign too, so that the server can say why. If two have the same numbers, one that can. */
function indexByBlob(versions: Version[]): Map<string, Version> {
  const lastWins = [...versions, ...versions.filter(signsForSsh).reverse()];
  return new Map(lastWins.map((version) => [blobOf(version).toString('latin1'), version]));
}

/** What is spoken on ssh.sock. */
export function sshProtocol({ keys, client, report }: Services): Protocol {
  const identitiesOf = oncePerList((versions) => identitiesReply(versions, report));
  const indexOf = oncePerList(indexByBlob);

  async function list(): Promise<Buffer> {
    const versions = await keys.current();
    if (!versions) report(keys.whyUnknown);
    return identitiesOf(versions ?? []);
  }

  async function findVersion(blob: string): Promise<Version> {
    const known = keys.known && indexOf(keys.known).get(blob);
    if (known) return known;
    const versions = await keys.current();
    if (!versions) throw keys.whyUnknown;
    const version = indexOf(versions).get(blob);
    if (!version) throw new Error('the agent does not offer that key');
    return version;
  }

  async function sign(request: Reader): Promise<Buffer> {
    const [blob, data, flags] = [request.string(), request.string(), request.number()];
    request.end();
    const version = await findVersion(blob.toString('latin1'));
    try {
      const scheme = SCHEMES.find(({ flag }) => flags & flag);
      if (!scheme)
        throw new Error('the peer asked for ssh-rsa, which uses SHA-1; only rsa-sha2-256 and -512 are signed');
      const digest = createHash(scheme.hash).update(data).digest();
      const signature = await client().RSA_sign(scheme.nid, digest, version.handle);
      return string(Buffer.of(MESSAGE.signature), string(string(Buffer.from(scheme.name)), string(signature)));
    } catch (error) {
      report(error, version);
      return FAILURE;
    }
  }

  async function answer(bytes: Buffer): Promise<Buffer> {
    try {
      const request = new Reader(bytes);
      const type = request.byte();
      if (type === MESSAGE.list) return await list();
      if (type === MESSAGE.sign) return await sign(request);
      // ssh tries one before each login, and does without.
      if (type === MESSAGE.extension) return FAILURE;
      if (type === MAGIC >>> 24) throw new Error('the PKCS #11 module called: RSAD_AGENT_SOCKET must name pkcs11.sock');
      throw new Error(`the agent only lists and signs, and refuses a request of type ${type}`);
    } catch (error) {
      report(error);
      return FAILURE;
    }
  }

  return { maxRequestBytes: MAX_FRAME_BYTES, answer };
}
