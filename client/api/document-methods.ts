import { RsaError } from '../../core/index.js';
import { invalid } from '../../core/internal.js';
import type { KeyRef } from '../../proto/generated/messages.js';
import { Encoding } from '../../proto/generated/messages.js';
import type { CallOptions } from '../transport/connection.js';
import type { OperationOptions } from './base.js';
import { keyRef, type RsaHandle } from './handle.js';
import { KeyMethods } from './key-methods.js';
import { optional, stringsToWire } from './key-types.js';
import * as wire from './wire.js';

export const PUBLIC_FORMATS = {
  pem: Encoding.ENCODING_SPKI_PEM,
  der: Encoding.ENCODING_SPKI_DER,
  jwk: Encoding.ENCODING_JWK,
  openssh: Encoding.ENCODING_OPENSSH,
} as const;

export type PublicFormat = keyof typeof PUBLIC_FORMATS;
export type JwtAlgorithm = `${'RS' | 'PS'}${256 | 384 | 512}`;

export interface SignJwtOptions extends OperationOptions {
  /** By default, RS256. */
  alg?: JwtAlgorithm;
  /** By default, JWT. */
  typ?: string;
  /** Adds `iat`, and an `exp` this long after it. */
  expiresInSeconds?: number;
}

export interface CsrOptions extends OperationOptions {
  /** Such as '/O=Example/CN=example.com'. */
  subject: string;
  /** Such as 'DNS:example.com'; also IP:, URI: and email:. */
  altNames?: readonly string[];
}

function refOf(key: RsaHandle | string): KeyRef {
  return typeof key === 'string' ? { name: key } : keyRef(key);
}

function isUnknownOperation(error: unknown): boolean {
  return error instanceof RsaError && error.message.endsWith('of a kind that this server does not know');
}

function claimsText(claims: object | string, expiresInSeconds: number | undefined): string {
  if (typeof claims !== 'string' && (typeof claims !== 'object' || claims === null || Array.isArray(claims))) {
    invalid('claims', 'an object');
  }
  try {
    const text = typeof claims === 'string' ? claims.trim() : JSON.stringify(claims);
    if (expiresInSeconds === undefined || !text.startsWith('{')) return text;
    const iat = Math.floor(Date.now() / 1000);
    const parsed = JSON.parse(text);
    if (!('iat' in parsed || 'exp' in parsed)) {
      // Spliced in as text, since parsing would round a 64-bit id.
      return `${text.slice(0, -1)}${Object.keys(parsed).length ? ',' : ''}"iat":${iat},"exp":${iat + expiresInSeconds}}`;
    }
  } catch {
    invalid('claims', 'a JSON object');
  }
  invalid('claims', 'without iat and exp when an expiry is also given');
}

/** Keys as files, and documents signed whole. Each method takes a handle or a key's name. */
export class DocumentMethods extends KeyMethods {
  /** False once an older server has shown that it takes JWTs only as calls of their own. */
  #mergesJwts = true;

  /** The public key: as SubjectPublicKeyInfo ('pem', the default, or 'der'), 'jwk' or 'openssh'. */
  getPublicKey(
    key: RsaHandle | string,
    options: CallOptions & { format?: PublicFormat } = {},
  ): Promise<{ data: Buffer; fingerprint: string; version: number }> {
    return this.run(async () => {
      const { format = 'pem' } = options;
      if (!Object.hasOwn(PUBLIC_FORMATS, format)) invalid('format', `one of ${Object.keys(PUBLIC_FORMATS).join(', ')}`);
      const reply = await this.connection.unary(
        'EncodePublicKey',
        { key: refOf(key), encoding: PUBLIC_FORMATS[format] },
        options,
      );
      return { data: wire.toBuffer(reply.data), fingerprint: reply.fingerprint, version: reply.keyVersion };
    });
  }

  /** An exportable key, as PKCS #8 PEM. It is encrypted under `passphrase` unless `unencrypted` is set. */
  exportKey(
    key: RsaHandle | string,
    options: CallOptions & { passphrase?: string | Uint8Array; unencrypted?: boolean } = {},
  ): Promise<Buffer> {
    return this.run(async () => {
      const encoding =
        options.unencrypted === true ? Encoding.ENCODING_PKCS8_PEM : Encoding.ENCODING_ENCRYPTED_PKCS8_PEM;
      const request = { key: refOf(key), encoding, passphrase: optional(wire.text, options.passphrase, 'passphrase') };
      return wire.toBuffer((await this.connection.unary('EncodePrivateKey', request, options)).data);
    });
  }

  /** A compact JSON Web Token whose `kid` names the version that signed. `claims` is an object or its JSON. */
  signJwt(key: RsaHandle | string, claims: object | string, options: SignJwtOptions = {}): Promise<string> {
    return this.run(async () => {
      const request = {
        key: refOf(key),
        claims: claimsText(claims, optional(wire.count, options.expiresInSeconds, 'expiresInSeconds')),
        algorithm: optional(wire.string, options.alg, 'alg'),
        type: optional(wire.string, options.typ, 'typ'),
      };
      if (this.#mergesJwts) {
        try {
          return this.received(await this.operate({ signJwt: request }, options), options).token;
        } catch (error) {
          if (!isUnknownOperation(error)) throw error;
          this.#mergesJwts = false;
        }
      }
      const { token, keyVersion } = await this.connection.unary('SignJwt', request, options);
      options.onKeyVersion?.(keyVersion);
      return token;
    });
  }

  /** A PKCS #10 certificate request, as PEM. */
  createCsr(key: RsaHandle | string, options: CsrOptions): Promise<string> {
    return this.run(async () => {
      const subject = wire.string(options?.subject, 'subject');
      const request = { key: refOf(key), subject, altNames: optional(stringsToWire, options.altNames, 'altNames') };
      const { pem, keyVersion } = await this.connection.unary('CreateCsr', request, options);
      options.onKeyVersion?.(keyVersion);
      return pem;
    });
  }
}
