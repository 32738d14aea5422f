// Written by `npm run generate`. Do not edit.

import { ClientBase, type OperationOptions, type ProgressCallback } from '../api/base.js';
import type { EngineHandle, MethodHandle } from '../api/catalog.js';
import { keyRef, type RsaHandle, release, retain, revise } from '../api/handle.js';
import * as wire from '../api/wire.js';
import type { CallOptions } from '../transport/connection.js';

/** OpenSSL's functions, as async methods. */
export class CFunctions extends ClientBase {
  /** Reads a key in any supported format into a scratch key. */
  async readKey(
    bytes: Uint8Array | string,
    options?: CallOptions & { passphrase?: Uint8Array | string | null },
  ): Promise<RsaHandle> {
    try {
      const reply = await this.connection.unary(
        'DecodeKey',
        {
          data: wire.text(bytes, 'bytes'),
          passphrase: wire.isNull(options?.passphrase) ? undefined : wire.text(options?.passphrase, 'passphrase'),
        },
        options,
      );
      return this.leases.adopt(reply);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Reads a key file into a scratch key. */
  async d2i_RSAPrivateKey(der: Uint8Array | string, options?: CallOptions): Promise<RsaHandle> {
    try {
      const reply = await this.connection.unary('DecodeKey', { data: wire.text(der, 'der'), encoding: 1 }, options);
      return this.leases.adopt(reply);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Reads a key file into a scratch key. */
  async d2i_RSAPublicKey(der: Uint8Array | string, options?: CallOptions): Promise<RsaHandle> {
    try {
      const reply = await this.connection.unary('DecodeKey', { data: wire.text(der, 'der'), encoding: 3 }, options);
      return this.leases.adopt(reply);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Reads a key file into a scratch key. */
  async d2i_RSA_PUBKEY(der: Uint8Array | string, options?: CallOptions): Promise<RsaHandle> {
    try {
      const reply = await this.connection.unary('DecodeKey', { data: wire.text(der, 'der'), encoding: 5 }, options);
      return this.leases.adopt(reply);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Reads a key file into a scratch key. */
  async PEM_read_bio_RSAPrivateKey(
    pem: Uint8Array | string,
    passphrase: Uint8Array | string | null = null,
    options?: CallOptions,
  ): Promise<RsaHandle> {
    try {
      const reply = await this.connection.unary(
        'DecodeKey',
        {
          data: wire.text(pem, 'pem'),
          passphrase: wire.isNull(passphrase) ? undefined : wire.text(passphrase, 'passphrase'),
          encoding: 2,
        },
        options,
      );
      return this.leases.adopt(reply);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Reads a key file into a scratch key. */
  async PEM_read_RSAPrivateKey(
    pem: Uint8Array | string,
    passphrase: Uint8Array | string | null = null,
    options?: CallOptions,
  ): Promise<RsaHandle> {
    try {
      const reply = await this.connection.unary(
        'DecodeKey',
        {
          data: wire.text(pem, 'pem'),
          passphrase: wire.isNull(passphrase) ? undefined : wire.text(passphrase, 'passphrase'),
          encoding: 2,
        },
        options,
      );
      return this.leases.adopt(reply);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Reads a key file into a scratch key. */
  async PEM_read_bio_RSAPublicKey(pem: Uint8Array | string, options?: CallOptions): Promise<RsaHandle> {
    try {
      const reply = await this.connection.unary('DecodeKey', { data: wire.text(pem, 'pem'), encoding: 4 }, options);
      return this.leases.adopt(reply);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Reads a key file into a scratch key. */
  async PEM_read_RSAPublicKey(pem: Uint8Array | string, options?: CallOptions): Promise<RsaHandle> {
    try {
      const reply = await this.connection.unary('DecodeKey', { data: wire.text(pem, 'pem'), encoding: 4 }, options);
      return this.leases.adopt(reply);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Reads a key file into a scratch key. */
  async PEM_read_bio_RSA_PUBKEY(pem: Uint8Array | string, options?: CallOptions): Promise<RsaHandle> {
    try {
      const reply = await this.connection.unary('DecodeKey', { data: wire.text(pem, 'pem'), encoding: 6 }, options);
      return this.leases.adopt(reply);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Reads a key file into a scratch key. */
  async PEM_read_RSA_PUBKEY(pem: Uint8Array | string, options?: CallOptions): Promise<RsaHandle> {
    try {
      const reply = await this.connection.unary('DecodeKey', { data: wire.text(pem, 'pem'), encoding: 6 }, options);
      return this.leases.adopt(reply);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Writes a key's public half. */
  async i2d_RSAPublicKey(rsa: RsaHandle, options?: CallOptions): Promise<Buffer> {
    try {
      const reply = await this.connection.unary('EncodePublicKey', { key: keyRef(rsa), encoding: 3 }, options);
      return wire.toBuffer(reply.data);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Writes a key's public half. */
  async i2d_RSA_PUBKEY(rsa: RsaHandle, options?: CallOptions): Promise<Buffer> {
    try {
      const reply = await this.connection.unary('EncodePublicKey', { key: keyRef(rsa), encoding: 5 }, options);
      return wire.toBuffer(reply.data);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Writes a key's public half. */
  async PEM_write_bio_RSAPublicKey(rsa: RsaHandle, options?: CallOptions): Promise<Buffer> {
    try {
      const reply = await this.connection.unary('EncodePublicKey', { key: keyRef(rsa), encoding: 4 }, options);
      return wire.toBuffer(reply.data);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Writes a key's public half. */
  async PEM_write_RSAPublicKey(rsa: RsaHandle, options?: CallOptions): Promise<Buffer> {
    try {
      const reply = await this.connection.unary('EncodePublicKey', { key: keyRef(rsa), encoding: 4 }, options);
      return wire.toBuffer(reply.data);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Writes a key's public half. */
  async PEM_write_bio_RSA_PUBKEY(rsa: RsaHandle, options?: CallOptions): Promise<Buffer> {
    try {
      const reply = await this.connection.unary('EncodePublicKey', { key: keyRef(rsa), encoding: 6 }, options);
      return wire.toBuffer(reply.data);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Writes a key's public half. */
  async PEM_write_RSA_PUBKEY(rsa: RsaHandle, options?: CallOptions): Promise<Buffer> {
    try {
      const reply = await this.connection.unary('EncodePublicKey', { key: keyRef(rsa), encoding: 6 }, options);
      return wire.toBuffer(reply.data);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Writes a private key. A named key must be exportable. */
  async i2d_RSAPrivateKey(rsa: RsaHandle, options?: CallOptions): Promise<Buffer> {
    try {
      const reply = await this.connection.unary('EncodePrivateKey', { key: keyRef(rsa), encoding: 1 }, options);
      return wire.toBuffer(reply.data);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Writes a private key. A named key must be exportable. */
  async PEM_write_bio_RSAPrivateKey(
    rsa: RsaHandle,
    enc: string | null = null,
    kstr: Uint8Array | string | null = null,
    options?: CallOptions,
  ): Promise<Buffer> {
    try {
      const reply = await this.connection.unary(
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
      throw this.failed(error);
    }
  }

  /** Writes a private key. A named key must be exportable. */
  async PEM_write_RSAPrivateKey(
    rsa: RsaHandle,
    enc: string | null = null,
    kstr: Uint8Array | string | null = null,
    options?: CallOptions,
  ): Promise<Buffer> {
    try {
      const reply = await this.connection.unary(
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
      throw this.failed(error);
    }
  }

  /** Copies a key's public half into a scratch key. */
  async RSAPublicKey_dup(rsa: RsaHandle, options?: CallOptions): Promise<RsaHandle> {
    try {
      const reply = await this.connection.unary('CopyPublicKey', { key: keyRef(rsa) }, options);
      return this.leases.adopt(reply);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Copies a private key into a scratch key. A named key must be exportable. */
  async RSAPrivateKey_dup(rsa: RsaHandle, options?: CallOptions): Promise<RsaHandle> {
    try {
      const reply = await this.connection.unary('CopyPrivateKey', { key: keyRef(rsa) }, options);
      return this.leases.adopt(reply);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Copies a key with its flags and ex_data. A named key must be exportable. */
  async EVP_PKEY_dup(rsa: RsaHandle, options?: CallOptions): Promise<RsaHandle> {
    try {
      const reply = await this.connection.unary('CopyPrivateKey', { key: keyRef(rsa), whole: true }, options);
      return this.leases.adopt(reply);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Lists the methods. */
  async listMethods(options?: CallOptions): Promise<MethodHandle[]> {
    try {
      const reply = await this.connection.unary('ListMethods', {}, options);
      return this.catalog.methods(reply.methods);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Finds a method by name. */
  async methodByName(name: MethodHandle | string, options?: CallOptions): Promise<MethodHandle> {
    try {
      const reply = await this.connection.unary('GetMethod', { name: wire.method(name, 'name') }, options);
      return this.catalog.method(reply.method);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** The method's name. */
  async RSA_meth_get0_name(meth: MethodHandle | string, options?: CallOptions): Promise<string> {
    try {
      const reply = await this.connection.unary('GetMethod', { name: wire.method(meth, 'meth') }, options);
      return wire.present(reply.method).name;
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** The method's flags. */
  async RSA_meth_get_flags(meth: MethodHandle | string, options?: CallOptions): Promise<number> {
    try {
      const reply = await this.connection.unary('GetMethod', { name: wire.method(meth, 'meth') }, options);
      return wire.present(reply.method).flags;
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Only checks the method: a handle holds nothing on the server. */
  async RSA_meth_free(meth: MethodHandle | string | null, options?: CallOptions): Promise<void> {
    try {
      if (meth === null) return;
      await this.connection.unary('GetMethod', { name: wire.method(meth, 'meth') }, options);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** The built-in method. */
  async RSA_PKCS1_OpenSSL(options?: CallOptions): Promise<MethodHandle> {
    try {
      const reply = await this.connection.unary('GetDefaults', {}, options);
      return this.catalog.method(reply.builtInMethod);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** The built-in method. */
  async RSA_PKCS1_SSLeay(options?: CallOptions): Promise<MethodHandle> {
    try {
      const reply = await this.connection.unary('GetDefaults', {}, options);
      return this.catalog.method(reply.builtInMethod);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** The default method. A default engine takes precedence over it. */
  async RSA_get_default_method(options?: CallOptions): Promise<MethodHandle> {
    try {
      const reply = await this.connection.unary('GetDefaults', {}, options);
      return this.catalog.method(reply.method);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** The default method. A default engine takes precedence over it. */
  async RSA_get_default_openssl_method(options?: CallOptions): Promise<MethodHandle> {
    try {
      const reply = await this.connection.unary('GetDefaults', {}, options);
      return this.catalog.method(reply.method);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** The engine that new keys get, or null. */
  async ENGINE_get_default_RSA(options?: CallOptions): Promise<EngineHandle | null> {
    try {
      const reply = await this.connection.unary('GetDefaults', {}, options);
      return wire.isAbsent(reply.engine) ? null : this.catalog.engine(reply.engine);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Sets the method that later keys get when there is no default engine. */
  async RSA_set_default_method(meth: MethodHandle | string, options?: CallOptions): Promise<void> {
    try {
      await this.connection.unary('SetDefaultMethod', { method: wire.method(meth, 'meth') }, options);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Sets the method that later keys get when there is no default engine. */
  async RSA_set_default_openssl_method(meth: MethodHandle | string, options?: CallOptions): Promise<void> {
    try {
      await this.connection.unary('SetDefaultMethod', { method: wire.method(meth, 'meth') }, options);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Lists the engines. */
  async listEngines(options?: CallOptions): Promise<EngineHandle[]> {
    try {
      const reply = await this.connection.unary('ListEngines', {}, options);
      return this.catalog.engines(reply.engines);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Finds an engine by id. */
  async ENGINE_by_id(id: EngineHandle | string, options?: CallOptions): Promise<EngineHandle> {
    try {
      const reply = await this.connection.unary('GetEngine', { id: wire.engine(id, 'id') }, options);
      return this.catalog.engine(reply.engine);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** The first engine. */
  async ENGINE_get_first(options?: CallOptions): Promise<EngineHandle | null> {
    try {
      const reply = await this.connection.unary('GetEngine', { step: 1 }, options);
      return wire.isAbsent(reply.engine) ? null : this.catalog.engine(reply.engine);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** The last engine. */
  async ENGINE_get_last(options?: CallOptions): Promise<EngineHandle | null> {
    try {
      const reply = await this.connection.unary('GetEngine', { step: -1 }, options);
      return wire.isAbsent(reply.engine) ? null : this.catalog.engine(reply.engine);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** The next engine, or null. */
  async ENGINE_get_next(engine: EngineHandle | string, options?: CallOptions): Promise<EngineHandle | null> {
    try {
      const reply = await this.connection.unary('GetEngine', { id: wire.engine(engine, 'engine'), step: 1 }, options);
      return wire.isAbsent(reply.engine) ? null : this.catalog.engine(reply.engine);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** The previous engine, or null. */
  async ENGINE_get_prev(engine: EngineHandle | string, options?: CallOptions): Promise<EngineHandle | null> {
    try {
      const reply = await this.connection.unary('GetEngine', { id: wire.engine(engine, 'engine'), step: -1 }, options);
      return wire.isAbsent(reply.engine) ? null : this.catalog.engine(reply.engine);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** The engine's id. */
  async ENGINE_get_id(engine: EngineHandle | string, options?: CallOptions): Promise<string> {
    try {
      const reply = await this.connection.unary('GetEngine', { id: wire.engine(engine, 'engine') }, options);
      return wire.present(reply.engine).id;
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** The engine's descriptive name. */
  async ENGINE_get_name(engine: EngineHandle | string, options?: CallOptions): Promise<string> {
    try {
      const reply = await this.connection.unary('GetEngine', { id: wire.engine(engine, 'engine') }, options);
      return wire.present(reply.engine).name;
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** The engine's method, or null. */
  async ENGINE_get_RSA(engine: EngineHandle | string, options?: CallOptions): Promise<MethodHandle | null> {
    try {
      const reply = await this.connection.unary('GetEngine', { id: wire.engine(engine, 'engine') }, options);
      return wire.isAbsent(wire.present(reply.engine).method)
        ? null
        : this.catalog.method(wire.present(reply.engine).method);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Only checks the engine: the workers hold the references, for as long as keys need them. */
  async ENGINE_up_ref(engine: EngineHandle | string | null, options?: CallOptions): Promise<void> {
    try {
      if (engine === null) return;
      await this.connection.unary('GetEngine', { id: wire.engine(engine, 'engine') }, options);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Only checks the engine: the workers hold the references, for as long as keys need them. */
  async ENGINE_free(engine: EngineHandle | string | null, options?: CallOptions): Promise<void> {
    try {
      if (engine === null) return;
      await this.connection.unary('GetEngine', { id: wire.engine(engine, 'engine') }, options);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Only checks the engine: the workers hold the references, for as long as keys need them. */
  async ENGINE_finish(engine: EngineHandle | string | null, options?: CallOptions): Promise<void> {
    try {
      if (engine === null) return;
      await this.connection.unary('GetEngine', { id: wire.engine(engine, 'engine') }, options);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Checks that an engine initialises, by taking a functional reference on a worker and dropping it again. */
  async ENGINE_init(engine: EngineHandle | string, options?: CallOptions): Promise<void> {
    try {
      await this.connection.unary('InitEngine', { engine: wire.engine(engine, 'engine') }, options);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Offers the engine to later keys. The first registered that initialises beats the default method. */
  async ENGINE_register_RSA(engine: EngineHandle | string, options?: CallOptions): Promise<void> {
    try {
      await this.connection.unary('ChangeEngineTable', { engine: wire.engine(engine, 'engine'), change: 1 }, options);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Withdraws the engine from later keys. */
  async ENGINE_unregister_RSA(engine: EngineHandle | string, options?: CallOptions): Promise<void> {
    try {
      await this.connection.unary('ChangeEngineTable', { engine: wire.engine(engine, 'engine'), change: 2 }, options);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Gives later keys this engine. */
  async ENGINE_set_default_RSA(engine: EngineHandle | string, options?: CallOptions): Promise<void> {
    try {
      await this.connection.unary('ChangeEngineTable', { engine: wire.engine(engine, 'engine'), change: 3 }, options);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Signs a digest with RSASSA-PKCS1-v1_5. */
  async RSA_sign(type: number, digest: Uint8Array, rsa: RsaHandle, options?: OperationOptions): Promise<Buffer> {
    try {
      const reply = this.received(
        await this.operate(
          { sign: { hash: wire.enumeration(type, 'type'), digest: wire.bytes(digest, 'digest'), key: keyRef(rsa) } },
          options,
        ),
        options,
      );
      return wire.toBuffer(reply.output);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Verifies an RSASSA-PKCS1-v1_5 signature. A bad signature of any shape is false, not an error. */
  async RSA_verify(
    type: number,
    digest: Uint8Array,
    signature: Uint8Array,
    rsa: RsaHandle,
    options?: OperationOptions,
  ): Promise<boolean> {
    try {
      const reply = this.received(
        await this.operate(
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
      throw this.failed(error);
    }
  }

  /** Signs a digest with RSASSA-PSS. */
  async RSA_sign_pss_mgf1(
    rsa: RsaHandle,
    digest: Uint8Array,
    md: number,
    mgf1Md: number | null,
    saltLength: number,
    options?: OperationOptions,
  ): Promise<Buffer> {
    try {
      const reply = this.received(
        await this.operate(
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
      throw this.failed(error);
    }
  }

  /** Verifies an RSASSA-PSS signature. A bad signature of any shape is false, not an error. */
  async RSA_verify_pss_mgf1(
    rsa: RsaHandle,
    digest: Uint8Array,
    md: number,
    mgf1Md: number | null,
    saltLength: number,
    signature: Uint8Array,
    options?: OperationOptions,
  ): Promise<boolean> {
    try {
      const reply = this.received(
        await this.operate(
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
      throw this.failed(error);
    }
  }

  /** Encrypts with the public key. */
  async RSA_public_encrypt(
    from: Uint8Array,
    rsa: RsaHandle,
    padding: number,
    options?: OperationOptions & { md?: number | null; mgf1Md?: number | null; label?: Uint8Array | null },
  ): Promise<Buffer> {
    try {
      const reply = this.received(
        await this.operate(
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
      throw this.failed(error);
    }
  }

  /** Decrypts with the private key. With PKCS #1 v1.5, bad padding gives a pseudo-random message and no error. */
  async RSA_private_decrypt(
    from: Uint8Array,
    rsa: RsaHandle,
    padding: number,
    options?: OperationOptions & { md?: number | null; mgf1Md?: number | null; label?: Uint8Array | null },
  ): Promise<Buffer> {
    try {
      const reply = this.received(
        await this.operate(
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
      throw this.failed(error);
    }
  }

  /** Pads the input and applies the private key: a signature with no DigestInfo. */
  async RSA_private_encrypt(
    from: Uint8Array,
    rsa: RsaHandle,
    padding: number,
    options?: OperationOptions,
  ): Promise<Buffer> {
    try {
      const reply = this.received(
        await this.operate(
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
      throw this.failed(error);
    }
  }

  /** Recovers the input of a private encryption. */
  async RSA_public_decrypt(
    from: Uint8Array,
    rsa: RsaHandle,
    padding: number,
    options?: OperationOptions,
  ): Promise<Buffer> {
    try {
      const reply = this.received(
        await this.operate(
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
      throw this.failed(error);
    }
  }

  /** Makes an empty scratch key: private to the caller, and collected unless its lease is renewed. */
  async RSA_new(options?: CallOptions): Promise<RsaHandle> {
    try {
      const reply = await this.connection.unary('NewRsa', {}, options);
      return this.leases.adopt(reply);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Makes an empty scratch key: private to the caller, and collected unless its lease is renewed. */
  async RSA_new_method(engine: EngineHandle | string | null = null, options?: CallOptions): Promise<RsaHandle> {
    try {
      const reply = await this.connection.unary(
        'NewRsa',
        { engine: wire.isNull(engine) ? undefined : wire.engine(engine, 'engine') },
        options,
      );
      return this.leases.adopt(reply);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Adds a reference to a scratch key. For a named key it changes nothing on the server. */
  async RSA_up_ref(rsa: RsaHandle, options?: CallOptions): Promise<void> {
    try {
      await retain(rsa, (key) => this.connection.unary('UpRef', { key }, options));
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Drops a reference. The last one destroys a scratch key; a named key is never destroyed this way. */
  async RSA_free(rsa: RsaHandle | null, options?: CallOptions): Promise<void> {
    try {
      if (rsa === null) return;
      await release(rsa, (key) => this.connection.unary('Free', { key }, options));
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Generates the numbers of a scratch key, reporting progress. Cancelling the call stops the search. */
  async RSA_generate_key_ex(
    rsa: RsaHandle,
    bits: number,
    e: bigint | null = null,
    cb: ProgressCallback | null = null,
    options?: CallOptions,
  ): Promise<void> {
    try {
      const reply = await this.withProgress(
        { key: keyRef(rsa), bits: wire.int(bits, 'bits'), e: wire.isNull(e) ? undefined : wire.bignum(e, 'e') },
        cb,
        options,
      );
      revise(rsa, reply.revision);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Generates the numbers of a scratch key, reporting progress. Cancelling the call stops the search. */
  async RSA_generate_multi_prime_key(
    rsa: RsaHandle,
    bits: number,
    primes: number,
    e: bigint | null = null,
    cb: ProgressCallback | null = null,
    options?: CallOptions,
  ): Promise<void> {
    try {
      const reply = await this.withProgress(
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
      throw this.failed(error);
    }
  }

  /** Checks that a private key is sound, and fails with its faults if not. */
  async RSA_check_key(rsa: RsaHandle, options?: CallOptions): Promise<void> {
    try {
      await this.connection.unary('CheckKey', { key: keyRef(rsa) }, options);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** The length of a signature or ciphertext, in bytes. */
  async RSA_size(rsa: RsaHandle, options?: CallOptions): Promise<number> {
    try {
      const reply = await this.connection.unary('GetSize', { key: keyRef(rsa) }, options);
      return reply.size;
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** The length of the modulus, in bits. */
  async RSA_bits(rsa: RsaHandle, options?: CallOptions): Promise<number> {
    try {
      const reply = await this.connection.unary('GetSize', { key: keyRef(rsa) }, options);
      return reply.bits;
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** The number of primes after p and q. */
  async RSA_get_multi_prime_extra_count(rsa: RsaHandle, options?: CallOptions): Promise<number> {
    try {
      const reply = await this.connection.unary('GetPrimeCount', { key: keyRef(rsa) }, options);
      return reply.extraCount;
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** 1 for a multi-prime key, else 0. */
  async RSA_get_version(rsa: RsaHandle, options?: CallOptions): Promise<number> {
    try {
      const reply = await this.connection.unary('GetPrimeCount', { key: keyRef(rsa) }, options);
      return reply.asn1Version;
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Gives n, e and d. d is null for a named key unless it is exportable and the caller may export it. */
  async RSA_get0_key(
    rsa: RsaHandle,
    options?: CallOptions,
  ): Promise<{ n: bigint | null; e: bigint | null; d: bigint | null }> {
    try {
      const reply = await this.connection.unary('GetNumbers', { key: keyRef(rsa) }, options);
      return {
        n: wire.isAbsent(reply.n) ? null : wire.toBignum(reply.n),
        e: wire.isAbsent(reply.e) ? null : wire.toBignum(reply.e),
        d: wire.isAbsent(reply.d) ? null : wire.toBignum(reply.d),
      };
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Gives the factors and CRT values. A named key must be exportable. */
  async RSA_get0_factors(rsa: RsaHandle, options?: CallOptions): Promise<{ p: bigint | null; q: bigint | null }> {
    try {
      const reply = await this.connection.unary('GetFactors', { key: keyRef(rsa) }, options);
      return {
        p: wire.isAbsent(reply.p) ? null : wire.toBignum(reply.p),
        q: wire.isAbsent(reply.q) ? null : wire.toBignum(reply.q),
      };
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Gives the factors and CRT values. A named key must be exportable. */
  async RSA_get0_crt_params(
    rsa: RsaHandle,
    options?: CallOptions,
  ): Promise<{ dmp1: bigint | null; dmq1: bigint | null; iqmp: bigint | null }> {
    try {
      const reply = await this.connection.unary('GetFactors', { key: keyRef(rsa) }, options);
      return {
        dmp1: wire.isAbsent(reply.dmp1) ? null : wire.toBignum(reply.dmp1),
        dmq1: wire.isAbsent(reply.dmq1) ? null : wire.toBignum(reply.dmq1),
        iqmp: wire.isAbsent(reply.iqmp) ? null : wire.toBignum(reply.iqmp),
      };
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Gives the primes after p and q and their CRT values. It fails for a two-prime key. A named key must be exportable. */
  async RSA_get0_multi_prime_factors(rsa: RsaHandle, options?: CallOptions): Promise<bigint[]> {
    try {
      const reply = await this.connection.unary('GetExtraPrimes', { key: keyRef(rsa) }, options);
      return wire.toBignums(reply.primes);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Gives the primes after p and q and their CRT values. It fails for a two-prime key. A named key must be exportable. */
  async RSA_get0_multi_prime_crt_params(
    rsa: RsaHandle,
    options?: CallOptions,
  ): Promise<{ exps: bigint[]; coeffs: bigint[] }> {
    try {
      const reply = await this.connection.unary('GetExtraPrimes', { key: keyRef(rsa) }, options);
      return { exps: wire.toBignums(reply.exps), coeffs: wire.toBignums(reply.coeffs) };
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Gives the primes after p and q and their CRT values. It fails for a two-prime key. A named key must be exportable. */
  async RSA_get0_multi_prime_params(
    rsa: RsaHandle,
    options?: CallOptions,
  ): Promise<{ primes: bigint[]; exps: bigint[]; coeffs: bigint[] }> {
    try {
      const reply = await this.connection.unary('GetExtraPrimes', { key: keyRef(rsa) }, options);
      return {
        primes: wire.toBignums(reply.primes),
        exps: wire.toBignums(reply.exps),
        coeffs: wire.toBignums(reply.coeffs),
      };
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Sets n, e and d of a scratch key. Null keeps a value; n and e are required the first time. */
  async RSA_set0_key(
    rsa: RsaHandle,
    n: bigint | null = null,
    e: bigint | null = null,
    d: bigint | null = null,
    options?: CallOptions,
  ): Promise<void> {
    try {
      const reply = await this.connection.unary(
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
      throw this.failed(error);
    }
  }

  /** Sets p and q of a scratch key. Null keeps a value; both are required the first time. */
  async RSA_set0_factors(
    rsa: RsaHandle,
    p: bigint | null = null,
    q: bigint | null = null,
    options?: CallOptions,
  ): Promise<void> {
    try {
      const reply = await this.connection.unary(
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
      throw this.failed(error);
    }
  }

  /** Sets the CRT values of a scratch key. Null keeps a value; all are required the first time. */
  async RSA_set0_crt_params(
    rsa: RsaHandle,
    dmp1: bigint | null = null,
    dmq1: bigint | null = null,
    iqmp: bigint | null = null,
    options?: CallOptions,
  ): Promise<void> {
    try {
      const reply = await this.connection.unary(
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
      throw this.failed(error);
    }
  }

  /** Replaces the primes after p and q of a scratch key. */
  async RSA_set0_multi_prime_params(
    rsa: RsaHandle,
    primes: bigint[],
    exps: bigint[],
    coeffs: bigint[],
    options?: CallOptions,
  ): Promise<void> {
    try {
      const reply = await this.connection.unary(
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
      throw this.failed(error);
    }
  }

  /** The key's method. */
  async RSA_get_method(rsa: RsaHandle, options?: CallOptions): Promise<MethodHandle> {
    try {
      const reply = await this.connection.unary('GetKeyMethod', { key: keyRef(rsa) }, options);
      return this.catalog.method(reply.method);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** The engine that supplied the key's method, or null. */
  async RSA_get0_engine(rsa: RsaHandle, options?: CallOptions): Promise<EngineHandle | null> {
    try {
      const reply = await this.connection.unary('GetKeyMethod', { key: keyRef(rsa) }, options);
      return wire.isAbsent(reply.engine) ? null : this.catalog.engine(reply.engine);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** The flags of the key's method, not of the key. */
  async RSA_flags(rsa: RsaHandle | null, options?: CallOptions): Promise<number> {
    try {
      if (rsa === null) return 0;
      const reply = await this.connection.unary('GetKeyMethod', { key: keyRef(rsa) }, options);
      return wire.present(reply.method).flags;
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Moves the key to another method. If the new method's init fails, the key stays on the old one. */
  async RSA_set_method(rsa: RsaHandle, meth: MethodHandle | string, options?: CallOptions): Promise<void> {
    try {
      const reply = await this.connection.unary(
        'SetKeyMethod',
        { key: keyRef(rsa), method: wire.method(meth, 'meth') },
        options,
      );
      revise(rsa, reply.revision);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Moves the key to an engine's method, which C cannot do. */
  async setEngine(rsa: RsaHandle, engine: EngineHandle | string, options?: CallOptions): Promise<void> {
    try {
      const reply = await this.connection.unary(
        'SetKeyMethod',
        { key: keyRef(rsa), engine: wire.engine(engine, 'engine') },
        options,
      );
      revise(rsa, reply.revision);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Gives those of the flags that are set on the key. */
  async RSA_test_flags(rsa: RsaHandle, flags: number, options?: CallOptions): Promise<number> {
    try {
      const reply = await this.connection.unary(
        'TestFlags',
        { key: keyRef(rsa), flags: wire.flags(flags, 'flags') },
        options,
      );
      return reply.flags;
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Sets flags on the key. */
  async RSA_set_flags(rsa: RsaHandle, flags: number, options?: CallOptions): Promise<void> {
    try {
      const reply = await this.connection.unary(
        'ChangeFlags',
        { key: keyRef(rsa), set: wire.flags(flags, 'flags') },
        options,
      );
      revise(rsa, reply.revision);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Clears flags of the key. */
  async RSA_clear_flags(rsa: RsaHandle, flags: number, options?: CallOptions): Promise<void> {
    try {
      const reply = await this.connection.unary(
        'ChangeFlags',
        { key: keyRef(rsa), clear: wire.flags(flags, 'flags') },
        options,
      );
      revise(rsa, reply.revision);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Sets RSA_FLAG_BLINDING and clears RSA_FLAG_NO_BLINDING. */
  async RSA_blinding_on(rsa: RsaHandle, options?: CallOptions): Promise<void> {
    try {
      const reply = await this.connection.unary('ChangeFlags', { key: keyRef(rsa), set: 8, clear: 128 }, options);
      revise(rsa, reply.revision);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Sets RSA_FLAG_NO_BLINDING and clears RSA_FLAG_BLINDING. */
  async RSA_blinding_off(rsa: RsaHandle, options?: CallOptions): Promise<void> {
    try {
      const reply = await this.connection.unary('ChangeFlags', { key: keyRef(rsa), set: 128, clear: 8 }, options);
      revise(rsa, reply.revision);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Reserves an ex_data index. A name gives the same index on every call, and to a plugin that asks for that name. */
  async RSA_get_ex_new_index(name: string | null = null, options?: CallOptions): Promise<number> {
    try {
      const reply = await this.connection.unary(
        'NewExIndex',
        { name: wire.isNull(name) ? undefined : wire.string(name, 'name') },
        options,
      );
      return reply.index;
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Gives the bytes stored with the key at an index, or null. */
  async RSA_get_ex_data(rsa: RsaHandle, idx: number, options?: CallOptions): Promise<Buffer | null> {
    try {
      const reply = await this.connection.unary(
        'GetExData',
        { key: keyRef(rsa), index: wire.int(idx, 'idx') },
        options,
      );
      return wire.isAbsent(reply.value) ? null : wire.toBytesValue(reply.value);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** RSA_get_ex_data at index 0. */
  async RSA_get_app_data(rsa: RsaHandle, options?: CallOptions): Promise<Buffer | null> {
    try {
      const reply = await this.connection.unary('GetExData', { key: keyRef(rsa) }, options);
      return wire.isAbsent(reply.value) ? null : wire.toBytesValue(reply.value);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** Stores bytes with the key at an index. Null removes them. A key holds at most 64 KiB, at up to 256 indexes. */
  async RSA_set_ex_data(rsa: RsaHandle, idx: number, value: Uint8Array | null, options?: CallOptions): Promise<void> {
    try {
      const reply = await this.connection.unary(
        'SetExData',
        { key: keyRef(rsa), index: wire.int(idx, 'idx'), value: wire.bytesValue(value, 'value') },
        options,
      );
      revise(rsa, reply.revision);
    } catch (error) {
      throw this.failed(error);
    }
  }

  /** RSA_set_ex_data at index 0. */
  async RSA_set_app_data(rsa: RsaHandle, value: Uint8Array | null, options?: CallOptions): Promise<void> {
    try {
      const reply = await this.connection.unary(
        'SetExData',
        { key: keyRef(rsa), value: wire.bytesValue(value, 'value') },
        options,
      );
      revise(rsa, reply.revision);
    } catch (error) {
      throw this.failed(error);
    }
  }
}
