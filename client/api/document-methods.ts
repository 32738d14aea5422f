import { RsaError } from '../../core/index.js';
import { invalid } from '../../core/internal.js';
import { Encoding } from '../../proto/generated/messages.js';
import type { Request } from '../../proto/index.js';
import type { CallOptions } from '../transport/connection.js';
import type { Calls, OperationOptions } from './calls.js';
import { keyRef, type RsaHandle } from './handle.js';
import { claimsText, headerText } from './json.js';
import { optional } from './key-types.js';
import * as wire from './wire.js';

const PUBLIC_FORMATS: Record<PublicFormat, Encoding> = {
  pem: Encoding.ENCODING_SPKI_PEM,
  der: Encoding.ENCODING_SPKI_DER,
  jwk: Encoding.ENCODING_JWK,
  openssh: Encoding.ENCODING_OPENSSH,
};

/** A JWT with a longer header travels alone, so that a full batch always fits in one message. */
const MAX_MERGED_HEADER_BYTES = 1024;

/** SubjectPublicKeyInfo as PEM or DER, a JSON Web Key, or a line for authorized_keys. */
export type PublicFormat = 'pem' | 'der' | 'jwk' | 'openssh';
/** RS is PKCS #1 v1.5 and PS is PSS. The number is that of the SHA-2 hash. */
export type JwtAlgorithm = `${'RS' | 'PS'}${256 | 384 | 512}`;

/** The header and lifetime of a JWT. */
export interface SignJwtOptions extends OperationOptions {
  /** The signature's algorithm. By default, the key's only one, or else RS256. */
  alg?: JwtAlgorithm;
  /** The header's `typ`. By default, JWT. */
  typ?: string;
  /**
   * More header parameters, such as `kid`, `x5t` or `x5c`, as an object or its JSON. Those that change how a JWT is
   * checked are refused: `alg`, `crit`, `b64`, `enc`, `zip`, `jku`, `x5u`, and a `jwk` of another key.
   */
  header?: object | string;
  /** Adds an `exp` this long after `iat`, which is now unless the claims have one. */
  expiresInSeconds?: number;
}

function isUnknownOperation(error: unknown): boolean {
  return error instanceof RsaError && error.message.endsWith('of a kind that this server does not know');
}

/** An older server drops a header that it was given. A newer one ends the JWT's header with that very text. */
function checkHeader(jwt: string, header: string): void {
  const signed = Buffer.from(jwt.slice(0, jwt.indexOf('.')), 'base64url').toString();
  if (!signed.endsWith(`,${header.slice(1)}`)) wire.serverTooOld("sign a JWT with the caller's header");
}

/** Keys as files, and documents signed whole. Each method takes a handle or a key's name. */
export function documentMethods(calls: Calls) {
  /** False once an older server has shown that it takes JWTs only as calls of their own. */
  let mergesJwts = true;

  async function signJwtAlone(request: Request<'SignJwt'>, options: OperationOptions): Promise<string> {
    const { token, keyVersion } = await calls.connection.unary('SignJwt', request, options);
    options.onKeyVersion?.(keyVersion);
    return token;
  }

  return {
    /**
     * The public key: as SubjectPublicKeyInfo ('pem', the default, or 'der'), 'jwk' or 'openssh'.
     * @throws RSAD_R_KEY_NOT_FOUND.
     */
    getPublicKey(
      key: RsaHandle | string,
      options: CallOptions & { format?: PublicFormat } = {},
    ): Promise<{ data: Buffer; fingerprint: string; version: number }> {
      return calls.run('getPublicKey', options, async () => {
        const { format = 'pem' } = options;
        if (!Object.hasOwn(PUBLIC_FORMATS, format))
          invalid('format', `one of ${Object.keys(PUBLIC_FORMATS).join(', ')}`);
        const reply = await calls.connection.unary(
          'EncodePublicKey',
          { key: keyRef(key), encoding: PUBLIC_FORMATS[format] },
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
      return calls.run('exportKey', options, async () => {
        const encoding =
          options.unencrypted === true ? Encoding.ENCODING_PKCS8_PEM : Encoding.ENCODING_ENCRYPTED_PKCS8_PEM;
        const request = {
          key: keyRef(key),
          encoding,
          passphrase: optional(wire.text, options.passphrase, 'passphrase'),
        };
        return wire.toBuffer((await calls.connection.unary('EncodePrivateKey', request, options)).data);
      });
    },

    /**
     * A compact JSON Web Token whose `kid`, by default, names the version that signed. `claims` is an object or its JSON.
     * @throws ERR_R_PASSED_INVALID_ARGUMENT for claims that JSON cannot carry or a refused header, RSAD_R_USAGE_NOT_ALLOWED without the
     * `sign` usage.
     * @example
     * ```ts
     * const jwt = await client.signJwt(rsa, { sub: 'billing' }, { alg: 'PS256', expiresInSeconds: 300 });
     * jwt.split('.').length; // 3
     * ```
     */
    signJwt(key: RsaHandle | string, claims: object | string, options: SignJwtOptions = {}): Promise<string> {
      return calls.run('signJwt', options, async () => {
        const request = {
          key: keyRef(key),
          claims: claimsText(claims, optional(wire.count, options.expiresInSeconds, 'expiresInSeconds')),
          algorithm: optional(wire.string, options.alg, 'alg'),
          type: optional(wire.string, options.typ, 'typ'),
          header: optional(headerText, options.header, 'header'),
        };
        const { header } = request;
        let token: string | undefined;
        if (mergesJwts && (!header || Buffer.byteLength(header) <= MAX_MERGED_HEADER_BYTES)) {
          try {
            token = calls.received(await calls.operate({ signJwt: request }, options), options).token;
          } catch (error) {
            if (!isUnknownOperation(error)) throw error;
            mergesJwts = false;
          }
        }
        token ??= await signJwtAlone(request, options);
        if (header) checkHeader(token, header);
        return token;
      });
    },
  };
}
