import { RsaError } from '../../core/index.js';
import { invalid } from '../../core/internal.js';
import type { KeyRef } from '../../proto/generated/messages.js';
import { Encoding } from '../../proto/generated/messages.js';
import type { CallOptions } from '../transport/connection.js';
import type { Calls, OperationOptions } from './calls.js';
import { keyRef, type RsaHandle } from './handle.js';
import { optional, stringsToWire } from './key-types.js';
import * as wire from './wire.js';

const PUBLIC_FORMATS: Record<PublicFormat, Encoding> = {
  pem: Encoding.ENCODING_SPKI_PEM,
  der: Encoding.ENCODING_SPKI_DER,
  jwk: Encoding.ENCODING_JWK,
  openssh: Encoding.ENCODING_OPENSSH,
};

/** SubjectPublicKeyInfo as PEM or DER, a JSON Web Key, or a line for authorized_keys. */
export type PublicFormat = 'pem' | 'der' | 'jwk' | 'openssh';
/** RS is PKCS #1 v1.5 and PS is PSS. The number is that of the SHA-2 hash. */
export type JwtAlgorithm = `${'RS' | 'PS'}${256 | 384 | 512}`;

/** The header and lifetime of a JWT. */
export interface SignJwtOptions extends OperationOptions {
  /** The signature's algorithm. By default, RS256. */
  alg?: JwtAlgorithm;
  /** The header's `typ`. By default, JWT. */
  typ?: string;
  /** Adds `iat`, and an `exp` this long after it. */
  expiresInSeconds?: number;
}

/** Whom a certificate request is for. */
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
export function documentMethods(calls: Calls) {
  /** False once an older server has shown that it takes JWTs only as calls of their own. */
  let mergesJwts = true;

  return {
    /**
     * The public key: as SubjectPublicKeyInfo ('pem', the default, or 'der'), 'jwk' or 'openssh'.
     * @throws RSAD_R_KEY_NOT_FOUND.
     */
    getPublicKey(
      key: RsaHandle | string,
      options: CallOptions & { format?: PublicFormat } = {},
    ): Promise<{ data: Buffer; fingerprint: string; version: number }> {
      return calls.run(async () => {
        const { format = 'pem' } = options;
        if (!Object.hasOwn(PUBLIC_FORMATS, format))
          invalid('format', `one of ${Object.keys(PUBLIC_FORMATS).join(', ')}`);
        const reply = await calls.connection.unary(
          'EncodePublicKey',
          { key: refOf(key), encoding: PUBLIC_FORMATS[format] },
          options,
        );
        return { data: wire.toBuffer(reply.data), fingerprint: reply.fingerprint, version: reply.keyVersion };
      });
    },

    /**
     * An exportable key, as PKCS #8 PEM. It is encrypted under `passphrase` unless `unencrypted` is set.
     * @throws RSAD_R_KEY_NOT_EXPORTABLE, RSA_R_MISSING_PRIVATE_KEY for a public key.
     */
    exportKey(
      key: RsaHandle | string,
      options: CallOptions & { passphrase?: string | Uint8Array; unencrypted?: boolean } = {},
    ): Promise<Buffer> {
      return calls.run(async () => {
        const encoding =
          options.unencrypted === true ? Encoding.ENCODING_PKCS8_PEM : Encoding.ENCODING_ENCRYPTED_PKCS8_PEM;
        const request = {
          key: refOf(key),
          encoding,
          passphrase: optional(wire.text, options.passphrase, 'passphrase'),
        };
        return wire.toBuffer((await calls.connection.unary('EncodePrivateKey', request, options)).data);
      });
    },

    /**
     * A compact JSON Web Token whose `kid` names the version that signed. `claims` is an object or its JSON.
     * @throws ERR_R_PASSED_INVALID_ARGUMENT for claims that are not a JSON object, RSAD_R_USAGE_NOT_ALLOWED without the
     * `sign` usage.
     * @example
     * ```ts
     * const jwt = await client.signJwt(rsa, { sub: 'billing' }, { alg: 'PS256', expiresInSeconds: 300 });
     * jwt.split('.').length; // 3
     * ```
     */
    signJwt(key: RsaHandle | string, claims: object | string, options: SignJwtOptions = {}): Promise<string> {
      return calls.run(async () => {
        const request = {
          key: refOf(key),
          claims: claimsText(claims, optional(wire.count, options.expiresInSeconds, 'expiresInSeconds')),
          algorithm: optional(wire.string, options.alg, 'alg'),
          type: optional(wire.string, options.typ, 'typ'),
        };
        if (mergesJwts) {
          try {
            return calls.received(await calls.operate({ signJwt: request }, options), options).token;
          } catch (error) {
            if (!isUnknownOperation(error)) throw error;
            mergesJwts = false;
          }
        }
        const { token, keyVersion } = await calls.connection.unary('SignJwt', request, options);
        options.onKeyVersion?.(keyVersion);
        return token;
      });
    },

    /**
     * A PKCS #10 certificate request, as PEM.
     * @throws ERR_R_PASSED_INVALID_ARGUMENT for a bad subject or alternative name, RSAD_R_USAGE_NOT_ALLOWED without the
     * `sign` usage.
     * @example
     * ```ts
     * const pem = await client.createCsr(rsa, { subject: '/CN=example.com', altNames: ['DNS:example.com'] });
     * pem.startsWith('-----BEGIN CERTIFICATE REQUEST-----'); // true
     * ```
     */
    createCsr(key: RsaHandle | string, options: CsrOptions): Promise<string> {
      return calls.run(async () => {
        const subject = wire.string(options?.subject, 'subject');
        const request = { key: refOf(key), subject, altNames: optional(stringsToWire, options.altNames, 'altNames') };
        const { pem, keyVersion } = await calls.connection.unary('CreateCsr', request, options);
        options.onKeyVersion?.(keyVersion);
        return pem;
      });
    },
  };
}
