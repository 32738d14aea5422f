// Written by `npm run generate`. Do not edit.

import { ClientBase, type OperationOptions, type ProgressCallback } from '../base.js';
import type { EngineHandle, MethodHandle } from '../catalog.js';
import type { CallOptions } from '../connection.js';
import { keyRef, type RsaHandle, release, retain, revise } from '../handle.js';
import * as wire from '../wire.js';

/** OpenSSL's functions, as async methods. */
export class CFunctions extends ClientBase {
  /** Reads a key in any supported format into a scratch key. */
  readKey(
    bytes: Uint8Array | string,
    options?: CallOptions & { passphrase?: Uint8Array | string | null },
  ): Promise<RsaHandle> {
    return this.run(async () => {
      const reply = await this.connection.unary(
        'DecodeKey',
        {
          data: wire.text(bytes, 'bytes'),
          passphrase: wire.isNull(options?.passphrase) ? undefined : wire.text(options?.passphrase, 'passphrase'),
        },
        options,
      );
      return this.leases.adopt(reply);
    });
  }

  /** Reads a key file into a scratch key. */
  d2i_RSAPrivateKey(der: Uint8Array | string, options?: CallOptions): Promise<RsaHandle> {
    return this.run(async () => {
      const reply = await this.connection.unary('DecodeKey', { data: wire.text(der, 'der'), encoding: 1 }, options);
      return this.leases.adopt(reply);
    });
  }

  /** Reads a key file into a scratch key. */
  d2i_RSAPublicKey(der: Uint8Array | string, options?: CallOptions): Promise<RsaHandle> {
    return this.run(async () => {
      const reply = await this.connection.unary('DecodeKey', { data: wire.text(der, 'der'), encoding: 3 }, options);
      return this.leases.adopt(reply);
    });
  }

  /** Reads a key file into a scratch key. */
  d2i_RSA_PUBKEY(der: Uint8Array | string, options?: CallOptions): Promise<RsaHandle> {
    return this.run(async () => {
      const reply = await this.connection.unary('DecodeKey', { data: wire.text(der, 'der'), encoding: 5 }, options);
      return this.leases.adopt(reply);
    });
  }

  /** Reads a key file into a scratch key. */
  PEM_read_bio_RSAPrivateKey(
    pem: Uint8Array | string,
    passphrase: Uint8Array | string | null = null,
    options?: CallOptions,
  ): Promise<RsaHandle> {
    return this.run(async () => {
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
    });
  }

  /** Reads a key file into a scratch key. */
  PEM_read_RSAPrivateKey(
    pem: Uint8Array | string,
    passphrase: Uint8Array | string | null = null,
    options?: CallOptions,
  ): Promise<RsaHandle> {
    return this.run(async () => {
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
    });
  }

  /** Reads a key file into a scratch key. */
  PEM_read_bio_RSAPublicKey(pem: Uint8Array | string, options?: CallOptions): Promise<RsaHandle> {
    return this.run(async () => {
      const reply = await this.connection.unary('DecodeKey', { data: wire.text(pem, 'pem'), encoding: 4 }, options);
      return this.leases.adopt(reply);
    });
  }

  /** Reads a key file into a scratch key. */
  PEM_read_RSAPublicKey(pem: Uint8Array | string, options?: CallOptions): Promise<RsaHandle> {
    return this.run(async () => {
      const reply = await this.connection.unary('DecodeKey', { data: wire.text(pem, 'pem'), encoding: 4 }, options);
      return this.leases.adopt(reply);
    });
  }

  /** Reads a key file into a scratch key. */
  PEM_read_bio_RSA_PUBKEY(pem: Uint8Array | string, options?: CallOptions): Promise<RsaHandle> {
    return this.run(async () => {
      const reply = await this.connection.unary('DecodeKey', { data: wire.text(pem, 'pem'), encoding: 6 }, options);
      return this.leases.adopt(reply);
    });
  }

  /** Reads a key file into a scratch key. */
  PEM_read_RSA_PUBKEY(pem: Uint8Array | string, options?: CallOptions): Promise<RsaHandle> {
    return this.run(async () => {
      const reply = await this.connection.unary('DecodeKey', { data: wire.text(pem, 'pem'), encoding: 6 }, options);
      return this.leases.adopt(reply);
    });
  }

  /** Writes a key's public half. */
  i2d_RSAPublicKey(rsa: RsaHandle, options?: CallOptions): Promise<Buffer> {
    return this.run(async () => {
      const reply = await this.connection.unary('EncodePublicKey', { key: keyRef(rsa), encoding: 3 }, options);
      return wire.toBuffer(reply.data);
    });
  }

  /** Writes a key's public half. */
  i2d_RSA_PUBKEY(rsa: RsaHandle, options?: CallOptions): Promise<Buffer> {
    return this.run(async () => {
      const reply = await this.connection.unary('EncodePublicKey', { key: keyRef(rsa), encoding: 5 }, options);
      return wire.toBuffer(reply.data);
    });
  }

  /** Writes a key's public half. */
  PEM_write_bio_RSAPublicKey(rsa: RsaHandle, options?: CallOptions): Promise<Buffer> {
    return this.run(async () => {
      const reply = await this.connection.unary('EncodePublicKey', { key: keyRef(rsa), encoding: 4 }, options);
      return wire.toBuffer(reply.data);
    });
  }

  /** Writes a key's public half. */
  PEM_write_RSAPublicKey(rsa: RsaHandle, options?: CallOptions): Promise<Buffer> {
    return this.run(async () => {
      const reply = await this.connection.unary('EncodePublicKey', { key: keyRef(rsa), encoding: 4 }, options);
      return wire.toBuffer(reply.data);
    });
  }

  /** Writes a key's public half. */
  PEM_write_bio_RSA_PUBKEY(rsa: RsaHandle, options?: CallOptions): Promise<Buffer> {
    return this.run(async () => {
      const reply = await this.connection.unary('EncodePublicKey', { key: keyRef(rsa), encoding: 6 }, options);
      return wire.toBuffer(reply.data);
    });
  }

  /** Writes a key's public half. */
  PEM_write_RSA_PUBKEY(rsa: RsaHandle, options?: CallOptions): Promise<Buffer> {
    return this.run(async () => {
      const reply = await this.connection.unary('EncodePublicKey', { key: keyRef(rsa), encoding: 6 }, options);
      return wire.toBuffer(reply.data);
    });
  }

  /** Writes a private key. A named key must be exportable. */
  i2d_RSAPrivateKey(rsa: RsaHandle, options?: CallOptions): Promise<Buffer> {
    return this.run(async () => {
      const reply = await this.connection.unary('EncodePrivateKey', { key: keyRef(rsa), encoding: 1 }, options);
      return wire.toBuffer(reply.data);
    });
  }

  /** Writes a private key. A named key must be exportable. */
  PEM_write_bio_RSAPrivateKey(
    rsa: RsaHandle,
    enc: string | null = null,
    kstr: Uint8Array | string | null = null,
    options?: CallOptions,
  ): Promise<Buffer> {
    return this.run(async () => {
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
    });
  }

  /** Writes a private key. A named key must be exportable. */
  PEM_write_RSAPrivateKey(
    rsa: RsaHandle,
    enc: string | null = null,
    kstr: Uint8Array | string | null = null,
    options?: CallOptions,
  ): Promise<Buffer> {
    return this.run(async () => {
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
    });
  }

  /** Copies a key's public half into a scratch key. */
  RSAPublicKey_dup(rsa: RsaHandle, options?: CallOptions): Promise<RsaHandle> {
    return this.run(async () => {
      const reply = await this.connection.unary('CopyPublicKey', { key: keyRef(rsa) }, options);
      return this.leases.adopt(reply);
    });
  }

  /** Copies a private key into a scratch key. A named key must be exportable. */
  RSAPrivateKey_dup(rsa: RsaHandle, options?: CallOptions): Promise<RsaHandle> {
    return this.run(async () => {
      const reply = await this.connection.unary('CopyPrivateKey', { key: keyRef(rsa) }, options);
      return this.leases.adopt(reply);
    });
  }

  /** Copies a key with its flags and ex_data. A named key must be exportable. */
  EVP_PKEY_dup(rsa: RsaHandle, options?: CallOptions): Promise<RsaHandle> {
    return this.run(async () => {
      const reply = await this.connection.unary('CopyPrivateKey', { key: keyRef(rsa), whole: true }, options);
      return this.leases.adopt(reply);
    });
  }

  /** Lists the methods. */
  listMethods(options?: CallOptions): Promise<MethodHandle[]> {
    return this.run(async () => {
      const reply = await this.connection.unary('ListMethods', {}, options);
      return this.catalog.methods(reply.methods);
    });
  }

  /** Finds a method by name. */
  methodByName(name: MethodHandle | string, options?: CallOptions): Promise<MethodHandle> {
    return this.run(async () => {
      const reply = await this.connection.unary('GetMethod', { name: wire.method(name, 'name') }, options);
      return this.catalog.method(reply.method);
    });
  }

  /** The method's name. */
  RSA_meth_get0_name(meth: MethodHandle | string, options?: CallOptions): Promise<string> {
    return this.run(async () => {
      const reply = await this.connection.unary('GetMethod', { name: wire.method(meth, 'meth') }, options);
      return wire.present(reply.method).name;
    });
  }

  /** The method's flags. */
  RSA_meth_get_flags(meth: MethodHandle | string, options?: CallOptions): Promise<number> {
    return this.run(async () => {
      const reply = await this.connection.unary('GetMethod', { name: wire.method(meth, 'meth') }, options);
      return wire.present(reply.method).flags;
    });
  }

  /** Only checks the method: a handle holds nothing on the server. */
  RSA_meth_free(meth: MethodHandle | string | null, options?: CallOptions): Promise<void> {
    return this.run(async () => {
      if (meth === null) return;
      await this.connection.unary('GetMethod', { name: wire.method(meth, 'meth') }, options);
    });
  }

  /** The built-in method. */
  RSA_PKCS1_OpenSSL(options?: CallOptions): Promise<MethodHandle> {
    return this.run(async () => {
      const reply = await this.connection.unary('GetDefaults', {}, options);
      return this.catalog.method(reply.builtInMethod);
    });
  }

  /** The built-in method. */
  RSA_PKCS1_SSLeay(options?: CallOptions): Promise<MethodHandle> {
    return this.run(async () => {
      const reply = await this.connection.unary('GetDefaults', {}, options);
      return this.catalog.method(reply.builtInMethod);
    });
  }

  /** The default method. A default engine takes precedence over it. */
  RSA_get_default_method(options?: CallOptions): Promise<MethodHandle> {
    return this.run(async () => {
      const reply = await this.connection.unary('GetDefaults', {}, options);
      return this.catalog.method(reply.method);
    });
  }

  /** The default method. A default engine takes precedence over it. */
  RSA_get_default_openssl_method(options?: CallOptions): Promise<MethodHandle> {
    return this.run(async () => {
      const reply = await this.connection.unary('GetDefaults', {}, options);
      return this.catalog.method(reply.method);
    });
  }

  /** The engine that new keys get, or null. */
  ENGINE_get_default_RSA(options?: CallOptions): Promise<EngineHandle | null> {
    return this.run(async () => {
      const reply = await this.connection.unary('GetDefaults', {}, options);
      return wire.isAbsent(reply.engine) ? null : this.catalog.engine(reply.engine);
    });
  }

  /** Sets the method that later keys get when there is no default engine. */
  RSA_set_default_method(meth: MethodHandle | string, options?: CallOptions): Promise<void> {
    return this.run(async () => {
      await this.connection.unary('SetDefaultMethod', { method: wire.method(meth, 'meth') }, options);
    });
  }

  /** Sets the method that later keys get when there is no default engine. */
  RSA_set_default_openssl_method(meth: MethodHandle | string, options?: CallOptions): Promise<void> {
    return this.run(async () => {
      await this.connection.unary('SetDefaultMethod', { method: wire.method(meth, 'meth') }, options);
    });
  }

  /** Lists the engines. */
  listEngines(options?: CallOptions): Promise<EngineHandle[]> {
    return this.run(async () => {
      const reply = await this.connection.unary('ListEngines', {}, options);
      return this.catalog.engines(reply.engines);
    });
  }

  /** Finds an engine by id. */
  ENGINE_by_id(id: EngineHandle | string, options?: CallOptions): Promise<EngineHandle> {
    return this.run(async () => {
      const reply = await this.connection.unary('GetEngine', { id: wire.engine(id, 'id') }, options);
      return this.catalog.engine(reply.engine);
    });
  }

  /** The first engine. */
  ENGINE_get_first(options?: CallOptions): Promise<EngineHandle | null> {
    return this.run(async () => {
      const reply = await this.connection.unary('GetEngine', { step: 1 }, options);
      return wire.isAbsent(reply.engine) ? null : this.catalog.engine(reply.engine);
    });
  }

  /** The last engine. */
  ENGINE_get_last(options?: CallOptions): Promise<EngineHandle | null> {
    return this.run(async () => {
      const reply = await this.connection.unary('GetEngine', { step: -1 }, options);
      return wire.isAbsent(reply.engine) ? null : this.catalog.engine(reply.engine);
    });
  }

  /** The next engine, or null. */
  ENGINE_get_next(engine: EngineHandle | string, options?: CallOptions): Promise<EngineHandle | null> {
    return this.run(async () => {
      const reply = await this.connection.unary('GetEngine', { id: wire.engine(engine, 'engine'), step: 1 }, options);
      return wire.isAbsent(reply.engine) ? null : this.catalog.engine(reply.engine);
    });
  }

  /** The previous engine, or null. */
  ENGINE_get_prev(engine: EngineHandle | string, options?: CallOptions): Promise<EngineHandle | null> {
    return this.run(async () => {
      const reply = await this.connection.unary('GetEngine', { id: wire.engine(engine, 'engine'), step: -1 }, options);
      return wire.isAbsent(reply.engine) ? null : this.catalog.engine(reply.engine);
    });
  }

  /** The engine's id. */
  ENGINE_get_id(engine: EngineHandle | string, options?: CallOptions): Promise<string> {
    return this.run(async () => {
      const reply = await this.connection.unary('GetEngine', { id: wire.engine(engine, 'engine') }, options);
      return wire.present(reply.engine).id;
    });
  }

  /** The engine's descriptive name. */
  ENGINE_get_name(engine: EngineHandle | string, options?: CallOptions): Promise<string> {
    return this.run(async () => {
      const reply = await this.connection.unary('GetEngine', { id: wire.engine(engine, 'engine') }, options);
      return wire.present(reply.engine).name;
    });
  }

  /** The engine's method, or null. */
  ENGINE_get_RSA(engine: EngineHandle | string, options?: CallOptions): Promise<MethodHandle | null> {
    return this.run(async () => {
      const reply = await this.connection.unary('GetEngine', { id: wire.engine(engine, 'engine') }, options);
      return wire.isAbsent(wire.present(reply.engine).method)
        ? null
        : this.catalog.method(wire.present(reply.engine).method);
    });
  }

  /** Only checks the engine: the workers hold the references, for as long as keys need them. */
  ENGINE_up_ref(engine: EngineHandle | string | null, options?: CallOptions): Promise<void> {
    return this.run(async () => {
      if (engine === null) return;
      await this.connection.unary('GetEngine', { id: wire.engine(engine, 'engine') }, options);
    });
  }

  /** Only checks the engine: the workers hold the references, for as long as keys need them. */
  ENGINE_free(engine: EngineHandle | string | null, options?: CallOptions): Promise<void> {
    return this.run(async () => {
      if (engine === null) return;
      await this.connection.unary('GetEngine', { id: wire.engine(engine, 'engine') }, options);
    });
  }

  /** Only checks the engine: the workers hold the references, for as long as keys need them. */
  ENGINE_finish(engine: EngineHandle | string | null, options?: CallOptions): Promise<void> {
    return this.run(async () => {
      if (engine === null) return;
      await this.connection.unary('GetEngine', { id: wire.engine(engine, 'engine') }, options);
    });
  }

  /** Checks that an engine initialises, by taking a functional reference on a worker and dropping it again. */
  ENGINE_init(engine: EngineHandle | string, options?: CallOptions): Promise<void> {
    return this.run(async () => {
      await this.connection.unary('InitEngine', { engine: wire.engine(engine, 'engine') }, options);
    });
  }

  /** Offers the engine to later keys. The first registered that initialises beats the default method. */
  ENGINE_register_RSA(engine: EngineHandle | string, options?: CallOptions): Promise<void> {
    return this.run(async () => {
      await this.connection.unary('ChangeEngineTable', { engine: wire.engine(engine, 'engine'), change: 1 }, options);
    });
  }

  /** Withdraws the engine from later keys. */
  ENGINE_unregister_RSA(engine: EngineHandle | string, options?: CallOptions): Promise<void> {
    return this.run(async () => {
      await this.connection.unary('ChangeEngineTable', { engine: wire.engine(engine, 'engine'), change: 2 }, options);
    });
  }

  /** Gives later keys this engine. */
  ENGINE_set_default_RSA(engine: EngineHandle | string, options?: CallOptions): Promise<void> {
    return this.run(async () => {
      await this.connection.unary('ChangeEngineTable', { engine: wire.engine(engine, 'engine'), change: 3 }, options);
    });
  }

  /** Signs a digest with RSASSA-PKCS1-v1_5. */
  RSA_sign(type: number, digest: Uint8Array, rsa: RsaHandle, options?: OperationOptions): Promise<Buffer> {
    return this.run(async () => {
      const reply = await this.operate(
        { sign: { hash: wire.enumeration(type, 'type'), digest: wire.bytes(digest, 'digest'), key: keyRef(rsa) } },
        options,
      );
      return wire.toBuffer(reply.output);
    });
  }

  /** Verifies an RSASSA-PKCS1-v1_5 signature. A bad signature of any shape is false, not an error. */
  RSA_verify(
    type: number,
    digest: Uint8Array,
    signature: Uint8Array,
    rsa: RsaHandle,
    options?: OperationOptions,
  ): Promise<boolean> {
    return this.run(async () => {
      const reply = await this.operate(
        {
          verify: {
            hash: wire.enumeration(type, 'type'),
            digest: wire.bytes(digest, 'digest'),
            signature: wire.bytes(signature, 'signature'),
            key: keyRef(rsa),
          },
        },
        options,
      );
      return reply.valid;
    });
  }

  /** Signs a digest with RSASSA-PSS. */
  RSA_sign_pss_mgf1(
    rsa: RsaHandle,
    digest: Uint8Array,
    md: number,
    mgf1Md: number | null,
    saltLength: number,
    options?: OperationOptions,
  ): Promise<Buffer> {
    return this.run(async () => {
      const reply = await this.operate(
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
      );
      return wire.toBuffer(reply.output);
    });
  }

  /** Verifies an RSASSA-PSS signature. A bad signature of any shape is false, not an error. */
  RSA_verify_pss_mgf1(
    rsa: RsaHandle,
    digest: Uint8Array,
    md: number,
    mgf1Md: number | null,
    saltLength: number,
    signature: Uint8Array,
    options?: OperationOptions,
  ): Promise<boolean> {
    return this.run(async () => {
      const reply = await this.operate(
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
      );
      return reply.valid;
    });
  }

  /** Encrypts with the public key. */
  RSA_public_encrypt(
    from: Uint8Array,
    rsa: RsaHandle,
    padding: number,
    options?: OperationOptions & { md?: number | null; mgf1Md?: number | null; label?: Uint8Array | null },
  ): Promise<Buffer> {
    return this.run(async () => {
      const reply = await this.operate(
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
      );
      return wire.toBuffer(reply.output);
    });
  }

  /** Decrypts with the private key. With PKCS #1 v1.5, bad padding gives a pseudo-random message and no error. */
  RSA_private_decrypt(
    from: Uint8Array,
    rsa: RsaHandle,
    padding: number,
    options?: OperationOptions & { md?: number | null; mgf1Md?: number | null; label?: Uint8Array | null },
  ): Promise<Buffer> {
    return this.run(async () => {
      const reply = await this.operate(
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
      );
      return wire.toBuffer(reply.output);
    });
  }

  /** Pads the input and applies the private key: a signature with no DigestInfo. */
  RSA_private_encrypt(from: Uint8Array, rsa: RsaHandle, padding: number, options?: OperationOptions): Promise<Buffer> {
    return this.run(async () => {
      const reply = await this.operate(
        {
          privateEncrypt: {
            input: wire.bytes(from, 'from'),
            key: keyRef(rsa),
            padding: wire.enumeration(padding, 'padding'),
          },
        },
        options,
      );
      return wire.toBuffer(reply.output);
    });
  }

  /** Recovers the input of a private encryption. */
  RSA_public_decrypt(from: Uint8Array, rsa: RsaHandle, padding: number, options?: OperationOptions): Promise<Buffer> {
    return this.run(async () => {
      const reply = await this.operate(
        {
          publicDecrypt: {
            input: wire.bytes(from, 'from'),
            key: keyRef(rsa),
            padding: wire.enumeration(padding, 'padding'),
          },
        },
        options,
      );
      return wire.toBuffer(reply.output);
    });
  }

  /** Makes an empty scratch key: private to the caller, and collected unless its lease is renewed. */
  RSA_new(options?: CallOptions): Promise<RsaHandle> {
    return this.run(async () => {
      const reply = await this.connection.unary('NewRsa', {}, options);
      return this.leases.adopt(reply);
    });
  }

  /** Makes an empty scratch key: private to the caller, and collected unless its lease is renewed. */
  RSA_new_method(engine: EngineHandle | string | null = null, options?: CallOptions): Promise<RsaHandle> {
    return this.run(async () => {
      const reply = await this.connection.unary(
        'NewRsa',
        { engine: wire.isNull(engine) ? undefined : wire.engine(engine, 'engine') },
        options,
      );
      return this.leases.adopt(reply);
    });
  }

  /** Adds a reference to a scratch key. For a named key it changes nothing on the server. */
  RSA_up_ref(rsa: RsaHandle, options?: CallOptions): Promise<void> {
    return this.run(async () => {
      await retain(rsa, (key) => this.connection.unary('UpRef', { key }, options));
    });
  }

  /** Drops a reference. The last one destroys a scratch key; a named key is never destroyed this way. */
  RSA_free(rsa: RsaHandle | null, options?: CallOptions): Promise<void> {
    return this.run(async () => {
      if (rsa === null) return;
      await release(rsa, (key) => this.connection.unary('Free', { key }, options));
    });
  }

  /** Generates the numbers of a scratch key, reporting progress. Cancelling the call stops the search. */
  RSA_generate_key_ex(
    rsa: RsaHandle,
    bits: number,
    e: bigint | null = null,
    cb: ProgressCallback | null = null,
    options?: CallOptions,
  ): Promise<void> {
    return this.run(async () => {
      const reply = await this.withProgress(
        { key: keyRef(rsa), bits: wire.int(bits, 'bits'), e: wire.isNull(e) ? undefined : wire.bignum(e, 'e') },
        cb,
        options,
      );
      revise(rsa, reply.revision);
    });
  }

  /** Generates the numbers of a scratch key, reporting progress. Cancelling the call stops the search. */
  RSA_generate_multi_prime_key(
    rsa: RsaHandle,
    bits: number,
    primes: number,
    e: bigint | null = null,
    cb: ProgressCallback | null = null,
    options?: CallOptions,
  ): Promise<void> {
    return this.run(async () => {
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
    });
  }

  /** Checks that a private key is sound, and fails with its faults if not. */
  RSA_check_key(rsa: RsaHandle, options?: CallOptions): Promise<void> {
    return this.run(async () => {
      await this.connection.unary('CheckKey', { key: keyRef(rsa) }, options);
    });
  }

  /** The length of a signature or ciphertext, in bytes. */
  RSA_size(rsa: RsaHandle, options?: CallOptions): Promise<number> {
    return this.run(async () => {
      const reply = await this.connection.unary('GetSize', { key: keyRef(rsa) }, options);
      return reply.size;
    });
  }

  /** The length of the modulus, in bits. */
  RSA_bits(rsa: RsaHandle, options?: CallOptions): Promise<number> {
    return this.run(async () => {
      const reply = await this.connection.unary('GetSize', { key: keyRef(rsa) }, options);
      return reply.bits;
    });
  }

  /** The number of primes after p and q. */
  RSA_get_multi_prime_extra_count(rsa: RsaHandle, options?: CallOptions): Promise<number> {
    return this.run(async () => {
      const reply = await this.connection.unary('GetPrimeCount', { key: keyRef(rsa) }, options);
      return reply.extraCount;
    });
  }

  /** 1 for a multi-prime key, else 0. */
  RSA_get_version(rsa: RsaHandle, options?: CallOptions): Promise<number> {
    return this.run(async () => {
      const reply = await this.connection.unary('GetPrimeCount', { key: keyRef(rsa) }, options);
      return reply.asn1Version;
    });
  }

  /** Gives n, e and d. d is null for a named key unless it is exportable and the caller may export it. */
  RSA_get0_key(
    rsa: RsaHandle,
    options?: CallOptions,
  ): Promise<{ n: bigint | null; e: bigint | null; d: bigint | null }> {
    return this.run(async () => {
      const reply = await this.connection.unary('GetNumbers', { key: keyRef(rsa) }, options);
      return {
        n: wire.isAbsent(reply.n) ? null : wire.toBignum(reply.n),
        e: wire.isAbsent(reply.e) ? null : wire.toBignum(reply.e),
        d: wire.isAbsent(reply.d) ? null : wire.toBignum(reply.d),
      };
    });
  }

  /** Gives the factors and CRT values. A named key must be exportable. */
  RSA_get0_factors(rsa: RsaHandle, options?: CallOptions): Promise<{ p: bigint | null; q: bigint | null }> {
    return this.run(async () => {
      const reply = await this.connection.unary('GetFactors', { key: keyRef(rsa) }, options);
      return {
        p: wire.isAbsent(reply.p) ? null : wire.toBignum(reply.p),
        q: wire.isAbsent(reply.q) ? null : wire.toBignum(reply.q),
      };
    });
  }

  /** Gives the factors and CRT values. A named key must be exportable. */
  RSA_get0_crt_params(
    rsa: RsaHandle,
    options?: CallOptions,
  ): Promise<{ dmp1: bigint | null; dmq1: bigint | null; iqmp: bigint | null }> {
    return this.run(async () => {
      const reply = await this.connection.unary('GetFactors', { key: keyRef(rsa) }, options);
      return {
        dmp1: wire.isAbsent(reply.dmp1) ? null : wire.toBignum(reply.dmp1),
        dmq1: wire.isAbsent(reply.dmq1) ? null : wire.toBignum(reply.dmq1),
        iqmp: wire.isAbsent(reply.iqmp) ? null : wire.toBignum(reply.iqmp),
      };
    });
  }

  /** Gives the primes after p and q and their CRT values. It fails for a two-prime key. A named key must be exportable. */
  RSA_get0_multi_prime_factors(rsa: RsaHandle, options?: CallOptions): Promise<bigint[]> {
    return this.run(async () => {
      const reply = await this.connection.unary('GetExtraPrimes', { key: keyRef(rsa) }, options);
      return wire.toBignums(reply.primes);
    });
  }

  /** Gives the primes after p and q and their CRT values. It fails for a two-prime key. A named key must be exportable. */
  RSA_get0_multi_prime_crt_params(
    rsa: RsaHandle,
    options?: CallOptions,
  ): Promise<{ exps: bigint[]; coeffs: bigint[] }> {
    return this.run(async () => {
      const reply = await this.connection.unary('GetExtraPrimes', { key: keyRef(rsa) }, options);
      return { exps: wire.toBignums(reply.exps), coeffs: wire.toBignums(reply.coeffs) };
    });
  }

  /** Gives the primes after p and q and their CRT values. It fails for a two-prime key. A named key must be exportable. */
  RSA_get0_multi_prime_params(
    rsa: RsaHandle,
    options?: CallOptions,
  ): Promise<{ primes: bigint[]; exps: bigint[]; coeffs: bigint[] }> {
    return this.run(async () => {
      const reply = await this.connection.unary('GetExtraPrimes', { key: keyRef(rsa) }, options);
      return {
        primes: wire.toBignums(reply.primes),
        exps: wire.toBignums(reply.exps),
        coeffs: wire.toBignums(reply.coeffs),
      };
    });
  }

  /** Sets n, e and d of a scratch key. Null keeps a value; n and e are required the first time. */
  RSA_set0_key(
    rsa: RsaHandle,
    n: bigint | null = null,
    e: bigint | null = null,
    d: bigint | null = null,
    options?: CallOptions,
  ): Promise<void> {
    return this.run(async () => {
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
    });
  }

  /** Sets p and q of a scratch key. Null keeps a value; both are required the first time. */
  RSA_set0_factors(
    rsa: RsaHandle,
    p: bigint | null = null,
    q: bigint | null = null,
    options?: CallOptions,
  ): Promise<void> {
    return this.run(async () => {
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
    });
  }

  /** Sets the CRT values of a scratch key. Null keeps a value; all are required the first time. */
  RSA_set0_crt_params(
    rsa: RsaHandle,
    dmp1: bigint | null = null,
    dmq1: bigint | null = null,
    iqmp: bigint | null = null,
    options?: CallOptions,
  ): Promise<void> {
    return this.run(async () => {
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
    });
  }

  /** Replaces the primes after p and q of a scratch key. */
  RSA_set0_multi_prime_params(
    rsa: RsaHandle,
    primes: bigint[],
    exps: bigint[],
    coeffs: bigint[],
    options?: CallOptions,
  ): Promise<void> {
    return this.run(async () => {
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
    });
  }

  /** The key's method. */
  RSA_get_method(rsa: RsaHandle, options?: CallOptions): Promise<MethodHandle> {
    return this.run(async () => {
      const reply = await this.connection.unary('GetKeyMethod', { key: keyRef(rsa) }, options);
      return this.catalog.method(reply.method);
    });
  }

  /** The engine that supplied the key's method, or null. */
  RSA_get0_engine(rsa: RsaHandle, options?: CallOptions): Promise<EngineHandle | null> {
    return this.run(async () => {
      const reply = await this.connection.unary('GetKeyMethod', { key: keyRef(rsa) }, options);
      return wire.isAbsent(reply.engine) ? null : this.catalog.engine(reply.engine);
    });
  }

  /** The flags of the key's method, not of the key. */
  RSA_flags(rsa: RsaHandle | null, options?: CallOptions): Promise<number> {
    return this.run(async () => {
      if (rsa === null) return 0;
      const reply = await this.connection.unary('GetKeyMethod', { key: keyRef(rsa) }, options);
      return wire.present(reply.method).flags;
    });
  }

  /** Moves the key to another method. If the new method's init fails, the key stays on the old one. */
  RSA_set_method(rsa: RsaHandle, meth: MethodHandle | string, options?: CallOptions): Promise<void> {
    return this.run(async () => {
      const reply = await this.connection.unary(
        'SetKeyMethod',
        { key: keyRef(rsa), method: wire.method(meth, 'meth') },
        options,
      );
      revise(rsa, reply.revision);
    });
  }

  /** Moves the key to an engine's method, which C cannot do. */
  setEngine(rsa: RsaHandle, engine: EngineHandle | string, options?: CallOptions): Promise<void> {
    return this.run(async () => {
      const reply = await this.connection.unary(
        'SetKeyMethod',
        { key: keyRef(rsa), engine: wire.engine(engine, 'engine') },
        options,
      );
      revise(rsa, reply.revision);
    });
  }

  /** Gives those of the flags that are set on the key. */
  RSA_test_flags(rsa: RsaHandle, flags: number, options?: CallOptions): Promise<number> {
    return this.run(async () => {
      const reply = await this.connection.unary(
        'TestFlags',
        { key: keyRef(rsa), flags: wire.flags(flags, 'flags') },
        options,
      );
      return reply.flags;
    });
  }

  /** Sets flags on the key. */
  RSA_set_flags(rsa: RsaHandle, flags: number, options?: CallOptions): Promise<void> {
    return this.run(async () => {
      const reply = await this.connection.unary(
        'ChangeFlags',
        { key: keyRef(rsa), set: wire.flags(flags, 'flags') },
        options,
      );
      revise(rsa, reply.revision);
    });
  }

  /** Clears flags of the key. */
  RSA_clear_flags(rsa: RsaHandle, flags: number, options?: CallOptions): Promise<void> {
    return this.run(async () => {
      const reply = await this.connection.unary(
        'ChangeFlags',
        { key: keyRef(rsa), clear: wire.flags(flags, 'flags') },
        options,
      );
      revise(rsa, reply.revision);
    });
  }

  /** Sets RSA_FLAG_BLINDING and clears RSA_FLAG_NO_BLINDING. */
  RSA_blinding_on(rsa: RsaHandle, options?: CallOptions): Promise<void> {
    return this.run(async () => {
      const reply = await this.connection.unary('ChangeFlags', { key: keyRef(rsa), set: 8, clear: 128 }, options);
      revise(rsa, reply.revision);
    });
  }

  /** Sets RSA_FLAG_NO_BLINDING and clears RSA_FLAG_BLINDING. */
  RSA_blinding_off(rsa: RsaHandle, options?: CallOptions): Promise<void> {
    return this.run(async () => {
      const reply = await this.connection.unary('ChangeFlags', { key: keyRef(rsa), set: 128, clear: 8 }, options);
      revise(rsa, reply.revision);
    });
  }

  /** Reserves an ex_data index. A name gives the same index on every call, and to a plugin that asks for that name. */
  RSA_get_ex_new_index(name: string | null = null, options?: CallOptions): Promise<number> {
    return this.run(async () => {
      const reply = await this.connection.unary(
        'NewExIndex',
        { name: wire.isNull(name) ? undefined : wire.string(name, 'name') },
        options,
      );
      return reply.index;
    });
  }

  /** Gives the bytes stored with the key at an index, or null. */
  RSA_get_ex_data(rsa: RsaHandle, idx: number, options?: CallOptions): Promise<Buffer | null> {
    return this.run(async () => {
      const reply = await this.connection.unary(
        'GetExData',
        { key: keyRef(rsa), index: wire.int(idx, 'idx') },
        options,
      );
      return wire.isAbsent(reply.value) ? null : wire.toBytesValue(reply.value);
    });
  }

  /** RSA_get_ex_data at index 0. */
  RSA_get_app_data(rsa: RsaHandle, options?: CallOptions): Promise<Buffer | null> {
    return this.run(async () => {
      const reply = await this.connection.unary('GetExData', { key: keyRef(rsa) }, options);
      return wire.isAbsent(reply.value) ? null : wire.toBytesValue(reply.value);
    });
  }

  /** Stores bytes with the key at an index. Null removes them. A key holds at most 64 KiB, at up to 256 indexes. */
  RSA_set_ex_data(rsa: RsaHandle, idx: number, value: Uint8Array | null, options?: CallOptions): Promise<void> {
    return this.run(async () => {
      const reply = await this.connection.unary(
        'SetExData',
        { key: keyRef(rsa), index: wire.int(idx, 'idx'), value: wire.bytesValue(value, 'value') },
        options,
      );
      revise(rsa, reply.revision);
    });
  }

  /** RSA_set_ex_data at index 0. */
  RSA_set_app_data(rsa: RsaHandle, value: Uint8Array | null, options?: CallOptions): Promise<void> {
    return this.run(async () => {
      const reply = await this.connection.unary(
        'SetExData',
        { key: keyRef(rsa), value: wire.bytesValue(value, 'value') },
        options,
      );
      revise(rsa, reply.revision);
    });
  }
}
