// Written by `npm run generate`. Do not edit.

import type { Bytes } from '../../core/index.js';
import type { Calls, OperationOptions, ProgressCallback } from '../api/calls.js';
import type { EngineHandle, MethodHandle } from '../api/catalog.js';
import { keyRef, type RsaHandle, release, retain, revise } from '../api/handle.js';
import { callOptions, operationOptions } from '../api/options.js';
import * as wire from '../api/wire.js';
import type { CallOptions } from '../transport/connection.js';

const CALL_OPTIONS = callOptions();
const OPERATION_OPTIONS = operationOptions();
const OAEP_OPTIONS = operationOptions('md', 'mgf1Md', 'label');

/** OpenSSL's functions, as async methods. */
export function cFunctions(calls: Calls) {
  return {
    /**
     * Reads a private key from PKCS #1 or unencrypted PKCS #8 DER, into a scratch key.
     * @throws RSAD_R_BAD_KEY_FILE, RSAD_R_INPUT_TOO_LARGE, RSAD_R_QUOTA_EXCEEDED past the limit on scratch keys.
     */
    async d2i_RSAPrivateKey(der: Bytes | string, options?: CallOptions): Promise<RsaHandle> {
      try {
        calls.checkOptions('d2i_RSAPrivateKey', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('DecodeKey', { data: wire.text(der, 'der'), encoding: 1 }, options);
        return calls.leases.adopt(reply);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Reads a public key from PKCS #1 DER, into a scratch key.
     * @throws RSAD_R_BAD_KEY_FILE, RSAD_R_INPUT_TOO_LARGE, RSAD_R_QUOTA_EXCEEDED past the limit on scratch keys.
     */
    async d2i_RSAPublicKey(der: Bytes | string, options?: CallOptions): Promise<RsaHandle> {
      try {
        calls.checkOptions('d2i_RSAPublicKey', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('DecodeKey', { data: wire.text(der, 'der'), encoding: 3 }, options);
        return calls.leases.adopt(reply);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Reads a public key from SubjectPublicKeyInfo DER, into a scratch key.
     * @throws RSAD_R_BAD_KEY_FILE, RSAD_R_INPUT_TOO_LARGE, RSAD_R_QUOTA_EXCEEDED past the limit on scratch keys.
     */
    async d2i_RSA_PUBKEY(der: Bytes | string, options?: CallOptions): Promise<RsaHandle> {
      try {
        calls.checkOptions('d2i_RSA_PUBKEY', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('DecodeKey', { data: wire.text(der, 'der'), encoding: 5 }, options);
        return calls.leases.adopt(reply);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Reads a private key from PEM, encrypted or not, into a scratch key.
     * @throws PEM_R_NO_START_LINE, PEM_R_BAD_PASSWORD_READ or PEM_R_BAD_DECRYPT for a missing or wrong passphrase,
     * RSAD_R_BAD_KEY_FILE, RSAD_R_INPUT_TOO_LARGE, RSAD_R_QUOTA_EXCEEDED past the limit on scratch keys.
     */
    async PEM_read_bio_RSAPrivateKey(
      pem: Bytes | string,
      passphrase: Bytes | string | null = null,
      options?: CallOptions,
    ): Promise<RsaHandle> {
      try {
        calls.checkOptions('PEM_read_bio_RSAPrivateKey', options, CALL_OPTIONS);
        const reply = await calls.connection.unary(
          'DecodeKey',
          {
            data: wire.text(pem, 'pem'),
            passphrase: wire.isNull(passphrase) ? undefined : wire.text(passphrase, 'passphrase'),
            encoding: 2,
          },
          options,
        );
        return calls.leases.adopt(reply);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Reads a private key from PEM, encrypted or not, into a scratch key.
     * @throws PEM_R_NO_START_LINE, PEM_R_BAD_PASSWORD_READ or PEM_R_BAD_DECRYPT for a missing or wrong passphrase,
     * RSAD_R_BAD_KEY_FILE, RSAD_R_INPUT_TOO_LARGE, RSAD_R_QUOTA_EXCEEDED past the limit on scratch keys.
     */
    async PEM_read_RSAPrivateKey(
      pem: Bytes | string,
      passphrase: Bytes | string | null = null,
      options?: CallOptions,
    ): Promise<RsaHandle> {
      try {
        calls.checkOptions('PEM_read_RSAPrivateKey', options, CALL_OPTIONS);
        const reply = await calls.connection.unary(
          'DecodeKey',
          {
            data: wire.text(pem, 'pem'),
            passphrase: wire.isNull(passphrase) ? undefined : wire.text(passphrase, 'passphrase'),
            encoding: 2,
          },
          options,
        );
        return calls.leases.adopt(reply);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Reads an RSA PUBLIC KEY block (PKCS #1) into a scratch key.
     * @throws PEM_R_NO_START_LINE, RSAD_R_BAD_KEY_FILE, RSAD_R_INPUT_TOO_LARGE, RSAD_R_QUOTA_EXCEEDED past the
     * limit on scratch keys.
     */
    async PEM_read_bio_RSAPublicKey(pem: Bytes | string, options?: CallOptions): Promise<RsaHandle> {
      try {
        calls.checkOptions('PEM_read_bio_RSAPublicKey', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('DecodeKey', { data: wire.text(pem, 'pem'), encoding: 4 }, options);
        return calls.leases.adopt(reply);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Reads an RSA PUBLIC KEY block (PKCS #1) into a scratch key.
     * @throws PEM_R_NO_START_LINE, RSAD_R_BAD_KEY_FILE, RSAD_R_INPUT_TOO_LARGE, RSAD_R_QUOTA_EXCEEDED past the
     * limit on scratch keys.
     */
    async PEM_read_RSAPublicKey(pem: Bytes | string, options?: CallOptions): Promise<RsaHandle> {
      try {
        calls.checkOptions('PEM_read_RSAPublicKey', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('DecodeKey', { data: wire.text(pem, 'pem'), encoding: 4 }, options);
        return calls.leases.adopt(reply);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Reads a PUBLIC KEY block (SubjectPublicKeyInfo) into a scratch key.
     * @throws PEM_R_NO_START_LINE, RSAD_R_BAD_KEY_FILE, RSAD_R_INPUT_TOO_LARGE, RSAD_R_QUOTA_EXCEEDED past the
     * limit on scratch keys.
     */
    async PEM_read_bio_RSA_PUBKEY(pem: Bytes | string, options?: CallOptions): Promise<RsaHandle> {
      try {
        calls.checkOptions('PEM_read_bio_RSA_PUBKEY', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('DecodeKey', { data: wire.text(pem, 'pem'), encoding: 6 }, options);
        return calls.leases.adopt(reply);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Reads a PUBLIC KEY block (SubjectPublicKeyInfo) into a scratch key.
     * @throws PEM_R_NO_START_LINE, RSAD_R_BAD_KEY_FILE, RSAD_R_INPUT_TOO_LARGE, RSAD_R_QUOTA_EXCEEDED past the
     * limit on scratch keys.
     */
    async PEM_read_RSA_PUBKEY(pem: Bytes | string, options?: CallOptions): Promise<RsaHandle> {
      try {
        calls.checkOptions('PEM_read_RSA_PUBKEY', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('DecodeKey', { data: wire.text(pem, 'pem'), encoding: 6 }, options);
        return calls.leases.adopt(reply);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Writes the public half as PKCS #1 DER.
     * @throws RSA_R_VALUE_MISSING for an empty key.
     */
    async i2d_RSAPublicKey(rsa: RsaHandle | string, options?: CallOptions): Promise<Buffer> {
      try {
        calls.checkOptions('i2d_RSAPublicKey', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('EncodePublicKey', { key: keyRef(rsa), encoding: 3 }, options);
        return wire.toBuffer(reply.data);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Writes the public half as SubjectPublicKeyInfo DER.
     * @throws RSA_R_VALUE_MISSING for an empty key.
     */
    async i2d_RSA_PUBKEY(rsa: RsaHandle | string, options?: CallOptions): Promise<Buffer> {
      try {
        calls.checkOptions('i2d_RSA_PUBKEY', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('EncodePublicKey', { key: keyRef(rsa), encoding: 5 }, options);
        return wire.toBuffer(reply.data);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Writes the public half as an RSA PUBLIC KEY block (PKCS #1).
     * @throws RSA_R_VALUE_MISSING for an empty key.
     */
    async PEM_write_bio_RSAPublicKey(rsa: RsaHandle | string, options?: CallOptions): Promise<Buffer> {
      try {
        calls.checkOptions('PEM_write_bio_RSAPublicKey', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('EncodePublicKey', { key: keyRef(rsa), encoding: 4 }, options);
        return wire.toBuffer(reply.data);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Writes the public half as an RSA PUBLIC KEY block (PKCS #1).
     * @throws RSA_R_VALUE_MISSING for an empty key.
     */
    async PEM_write_RSAPublicKey(rsa: RsaHandle | string, options?: CallOptions): Promise<Buffer> {
      try {
        calls.checkOptions('PEM_write_RSAPublicKey', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('EncodePublicKey', { key: keyRef(rsa), encoding: 4 }, options);
        return wire.toBuffer(reply.data);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Writes the public half as a PUBLIC KEY block (SubjectPublicKeyInfo).
     * @throws RSA_R_VALUE_MISSING for an empty key.
     */
    async PEM_write_bio_RSA_PUBKEY(rsa: RsaHandle | string, options?: CallOptions): Promise<Buffer> {
      try {
        calls.checkOptions('PEM_write_bio_RSA_PUBKEY', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('EncodePublicKey', { key: keyRef(rsa), encoding: 6 }, options);
        return wire.toBuffer(reply.data);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Writes the public half as a PUBLIC KEY block (SubjectPublicKeyInfo).
     * @throws RSA_R_VALUE_MISSING for an empty key.
     */
    async PEM_write_RSA_PUBKEY(rsa: RsaHandle | string, options?: CallOptions): Promise<Buffer> {
      try {
        calls.checkOptions('PEM_write_RSA_PUBKEY', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('EncodePublicKey', { key: keyRef(rsa), encoding: 6 }, options);
        return wire.toBuffer(reply.data);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Writes a private key as unencrypted PKCS #1 DER. A named key must be exportable.
     * @throws RSAD_R_KEY_NOT_EXPORTABLE, RSA_R_MISSING_PRIVATE_KEY.
     */
    async i2d_RSAPrivateKey(rsa: RsaHandle | string, options?: CallOptions): Promise<Buffer> {
      try {
        calls.checkOptions('i2d_RSAPrivateKey', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('EncodePrivateKey', { key: keyRef(rsa), encoding: 1 }, options);
        return wire.toBuffer(reply.data);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Writes a private key as PKCS #1 PEM, under a cipher if one is named. A named key must be exportable.
     *
     * **Warning:** this format's encryption is weak against guessing. Prefer `exportKey`.
     * @throws RSAD_R_KEY_NOT_EXPORTABLE, RSA_R_MISSING_PRIVATE_KEY.
     */
    async PEM_write_bio_RSAPrivateKey(
      rsa: RsaHandle | string,
      enc: string | null = null,
      kstr: Bytes | string | null = null,
      options?: CallOptions,
    ): Promise<Buffer> {
      try {
        calls.checkOptions('PEM_write_bio_RSAPrivateKey', options, CALL_OPTIONS);
        const reply = await calls.connection.unary(
          'EncodePrivateKey',
          {
            key: keyRef(rsa),
            cipher: wire.isNull(enc) ? undefined : wire.string(enc, 'enc'),
            passphrase: wire.isNull(kstr) ? undefined : wire.text(kstr, 'kstr'),
            encoding: 2,
          },
          options,
        );
        return wire.toBuffer(reply.data);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Writes a private key as PKCS #1 PEM, under a cipher if one is named. A named key must be exportable.
     *
     * **Warning:** this format's encryption is weak against guessing. Prefer `exportKey`.
     * @throws RSAD_R_KEY_NOT_EXPORTABLE, RSA_R_MISSING_PRIVATE_KEY.
     */
    async PEM_write_RSAPrivateKey(
      rsa: RsaHandle | string,
      enc: string | null = null,
      kstr: Bytes | string | null = null,
      options?: CallOptions,
    ): Promise<Buffer> {
      try {
        calls.checkOptions('PEM_write_RSAPrivateKey', options, CALL_OPTIONS);
        const reply = await calls.connection.unary(
          'EncodePrivateKey',
          {
            key: keyRef(rsa),
            cipher: wire.isNull(enc) ? undefined : wire.string(enc, 'enc'),
            passphrase: wire.isNull(kstr) ? undefined : wire.text(kstr, 'kstr'),
            encoding: 2,
          },
          options,
        );
        return wire.toBuffer(reply.data);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Copies a key's public half into a scratch key.
     * @throws RSAD_R_QUOTA_EXCEEDED past the limit on scratch keys.
     */
    async RSAPublicKey_dup(rsa: RsaHandle | string, options?: CallOptions): Promise<RsaHandle> {
      try {
        calls.checkOptions('RSAPublicKey_dup', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('CopyPublicKey', { key: keyRef(rsa) }, options);
        return calls.leases.adopt(reply);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Copies a private key into a scratch key. A named key must be exportable.
     * @throws RSAD_R_KEY_NOT_EXPORTABLE, RSA_R_MISSING_PRIVATE_KEY, RSAD_R_QUOTA_EXCEEDED past the limit on scratch
     * keys.
     */
    async RSAPrivateKey_dup(rsa: RsaHandle | string, options?: CallOptions): Promise<RsaHandle> {
      try {
        calls.checkOptions('RSAPrivateKey_dup', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('CopyPrivateKey', { key: keyRef(rsa) }, options);
        return calls.leases.adopt(reply);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Copies a key with its flags and ex_data. A named key must be exportable.
     * @throws RSAD_R_KEY_NOT_EXPORTABLE, RSA_R_RSA_OPERATIONS_NOT_SUPPORTED unless the key is on the built-in
     * method.
     */
    async EVP_PKEY_dup(rsa: RsaHandle | string, options?: CallOptions): Promise<RsaHandle> {
      try {
        calls.checkOptions('EVP_PKEY_dup', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('CopyPrivateKey', { key: keyRef(rsa), whole: true }, options);
        return calls.leases.adopt(reply);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Lists the methods.
     * @throws Only what any call can: see `RsadClient`.
     */
    async listMethods(options?: CallOptions): Promise<MethodHandle[]> {
      try {
        calls.checkOptions('listMethods', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('ListMethods', {}, options);
        return calls.catalog.methods(reply.methods);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Finds a method by name.
     * @throws RSAD_R_METHOD_NOT_FOUND.
     */
    async methodByName(name: MethodHandle | string, options?: CallOptions): Promise<MethodHandle> {
      try {
        calls.checkOptions('methodByName', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('GetMethod', { name: wire.method(name, 'name') }, options);
        return calls.catalog.method(reply.method);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * The method's name.
     * @throws RSAD_R_METHOD_NOT_FOUND.
     */
    async RSA_meth_get0_name(meth: MethodHandle | string, options?: CallOptions): Promise<string> {
      try {
        calls.checkOptions('RSA_meth_get0_name', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('GetMethod', { name: wire.method(meth, 'meth') }, options);
        return wire.present(reply.method).name;
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * The method's flags.
     * @throws RSAD_R_METHOD_NOT_FOUND.
     */
    async RSA_meth_get_flags(meth: MethodHandle | string, options?: CallOptions): Promise<number> {
      try {
        calls.checkOptions('RSA_meth_get_flags', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('GetMethod', { name: wire.method(meth, 'meth') }, options);
        return wire.present(reply.method).flags;
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Only checks the method: a handle holds nothing on the server.
     * @throws RSAD_R_METHOD_NOT_FOUND.
     */
    async RSA_meth_free(meth: MethodHandle | string | null, options?: CallOptions): Promise<void> {
      try {
        calls.checkOptions('RSA_meth_free', options, CALL_OPTIONS);
        if (meth === null) return;
        await calls.connection.unary('GetMethod', { name: wire.method(meth, 'meth') }, options);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * The built-in method.
     * @throws Only what any call can: see `RsadClient`.
     */
    async RSA_PKCS1_OpenSSL(options?: CallOptions): Promise<MethodHandle> {
      try {
        calls.checkOptions('RSA_PKCS1_OpenSSL', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('GetDefaults', {}, options);
        return calls.catalog.method(reply.builtInMethod);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * The built-in method.
     * @throws Only what any call can: see `RsadClient`.
     */
    async RSA_PKCS1_SSLeay(options?: CallOptions): Promise<MethodHandle> {
      try {
        calls.checkOptions('RSA_PKCS1_SSLeay', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('GetDefaults', {}, options);
        return calls.catalog.method(reply.builtInMethod);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * The default method. A default engine takes precedence over it.
     * @throws Only what any call can: see `RsadClient`.
     */
    async RSA_get_default_method(options?: CallOptions): Promise<MethodHandle> {
      try {
        calls.checkOptions('RSA_get_default_method', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('GetDefaults', {}, options);
        return calls.catalog.method(reply.method);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * The default method. A default engine takes precedence over it.
     * @throws Only what any call can: see `RsadClient`.
     */
    async RSA_get_default_openssl_method(options?: CallOptions): Promise<MethodHandle> {
      try {
        calls.checkOptions('RSA_get_default_openssl_method', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('GetDefaults', {}, options);
        return calls.catalog.method(reply.method);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * The engine that new keys get, or null.
     * @throws Only what any call can: see `RsadClient`.
     */
    async ENGINE_get_default_RSA(options?: CallOptions): Promise<EngineHandle | null> {
      try {
        calls.checkOptions('ENGINE_get_default_RSA', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('GetDefaults', {}, options);
        return wire.isAbsent(reply.engine) ? null : calls.catalog.engine(reply.engine);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Sets the method that later keys get when there is no default engine.
     * @throws RSAD_R_METHOD_NOT_FOUND, RSAD_R_PERMISSION_DENIED without the `admin` grant.
     */
    async RSA_set_default_method(meth: MethodHandle | string, options?: CallOptions): Promise<void> {
      try {
        calls.checkOptions('RSA_set_default_method', options, CALL_OPTIONS);
        await calls.connection.unary('SetDefaultMethod', { method: wire.method(meth, 'meth') }, options);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Sets the method that later keys get when there is no default engine.
     * @throws RSAD_R_METHOD_NOT_FOUND, RSAD_R_PERMISSION_DENIED without the `admin` grant.
     */
    async RSA_set_default_openssl_method(meth: MethodHandle | string, options?: CallOptions): Promise<void> {
      try {
        calls.checkOptions('RSA_set_default_openssl_method', options, CALL_OPTIONS);
        await calls.connection.unary('SetDefaultMethod', { method: wire.method(meth, 'meth') }, options);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Lists the engines.
     * @throws Only what any call can: see `RsadClient`.
     */
    async listEngines(options?: CallOptions): Promise<EngineHandle[]> {
      try {
        calls.checkOptions('listEngines', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('ListEngines', {}, options);
        return calls.catalog.engines(reply.engines);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Finds an engine by id.
     * @throws ENGINE_R_NO_SUCH_ENGINE.
     */
    async ENGINE_by_id(id: EngineHandle | string, options?: CallOptions): Promise<EngineHandle> {
      try {
        calls.checkOptions('ENGINE_by_id', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('GetEngine', { id: wire.engine(id, 'id') }, options);
        return calls.catalog.engine(reply.engine);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * The first engine.
     * @throws Only what any call can: see `RsadClient`.
     */
    async ENGINE_get_first(options?: CallOptions): Promise<EngineHandle | null> {
      try {
        calls.checkOptions('ENGINE_get_first', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('GetEngine', { step: 1 }, options);
        return wire.isAbsent(reply.engine) ? null : calls.catalog.engine(reply.engine);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * The last engine.
     * @throws Only what any call can: see `RsadClient`.
     */
    async ENGINE_get_last(options?: CallOptions): Promise<EngineHandle | null> {
      try {
        calls.checkOptions('ENGINE_get_last', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('GetEngine', { step: -1 }, options);
        return wire.isAbsent(reply.engine) ? null : calls.catalog.engine(reply.engine);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * The next engine, or null.
     * @throws ENGINE_R_NO_SUCH_ENGINE.
     */
    async ENGINE_get_next(engine: EngineHandle | string, options?: CallOptions): Promise<EngineHandle | null> {
      try {
        calls.checkOptions('ENGINE_get_next', options, CALL_OPTIONS);
        const reply = await calls.connection.unary(
          'GetEngine',
          { id: wire.engine(engine, 'engine'), step: 1 },
          options,
        );
        return wire.isAbsent(reply.engine) ? null : calls.catalog.engine(reply.engine);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * The previous engine, or null.
     * @throws ENGINE_R_NO_SUCH_ENGINE.
     */
    async ENGINE_get_prev(engine: EngineHandle | string, options?: CallOptions): Promise<EngineHandle | null> {
      try {
        calls.checkOptions('ENGINE_get_prev', options, CALL_OPTIONS);
        const reply = await calls.connection.unary(
          'GetEngine',
          { id: wire.engine(engine, 'engine'), step: -1 },
          options,
        );
        return wire.isAbsent(reply.engine) ? null : calls.catalog.engine(reply.engine);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * The engine's id.
     * @throws ENGINE_R_NO_SUCH_ENGINE.
     */
    async ENGINE_get_id(engine: EngineHandle | string, options?: CallOptions): Promise<string> {
      try {
        calls.checkOptions('ENGINE_get_id', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('GetEngine', { id: wire.engine(engine, 'engine') }, options);
        return wire.present(reply.engine).id;
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * The engine's descriptive name.
     * @throws ENGINE_R_NO_SUCH_ENGINE.
     */
    async ENGINE_get_name(engine: EngineHandle | string, options?: CallOptions): Promise<string> {
      try {
        calls.checkOptions('ENGINE_get_name', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('GetEngine', { id: wire.engine(engine, 'engine') }, options);
        return wire.present(reply.engine).name;
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * The engine's method, or null.
     * @throws ENGINE_R_NO_SUCH_ENGINE.
     */
    async ENGINE_get_RSA(engine: EngineHandle | string, options?: CallOptions): Promise<MethodHandle | null> {
      try {
        calls.checkOptions('ENGINE_get_RSA', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('GetEngine', { id: wire.engine(engine, 'engine') }, options);
        return wire.isAbsent(wire.present(reply.engine).method)
          ? null
          : calls.catalog.method(wire.present(reply.engine).method);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Only checks the engine: the workers hold the references, for as long as keys need them.
     * @throws ENGINE_R_NO_SUCH_ENGINE.
     */
    async ENGINE_up_ref(engine: EngineHandle | string | null, options?: CallOptions): Promise<void> {
      try {
        calls.checkOptions('ENGINE_up_ref', options, CALL_OPTIONS);
        if (engine === null) return;
        await calls.connection.unary('GetEngine', { id: wire.engine(engine, 'engine') }, options);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Only checks the engine: the workers hold the references, for as long as keys need them.
     * @throws ENGINE_R_NO_SUCH_ENGINE.
     */
    async ENGINE_free(engine: EngineHandle | string | null, options?: CallOptions): Promise<void> {
      try {
        calls.checkOptions('ENGINE_free', options, CALL_OPTIONS);
        if (engine === null) return;
        await calls.connection.unary('GetEngine', { id: wire.engine(engine, 'engine') }, options);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Only checks the engine: the workers hold the references, for as long as keys need them.
     * @throws ENGINE_R_NO_SUCH_ENGINE.
     */
    async ENGINE_finish(engine: EngineHandle | string | null, options?: CallOptions): Promise<void> {
      try {
        calls.checkOptions('ENGINE_finish', options, CALL_OPTIONS);
        if (engine === null) return;
        await calls.connection.unary('GetEngine', { id: wire.engine(engine, 'engine') }, options);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Checks that an engine initialises, by taking a functional reference on a worker and dropping it again.
     * @throws ENGINE_R_NO_SUCH_ENGINE, ENGINE_R_INIT_FAILED.
     */
    async ENGINE_init(engine: EngineHandle | string, options?: CallOptions): Promise<void> {
      try {
        calls.checkOptions('ENGINE_init', options, CALL_OPTIONS);
        await calls.connection.unary('InitEngine', { engine: wire.engine(engine, 'engine') }, options);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Offers the engine to later keys. The first registered that initialises beats the default method.
     * @throws ENGINE_R_NO_SUCH_ENGINE, RSAD_R_PERMISSION_DENIED without the `admin` grant.
     */
    async ENGINE_register_RSA(engine: EngineHandle | string, options?: CallOptions): Promise<void> {
      try {
        calls.checkOptions('ENGINE_register_RSA', options, CALL_OPTIONS);
        await calls.connection.unary(
          'ChangeEngineTable',
          { engine: wire.engine(engine, 'engine'), change: 1 },
          options,
        );
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Withdraws the engine from later keys.
     * @throws ENGINE_R_NO_SUCH_ENGINE, RSAD_R_PERMISSION_DENIED without the `admin` grant.
     */
    async ENGINE_unregister_RSA(engine: EngineHandle | string, options?: CallOptions): Promise<void> {
      try {
        calls.checkOptions('ENGINE_unregister_RSA', options, CALL_OPTIONS);
        await calls.connection.unary(
          'ChangeEngineTable',
          { engine: wire.engine(engine, 'engine'), change: 2 },
          options,
        );
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Gives later keys this engine.
     * @throws ENGINE_R_NO_SUCH_ENGINE, RSAD_R_PERMISSION_DENIED without the `admin` grant.
     */
    async ENGINE_set_default_RSA(engine: EngineHandle | string, options?: CallOptions): Promise<void> {
      try {
        calls.checkOptions('ENGINE_set_default_RSA', options, CALL_OPTIONS);
        await calls.connection.unary(
          'ChangeEngineTable',
          { engine: wire.engine(engine, 'engine'), change: 3 },
          options,
        );
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Signs a digest with RSASSA-PKCS1-v1_5.
     * @throws RSA_R_INVALID_DIGEST_LENGTH, RSA_R_UNKNOWN_ALGORITHM_TYPE, RSA_R_MISSING_PRIVATE_KEY,
     * RSAD_R_USAGE_NOT_ALLOWED without the `sign` usage.
     * @example
     * ```ts
     * const digest = createHash('sha256').update('hello').digest();
     * const signature = await client.RSA_sign(NID_sha256, digest, rsa);
     * await client.RSA_verify(NID_sha256, digest, signature, rsa); // true
     * ```
     */
    async RSA_sign(type: number, digest: Bytes, rsa: RsaHandle | string, options?: OperationOptions): Promise<Buffer> {
      try {
        calls.checkOptions('RSA_sign', options, OPERATION_OPTIONS);
        const reply = calls.received(
          await calls.operate(
            { sign: { hash: wire.enumeration(type, 'type'), digest: wire.bytes(digest, 'digest'), key: keyRef(rsa) } },
            options,
          ),
          options,
        );
        return wire.toBuffer(reply.output);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Verifies an RSASSA-PKCS1-v1_5 signature. A bad signature of any shape is false, not an error.
     * @throws RSA_R_INVALID_DIGEST_LENGTH, RSA_R_UNKNOWN_ALGORITHM_TYPE.
     */
    async RSA_verify(
      type: number,
      digest: Bytes,
      signature: Bytes,
      rsa: RsaHandle | string,
      options?: OperationOptions,
    ): Promise<boolean> {
      try {
        calls.checkOptions('RSA_verify', options, OPERATION_OPTIONS);
        const reply = calls.received(
          await calls.operate(
            {
              verify: {
                hash: wire.enumeration(type, 'type'),
                digest: wire.bytes(digest, 'digest'),
                signature: wire.bytes(signature, 'signature'),
                key: keyRef(rsa),
              },
            },
            options,
          ),
          options,
        );
        return reply.valid;
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Signs a digest with RSASSA-PSS.
     * @throws RSA_R_INVALID_DIGEST_LENGTH, RSA_R_UNKNOWN_DIGEST, RSA_R_INVALID_SALT_LENGTH,
     * RSAD_R_USAGE_NOT_ALLOWED without the `sign` usage.
     * @example
     * ```ts
     * const salt = RSA_PSS_SALTLEN_DIGEST;
     * const signature = await client.RSA_sign_pss_mgf1(rsa, digest, NID_sha256, null, salt);
     * await client.RSA_verify_pss_mgf1(rsa, digest, NID_sha256, null, salt, signature); // true
     * ```
     */
    async RSA_sign_pss_mgf1(
      rsa: RsaHandle | string,
      digest: Bytes,
      md: number,
      mgf1Md: number | null,
      saltLength: number,
      options?: OperationOptions,
    ): Promise<Buffer> {
      try {
        calls.checkOptions('RSA_sign_pss_mgf1', options, OPERATION_OPTIONS);
        const reply = calls.received(
          await calls.operate(
            {
              signPss: {
                key: keyRef(rsa),
                digest: wire.bytes(digest, 'digest'),
                hash: wire.enumeration(md, 'md'),
                mgf1Hash: wire.isNull(mgf1Md) ? undefined : wire.enumeration(mgf1Md, 'mgf1Md'),
                saltLength: wire.int(saltLength, 'saltLength'),
              },
            },
            options,
          ),
          options,
        );
        return wire.toBuffer(reply.output);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Verifies an RSASSA-PSS signature. A bad signature of any shape is false, not an error.
     * @throws RSA_R_INVALID_DIGEST_LENGTH, RSA_R_UNKNOWN_DIGEST, RSA_R_INVALID_SALT_LENGTH.
     */
    async RSA_verify_pss_mgf1(
      rsa: RsaHandle | string,
      digest: Bytes,
      md: number,
      mgf1Md: number | null,
      saltLength: number,
      signature: Bytes,
      options?: OperationOptions,
    ): Promise<boolean> {
      try {
        calls.checkOptions('RSA_verify_pss_mgf1', options, OPERATION_OPTIONS);
        const reply = calls.received(
          await calls.operate(
            {
              verifyPss: {
                key: keyRef(rsa),
                digest: wire.bytes(digest, 'digest'),
                hash: wire.enumeration(md, 'md'),
                mgf1Hash: wire.isNull(mgf1Md) ? undefined : wire.enumeration(mgf1Md, 'mgf1Md'),
                saltLength: wire.int(saltLength, 'saltLength'),
                signature: wire.bytes(signature, 'signature'),
              },
            },
            options,
          ),
          options,
        );
        return reply.valid;
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Encrypts with the public key.
     *
     * **Warning:** choose RSA_PKCS1_OAEP_PADDING. RSA_PKCS1_PADDING and RSA_NO_PADDING are only for peers that need
     * them.
     * @throws RSA_R_DATA_TOO_LARGE_FOR_KEY_SIZE, RSA_R_UNKNOWN_PADDING_TYPE.
     * @example
     * ```ts
     * const padding = RSA_PKCS1_OAEP_PADDING;
     * const sealed = await client.RSA_public_encrypt(Buffer.from('secret'), rsa, padding, { md: NID_sha256 });
     * const opened = await client.RSA_private_decrypt(sealed, rsa, padding, { md: NID_sha256 });
     * opened.toString(); // 'secret'
     * ```
     */
    async RSA_public_encrypt(
      from: Bytes,
      rsa: RsaHandle | string,
      padding: number,
      options?: OperationOptions & { md?: number | null; mgf1Md?: number | null; label?: Bytes | null },
    ): Promise<Buffer> {
      try {
        calls.checkOptions('RSA_public_encrypt', options, OAEP_OPTIONS);
        const reply = calls.received(
          await calls.operate(
            {
              publicEncrypt: {
                input: wire.bytes(from, 'from'),
                key: keyRef(rsa),
                padding: wire.enumeration(padding, 'padding'),
                hash: wire.isNull(options?.md) ? undefined : wire.enumeration(options?.md, 'md'),
                mgf1Hash: wire.isNull(options?.mgf1Md) ? undefined : wire.enumeration(options?.mgf1Md, 'mgf1Md'),
                label: wire.isNull(options?.label) ? undefined : wire.bytes(options?.label, 'label'),
              },
            },
            options,
          ),
          options,
        );
        return wire.toBuffer(reply.output);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Decrypts with the private key. With PKCS #1 v1.5, bad padding gives a pseudo-random message and no error.
     *
     * **Warning:** with RSA_PKCS1_PADDING, success proves nothing about the ciphertext. Prefer OAEP.
     * @throws RSA_R_OAEP_DECODING_ERROR for every fault of OAEP, RSA_R_UNKNOWN_PADDING_TYPE,
     * RSAD_R_USAGE_NOT_ALLOWED without the padding's usage.
     */
    async RSA_private_decrypt(
      from: Bytes,
      rsa: RsaHandle | string,
      padding: number,
      options?: OperationOptions & { md?: number | null; mgf1Md?: number | null; label?: Bytes | null },
    ): Promise<Buffer> {
      try {
        calls.checkOptions('RSA_private_decrypt', options, OAEP_OPTIONS);
        const reply = calls.received(
          await calls.operate(
            {
              privateDecrypt: {
                input: wire.bytes(from, 'from'),
                key: keyRef(rsa),
                padding: wire.enumeration(padding, 'padding'),
                hash: wire.isNull(options?.md) ? undefined : wire.enumeration(options?.md, 'md'),
                mgf1Hash: wire.isNull(options?.mgf1Md) ? undefined : wire.enumeration(options?.mgf1Md, 'mgf1Md'),
                label: wire.isNull(options?.label) ? undefined : wire.bytes(options?.label, 'label'),
              },
            },
            options,
          ),
          options,
        );
        return wire.toBuffer(reply.output);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Pads the input and applies the private key: a signature with no DigestInfo.
     *
     * **Warning:** it hides nothing, and hashes nothing. To sign, use RSA_sign or RSA_sign_pss_mgf1.
     * @throws RSA_R_DATA_TOO_LARGE_FOR_KEY_SIZE, RSA_R_UNKNOWN_PADDING_TYPE, RSAD_R_USAGE_NOT_ALLOWED without the
     * padding's usage.
     */
    async RSA_private_encrypt(
      from: Bytes,
      rsa: RsaHandle | string,
      padding: number,
      options?: OperationOptions,
    ): Promise<Buffer> {
      try {
        calls.checkOptions('RSA_private_encrypt', options, OPERATION_OPTIONS);
        const reply = calls.received(
          await calls.operate(
            {
              privateEncrypt: {
                input: wire.bytes(from, 'from'),
                key: keyRef(rsa),
                padding: wire.enumeration(padding, 'padding'),
              },
            },
            options,
          ),
          options,
        );
        return wire.toBuffer(reply.output);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Recovers the input of a private encryption.
     *
     * **Warning:** parsing the result to check a signature invites forgeries. Use RSA_verify.
     * @throws A fault of the padding, such as RSA_R_BLOCK_TYPE_IS_NOT_01, or RSA_R_UNKNOWN_PADDING_TYPE.
     */
    async RSA_public_decrypt(
      from: Bytes,
      rsa: RsaHandle | string,
      padding: number,
      options?: OperationOptions,
    ): Promise<Buffer> {
      try {
        calls.checkOptions('RSA_public_decrypt', options, OPERATION_OPTIONS);
        const reply = calls.received(
          await calls.operate(
            {
              publicDecrypt: {
                input: wire.bytes(from, 'from'),
                key: keyRef(rsa),
                padding: wire.enumeration(padding, 'padding'),
              },
            },
            options,
          ),
          options,
        );
        return wire.toBuffer(reply.output);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Makes an empty scratch key: private to the caller, and collected unless its lease is renewed.
     * @throws RSAD_R_QUOTA_EXCEEDED past the limit on scratch keys.
     */
    async RSA_new(options?: CallOptions): Promise<RsaHandle> {
      try {
        calls.checkOptions('RSA_new', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('NewRsa', {}, options);
        return calls.leases.adopt(reply);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Makes an empty scratch key on an engine's method, or with null on the default.
     * @throws ENGINE_R_NO_SUCH_ENGINE, ERR_R_ENGINE_LIB if it does not start, RSAD_R_QUOTA_EXCEEDED past the limit
     * on scratch keys.
     */
    async RSA_new_method(engine: EngineHandle | string | null = null, options?: CallOptions): Promise<RsaHandle> {
      try {
        calls.checkOptions('RSA_new_method', options, CALL_OPTIONS);
        const reply = await calls.connection.unary(
          'NewRsa',
          { engine: wire.isNull(engine) ? undefined : wire.engine(engine, 'engine') },
          options,
        );
        return calls.leases.adopt(reply);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Adds a reference to a scratch key. For a named key it changes nothing on the server.
     * @throws RSAD_R_KEY_FREED after the last RSA_free.
     */
    async RSA_up_ref(rsa: RsaHandle | string, options?: CallOptions): Promise<void> {
      try {
        calls.checkOptions('RSA_up_ref', options, CALL_OPTIONS);
        await retain(rsa, (key) => calls.connection.unary('UpRef', { key }, options));
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Drops a reference. The last one destroys a scratch key; a named key is never destroyed this way.
     * @throws RSAD_R_KEY_FREED after the last RSA_free.
     */
    async RSA_free(rsa: RsaHandle | string | null, options?: CallOptions): Promise<void> {
      try {
        calls.checkOptions('RSA_free', options, CALL_OPTIONS);
        if (rsa === null) return;
        await release(rsa, (key) => calls.connection.unary('Free', { key }, options));
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Generates the numbers of a scratch key, reporting progress. Cancelling the call stops the search.
     * @throws RSA_R_KEY_SIZE_TOO_SMALL or RSA_R_MODULUS_TOO_LARGE outside the server's limits,
     * RSA_R_PUB_EXPONENT_OUT_OF_RANGE, RSAD_R_KEY_IS_IMMUTABLE for a named key.
     */
    async RSA_generate_key_ex(
      rsa: RsaHandle | string,
      bits: number,
      e: bigint | null = null,
      cb: ProgressCallback | null = null,
      options?: CallOptions,
    ): Promise<void> {
      try {
        calls.checkOptions('RSA_generate_key_ex', options, CALL_OPTIONS);
        const reply = await calls.withProgress(
          { key: keyRef(rsa), bits: wire.int(bits, 'bits'), e: wire.isNull(e) ? undefined : wire.bignum(e, 'e') },
          cb,
          options,
        );
        revise(rsa, reply.revision);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Generates the numbers of a scratch key, reporting progress. Cancelling the call stops the search.
     * @throws RSA_R_KEY_SIZE_TOO_SMALL or RSA_R_MODULUS_TOO_LARGE outside the server's limits,
     * RSA_R_PUB_EXPONENT_OUT_OF_RANGE, RSAD_R_KEY_IS_IMMUTABLE for a named key.
     */
    async RSA_generate_multi_prime_key(
      rsa: RsaHandle | string,
      bits: number,
      primes: number,
      e: bigint | null = null,
      cb: ProgressCallback | null = null,
      options?: CallOptions,
    ): Promise<void> {
      try {
        calls.checkOptions('RSA_generate_multi_prime_key', options, CALL_OPTIONS);
        const reply = await calls.withProgress(
          {
            key: keyRef(rsa),
            bits: wire.int(bits, 'bits'),
            primes: wire.int(primes, 'primes'),
            e: wire.isNull(e) ? undefined : wire.bignum(e, 'e'),
            multiPrime: true,
          },
          cb,
          options,
        );
        revise(rsa, reply.revision);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Checks that a private key is sound, and fails with its faults if not.
     * @throws The first fault, such as RSA_R_P_NOT_PRIME. RSA_R_VALUE_MISSING without n, e, d, p and q.
     */
    async RSA_check_key(rsa: RsaHandle | string, options?: CallOptions): Promise<void> {
      try {
        calls.checkOptions('RSA_check_key', options, CALL_OPTIONS);
        await calls.connection.unary('CheckKey', { key: keyRef(rsa) }, options);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * The length of a signature or ciphertext, in bytes.
     * @throws RSA_R_VALUE_MISSING for an empty key.
     */
    async RSA_size(rsa: RsaHandle | string, options?: CallOptions): Promise<number> {
      try {
        calls.checkOptions('RSA_size', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('GetSize', { key: keyRef(rsa) }, options);
        return reply.size;
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * The length of the modulus, in bits.
     * @throws RSA_R_VALUE_MISSING for an empty key.
     */
    async RSA_bits(rsa: RsaHandle | string, options?: CallOptions): Promise<number> {
      try {
        calls.checkOptions('RSA_bits', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('GetSize', { key: keyRef(rsa) }, options);
        return reply.bits;
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * The number of primes after p and q.
     * @throws Only what any call can: see `RsadClient`.
     */
    async RSA_get_multi_prime_extra_count(rsa: RsaHandle | string, options?: CallOptions): Promise<number> {
      try {
        calls.checkOptions('RSA_get_multi_prime_extra_count', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('GetPrimeCount', { key: keyRef(rsa) }, options);
        return reply.extraCount;
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * 1 for a multi-prime key, else 0.
     * @throws Only what any call can: see `RsadClient`.
     */
    async RSA_get_version(rsa: RsaHandle | string, options?: CallOptions): Promise<number> {
      try {
        calls.checkOptions('RSA_get_version', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('GetPrimeCount', { key: keyRef(rsa) }, options);
        return reply.asn1Version;
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Gives n, e and d. d is null for a named key unless it is exportable and the caller may export it.
     * @throws Only what any call can: see `RsadClient`.
     */
    async RSA_get0_key(
      rsa: RsaHandle | string,
      options?: CallOptions,
    ): Promise<{ n: bigint | null; e: bigint | null; d: bigint | null }> {
      try {
        calls.checkOptions('RSA_get0_key', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('GetNumbers', { key: keyRef(rsa) }, options);
        return {
          n: wire.isAbsent(reply.n) ? null : wire.toBignum(reply.n),
          e: wire.isAbsent(reply.e) ? null : wire.toBignum(reply.e),
          d: wire.isAbsent(reply.d) ? null : wire.toBignum(reply.d),
        };
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Gives the secret primes p and q. A named key must be exportable.
     * @throws RSAD_R_KEY_NOT_EXPORTABLE.
     */
    async RSA_get0_factors(
      rsa: RsaHandle | string,
      options?: CallOptions,
    ): Promise<{ p: bigint | null; q: bigint | null }> {
      try {
        calls.checkOptions('RSA_get0_factors', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('GetFactors', { key: keyRef(rsa) }, options);
        return {
          p: wire.isAbsent(reply.p) ? null : wire.toBignum(reply.p),
          q: wire.isAbsent(reply.q) ? null : wire.toBignum(reply.q),
        };
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Gives the secret CRT values of p and q. A named key must be exportable.
     * @throws RSAD_R_KEY_NOT_EXPORTABLE.
     */
    async RSA_get0_crt_params(
      rsa: RsaHandle | string,
      options?: CallOptions,
    ): Promise<{ dmp1: bigint | null; dmq1: bigint | null; iqmp: bigint | null }> {
      try {
        calls.checkOptions('RSA_get0_crt_params', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('GetFactors', { key: keyRef(rsa) }, options);
        return {
          dmp1: wire.isAbsent(reply.dmp1) ? null : wire.toBignum(reply.dmp1),
          dmq1: wire.isAbsent(reply.dmq1) ? null : wire.toBignum(reply.dmq1),
          iqmp: wire.isAbsent(reply.iqmp) ? null : wire.toBignum(reply.iqmp),
        };
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Gives the primes after p and q and their CRT values. It fails for a two-prime key. A named key must be
     * exportable.
     * @throws RSAD_R_KEY_NOT_EXPORTABLE, RSA_R_VALUE_MISSING for a two-prime key.
     */
    async RSA_get0_multi_prime_factors(rsa: RsaHandle | string, options?: CallOptions): Promise<bigint[]> {
      try {
        calls.checkOptions('RSA_get0_multi_prime_factors', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('GetExtraPrimes', { key: keyRef(rsa) }, options);
        return wire.toBignums(reply.primes);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Gives the primes after p and q and their CRT values. It fails for a two-prime key. A named key must be
     * exportable.
     * @throws RSAD_R_KEY_NOT_EXPORTABLE, RSA_R_VALUE_MISSING for a two-prime key.
     */
    async RSA_get0_multi_prime_crt_params(
      rsa: RsaHandle | string,
      options?: CallOptions,
    ): Promise<{ exps: bigint[]; coeffs: bigint[] }> {
      try {
        calls.checkOptions('RSA_get0_multi_prime_crt_params', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('GetExtraPrimes', { key: keyRef(rsa) }, options);
        return { exps: wire.toBignums(reply.exps), coeffs: wire.toBignums(reply.coeffs) };
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Gives the primes after p and q and their CRT values. It fails for a two-prime key. A named key must be
     * exportable.
     * @throws RSAD_R_KEY_NOT_EXPORTABLE, RSA_R_VALUE_MISSING for a two-prime key.
     */
    async RSA_get0_multi_prime_params(
      rsa: RsaHandle | string,
      options?: CallOptions,
    ): Promise<{ primes: bigint[]; exps: bigint[]; coeffs: bigint[] }> {
      try {
        calls.checkOptions('RSA_get0_multi_prime_params', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('GetExtraPrimes', { key: keyRef(rsa) }, options);
        return {
          primes: wire.toBignums(reply.primes),
          exps: wire.toBignums(reply.exps),
          coeffs: wire.toBignums(reply.coeffs),
        };
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Sets n, e and d of a scratch key. Null keeps a value; n and e are required the first time.
     * @throws RSAD_R_KEY_IS_IMMUTABLE for a named key, RSA_R_VALUE_MISSING if a required number is unset.
     */
    async RSA_set0_key(
      rsa: RsaHandle | string,
      n: bigint | null = null,
      e: bigint | null = null,
      d: bigint | null = null,
      options?: CallOptions,
    ): Promise<void> {
      try {
        calls.checkOptions('RSA_set0_key', options, CALL_OPTIONS);
        const reply = await calls.connection.unary(
          'SetNumbers',
          {
            key: keyRef(rsa),
            n: wire.isNull(n) ? undefined : wire.bignum(n, 'n'),
            e: wire.isNull(e) ? undefined : wire.bignum(e, 'e'),
            d: wire.isNull(d) ? undefined : wire.bignum(d, 'd'),
          },
          options,
        );
        revise(rsa, reply.revision);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Sets p and q of a scratch key. Null keeps a value; both are required the first time.
     * @throws RSAD_R_KEY_IS_IMMUTABLE for a named key, RSA_R_VALUE_MISSING if a required number is unset.
     */
    async RSA_set0_factors(
      rsa: RsaHandle | string,
      p: bigint | null = null,
      q: bigint | null = null,
      options?: CallOptions,
    ): Promise<void> {
      try {
        calls.checkOptions('RSA_set0_factors', options, CALL_OPTIONS);
        const reply = await calls.connection.unary(
          'SetFactors',
          {
            key: keyRef(rsa),
            p: wire.isNull(p) ? undefined : wire.bignum(p, 'p'),
            q: wire.isNull(q) ? undefined : wire.bignum(q, 'q'),
          },
          options,
        );
        revise(rsa, reply.revision);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Sets the CRT values of a scratch key. Null keeps a value; all are required the first time.
     * @throws RSAD_R_KEY_IS_IMMUTABLE for a named key, RSA_R_VALUE_MISSING if a required number is unset.
     */
    async RSA_set0_crt_params(
      rsa: RsaHandle | string,
      dmp1: bigint | null = null,
      dmq1: bigint | null = null,
      iqmp: bigint | null = null,
      options?: CallOptions,
    ): Promise<void> {
      try {
        calls.checkOptions('RSA_set0_crt_params', options, CALL_OPTIONS);
        const reply = await calls.connection.unary(
          'SetCrtParams',
          {
            key: keyRef(rsa),
            dmp1: wire.isNull(dmp1) ? undefined : wire.bignum(dmp1, 'dmp1'),
            dmq1: wire.isNull(dmq1) ? undefined : wire.bignum(dmq1, 'dmq1'),
            iqmp: wire.isNull(iqmp) ? undefined : wire.bignum(iqmp, 'iqmp'),
          },
          options,
        );
        revise(rsa, reply.revision);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Replaces the primes after p and q of a scratch key.
     * @throws RSAD_R_KEY_IS_IMMUTABLE for a named key, RSA_R_VALUE_MISSING if a required number is unset.
     */
    async RSA_set0_multi_prime_params(
      rsa: RsaHandle | string,
      primes: bigint[],
      exps: bigint[],
      coeffs: bigint[],
      options?: CallOptions,
    ): Promise<void> {
      try {
        calls.checkOptions('RSA_set0_multi_prime_params', options, CALL_OPTIONS);
        const reply = await calls.connection.unary(
          'SetExtraPrimes',
          {
            key: keyRef(rsa),
            primes: wire.bignums(primes, 'primes'),
            exps: wire.bignums(exps, 'exps'),
            coeffs: wire.bignums(coeffs, 'coeffs'),
          },
          options,
        );
        revise(rsa, reply.revision);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * The key's method.
     * @throws Only what any call can: see `RsadClient`.
     */
    async RSA_get_method(rsa: RsaHandle | string, options?: CallOptions): Promise<MethodHandle> {
      try {
        calls.checkOptions('RSA_get_method', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('GetKeyMethod', { key: keyRef(rsa) }, options);
        return calls.catalog.method(reply.method);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * The engine that supplied the key's method, or null.
     * @throws Only what any call can: see `RsadClient`.
     */
    async RSA_get0_engine(rsa: RsaHandle | string, options?: CallOptions): Promise<EngineHandle | null> {
      try {
        calls.checkOptions('RSA_get0_engine', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('GetKeyMethod', { key: keyRef(rsa) }, options);
        return wire.isAbsent(reply.engine) ? null : calls.catalog.engine(reply.engine);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * The flags of the key's method, not of the key.
     * @throws Only what any call can: see `RsadClient`.
     */
    async RSA_flags(rsa: RsaHandle | string | null, options?: CallOptions): Promise<number> {
      try {
        calls.checkOptions('RSA_flags', options, CALL_OPTIONS);
        if (rsa === null) return 0;
        const reply = await calls.connection.unary('GetKeyMethod', { key: keyRef(rsa) }, options);
        return wire.present(reply.method).flags;
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Moves the key to another method. If the new method's init fails, the key stays on the old one.
     * @throws RSAD_R_METHOD_NOT_FOUND, ERR_R_INIT_FAIL, RSAD_R_KEY_NOT_EXPORTABLE for a key in a device.
     */
    async RSA_set_method(rsa: RsaHandle | string, meth: MethodHandle | string, options?: CallOptions): Promise<void> {
      try {
        calls.checkOptions('RSA_set_method', options, CALL_OPTIONS);
        const reply = await calls.connection.unary(
          'SetKeyMethod',
          { key: keyRef(rsa), method: wire.method(meth, 'meth') },
          options,
        );
        revise(rsa, reply.revision);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Moves the key to an engine's method, which C cannot do.
     * @throws ENGINE_R_NO_SUCH_ENGINE, ERR_R_ENGINE_LIB, ERR_R_INIT_FAIL, RSAD_R_KEY_NOT_EXPORTABLE for a key in a
     * device.
     */
    async setEngine(rsa: RsaHandle | string, engine: EngineHandle | string, options?: CallOptions): Promise<void> {
      try {
        calls.checkOptions('setEngine', options, CALL_OPTIONS);
        const reply = await calls.connection.unary(
          'SetKeyMethod',
          { key: keyRef(rsa), engine: wire.engine(engine, 'engine') },
          options,
        );
        revise(rsa, reply.revision);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Gives those of the flags that are set on the key.
     * @throws Only what any call can: see `RsadClient`.
     */
    async RSA_test_flags(rsa: RsaHandle | string, flags: number, options?: CallOptions): Promise<number> {
      try {
        calls.checkOptions('RSA_test_flags', options, CALL_OPTIONS);
        const reply = await calls.connection.unary(
          'TestFlags',
          { key: keyRef(rsa), flags: wire.flags(flags, 'flags') },
          options,
        );
        return reply.flags;
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Sets flags on the key.
     * @throws Only what any call can: see `RsadClient`.
     */
    async RSA_set_flags(rsa: RsaHandle | string, flags: number, options?: CallOptions): Promise<void> {
      try {
        calls.checkOptions('RSA_set_flags', options, CALL_OPTIONS);
        const reply = await calls.connection.unary(
          'ChangeFlags',
          { key: keyRef(rsa), set: wire.flags(flags, 'flags') },
          options,
        );
        revise(rsa, reply.revision);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Clears flags of the key.
     * @throws Only what any call can: see `RsadClient`.
     */
    async RSA_clear_flags(rsa: RsaHandle | string, flags: number, options?: CallOptions): Promise<void> {
      try {
        calls.checkOptions('RSA_clear_flags', options, CALL_OPTIONS);
        const reply = await calls.connection.unary(
          'ChangeFlags',
          { key: keyRef(rsa), clear: wire.flags(flags, 'flags') },
          options,
        );
        revise(rsa, reply.revision);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Sets RSA_FLAG_BLINDING and clears RSA_FLAG_NO_BLINDING.
     * @throws Only what any call can: see `RsadClient`.
     */
    async RSA_blinding_on(rsa: RsaHandle | string, options?: CallOptions): Promise<void> {
      try {
        calls.checkOptions('RSA_blinding_on', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('ChangeFlags', { key: keyRef(rsa), set: 8, clear: 128 }, options);
        revise(rsa, reply.revision);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Sets RSA_FLAG_NO_BLINDING and clears RSA_FLAG_BLINDING.
     * @throws Only what any call can: see `RsadClient`.
     */
    async RSA_blinding_off(rsa: RsaHandle | string, options?: CallOptions): Promise<void> {
      try {
        calls.checkOptions('RSA_blinding_off', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('ChangeFlags', { key: keyRef(rsa), set: 128, clear: 8 }, options);
        revise(rsa, reply.revision);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Reserves an ex_data index. A name gives the same index on every call, and to a plugin that asks for that
     * name.
     * @throws Only what any call can: see `RsadClient`.
     */
    async RSA_get_ex_new_index(name: string | null = null, options?: CallOptions): Promise<number> {
      try {
        calls.checkOptions('RSA_get_ex_new_index', options, CALL_OPTIONS);
        const reply = await calls.connection.unary(
          'NewExIndex',
          { name: wire.isNull(name) ? undefined : wire.string(name, 'name') },
          options,
        );
        return reply.index;
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Gives the bytes stored with the key at an index, or null.
     * @throws Only what any call can: see `RsadClient`.
     */
    async RSA_get_ex_data(rsa: RsaHandle | string, idx: number, options?: CallOptions): Promise<Buffer | null> {
      try {
        calls.checkOptions('RSA_get_ex_data', options, CALL_OPTIONS);
        const reply = await calls.connection.unary(
          'GetExData',
          { key: keyRef(rsa), index: wire.int(idx, 'idx') },
          options,
        );
        return wire.isAbsent(reply.value) ? null : wire.toBytesValue(reply.value);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * RSA_get_ex_data at index 0.
     * @throws Only what any call can: see `RsadClient`.
     */
    async RSA_get_app_data(rsa: RsaHandle | string, options?: CallOptions): Promise<Buffer | null> {
      try {
        calls.checkOptions('RSA_get_app_data', options, CALL_OPTIONS);
        const reply = await calls.connection.unary('GetExData', { key: keyRef(rsa) }, options);
        return wire.isAbsent(reply.value) ? null : wire.toBytesValue(reply.value);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * Stores bytes with the key at an index. Null removes them. A key holds at most 64 KiB, at up to 256 indexes.
     * @throws Only what any call can: see `RsadClient`.
     */
    async RSA_set_ex_data(
      rsa: RsaHandle | string,
      idx: number,
      value: Bytes | null,
      options?: CallOptions,
    ): Promise<void> {
      try {
        calls.checkOptions('RSA_set_ex_data', options, CALL_OPTIONS);
        const reply = await calls.connection.unary(
          'SetExData',
          { key: keyRef(rsa), index: wire.int(idx, 'idx'), value: wire.bytesValue(value, 'value') },
          options,
        );
        revise(rsa, reply.revision);
      } catch (error) {
        throw calls.failed(error);
      }
    },

    /**
     * RSA_set_ex_data at index 0.
     * @throws Only what any call can: see `RsadClient`.
     */
    async RSA_set_app_data(rsa: RsaHandle | string, value: Bytes | null, options?: CallOptions): Promise<void> {
      try {
        calls.checkOptions('RSA_set_app_data', options, CALL_OPTIONS);
        const reply = await calls.connection.unary(
          'SetExData',
          { key: keyRef(rsa), value: wire.bytesValue(value, 'value') },
          options,
        );
        revise(rsa, reply.revision);
      } catch (error) {
        throw calls.failed(error);
      }
    },
  };
}
