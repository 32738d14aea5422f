import { decodeText, fail, invalid } from '../../core/internal.js';
import type { Request } from '../../proto/index.js';
import type { CallOptions } from '../transport/connection.js';
import type { Calls, OperationOptions } from './calls.js';
import type { JwtAlgorithm } from './document-methods.js';
import { keyRef, type RsaHandle } from './handle.js';
import { type KeyVersionInfo, optional, stringsToWire, toVersionInfo } from './key-types.js';
import { checkServerKnows } from './server-policy.js';
import * as wire from './wire.js';

/** Whom a certificate request is for. */
export interface CsrOptions extends OperationOptions {
  /** Such as '/O=Example/CN=example.com' or 'CN=example.com,O=Example'. An attribute may be given by OID. */
  subject: string;
  /** Such as 'DNS:example.com'; also IP:, URI: and email:. */
  altNames?: readonly string[];
  /** Any of digitalSignature, nonRepudiation, keyEncipherment, dataEncipherment, keyCertSign and cRLSign. */
  keyUsages?: readonly string[];
  /** OIDs, or any of serverAuth, clientAuth, codeSigning, emailProtection, timeStamping and OCSPSigning. */
  extendedKeyUsages?: readonly string[];
  /** How it is signed. By default, the first signature algorithm that the key runs, which is usually RS256. */
  alg?: JwtAlgorithm;
}

/** What a self-signed certificate says. With the key usage keyCertSign, it is that of an authority. */
export interface SelfSignOptions extends CsrOptions {
  /** How long it is valid. By default, 365 days. */
  validSeconds?: number;
}

/** Which version's certificates are meant. */
export interface CertificateChainOptions extends CallOptions {
  /** By default, the primary. */
  version?: number | null;
}

function contentToWire(key: RsaHandle | string, options: CsrOptions): Request<'CreateCsr'> {
  const subject = wire.string(options?.subject, 'subject');
  return {
    key: keyRef(key),
    subject,
    altNames: optional(stringsToWire, options.altNames, 'altNames'),
    keyUsages: optional(stringsToWire, options.keyUsages, 'keyUsages'),
    extendedKeyUsages: optional(stringsToWire, options.extendedKeyUsages, 'extendedKeyUsages'),
    algorithm: optional(wire.string, options.alg, 'alg'),
  };
}

function versionToWire(name: string, options: CertificateChainOptions): Request<'GetCertificateChain'> {
  return { name: wire.string(name, 'name'), version: optional(wire.count, options.version, 'version') };
}

/** Certificates for a key's versions, and requests for them. */
export function certificateMethods(calls: Calls) {
  return {
    /**
     * A PKCS #10 certificate request, as PEM. For a staged version, pass the handle that `openKey` gives for it.
     * @throws ERR_R_PASSED_INVALID_ARGUMENT for a bad subject or alternative name, RSAD_R_USAGE_NOT_ALLOWED without the
     * `sign` usage.
     * @example
     * ```ts
     * const pem = await client.createCsr(rsa, { subject: '/CN=example.com', altNames: ['DNS:example.com'] });
     * pem.startsWith('-----BEGIN CERTIFICATE REQUEST-----'); // true
     * ```
     */
    createCsr(key: RsaHandle | string, options: CsrOptions): Promise<string> {
      return calls.run('createCsr', options, async () => {
        const request = contentToWire(key, options);
        await checkServerKnows(calls, { alg: request.algorithm }, options);
        const { pem, keyVersion, hasUsages } = await calls.connection.unary('CreateCsr', request, options);
        const wantsUsages = request.keyUsages?.length || request.extendedKeyUsages?.length;
        if (wantsUsages && !hasUsages) wire.serverTooOld('put key usages in a certificate request');
        options.onKeyVersion?.(keyVersion);
        return pem;
      });
    },

    /**
     * A self-signed certificate, as PEM. It is not stored: `setCertificateChain` does that.
     * @throws What `createCsr` does.
     * @example
     * ```ts
     * await client.createKey('intranet');
     * const pem = await client.selfSign('intranet', { subject: '/CN=intranet.example.com' });
     * const { version } = await client.setCertificateChain('intranet', pem);
     * version; // 1
     * ```
     */
    selfSign(key: RsaHandle | string, options: SelfSignOptions): Promise<string> {
      return calls.run('selfSign', options, async () => {
        const content = contentToWire(key, options);
        const validSeconds = optional(wire.count, options.validSeconds, 'validSeconds');
        if (validSeconds === 0) invalid('validSeconds', 'above 0');
        const { pem, keyVersion } = await calls.connection.unary('SelfSign', { ...content, validSeconds }, options);
        options.onKeyVersion?.(keyVersion);
        return pem;
      });
    },

    /**
     * Stores a version's certificate, followed by each one's issuer, in place of any that it has. It takes PEM or DER.
     * @throws RSAD_R_BAD_CERTIFICATE if they are for another key or do not form a chain, RSAD_R_VERSION_NOT_FOUND,
     * RSAD_R_INPUT_TOO_LARGE past 10 certificates or 24 KiB.
     */
    setCertificateChain(
      name: string,
      pem: string | Uint8Array,
      options: CertificateChainOptions = {},
    ): Promise<KeyVersionInfo> {
      return calls.run('setCertificateChain', options, async () => {
        const data = wire.text(pem, 'the certificate chain');
        // Many tools keep both in one file.
        if (decodeText(data).includes('PRIVATE KEY'))
          fail('RSAD_R_BAD_CERTIFICATE', 'the file holds a private key, and was not sent; give the certificates alone');
        const request = { ...versionToWire(name, options), data };
        return toVersionInfo((await calls.connection.unary('SetCertificateChain', request, options)).version);
      });
    },

    /**
     * Removes a version's certificate chain, if it has one.
     * @throws RSAD_R_VERSION_NOT_FOUND.
     */
    removeCertificateChain(name: string, options: CertificateChainOptions = {}): Promise<KeyVersionInfo> {
      return calls.run('removeCertificateChain', options, async () => {
        const request = { ...versionToWire(name, options), remove: true };
        return toVersionInfo((await calls.connection.unary('SetCertificateChain', request, options)).version);
      });
    },

    /**
     * A version's certificate chain as PEM, its own certificate first, or null if it has none.
     * @throws RSAD_R_VERSION_NOT_FOUND.
     */
    getCertificateChain(name: string, options: CertificateChainOptions = {}): Promise<string | null> {
      return calls.run('getCertificateChain', options, async () => {
        const { pem } = await calls.connection.unary('GetCertificateChain', versionToWire(name, options), options);
        return pem || null;
      });
    },
  };
}
