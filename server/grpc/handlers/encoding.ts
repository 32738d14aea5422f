import {
  checkKeyFileSize,
  encodePkcs1Public,
  encodePublicJwk,
  encodeSpki,
  encodeSshPublic,
  invalid,
  type Material,
  modulusOf,
  writePem,
} from '../../../core/internal.js';
import { Encoding } from '../../../proto/generated/messages.js';
import { exportKey } from '../../keys/export.js';
import { storeScratchKey } from '../../keys/scratch.js';
import type { KeyServices } from '../../keys/services.js';
import { decodeMaterial } from '../../model/key-records.js';
import { unbundle } from './bundled-key.js';
import type { ServiceHandlers } from './types.js';

const spkiPem = (material: Material): Buffer => writePem('PUBLIC KEY', encodeSpki(material));

const PUBLIC_WRITERS: Record<number, (material: Material) => Buffer> = {
  [Encoding.ENCODING_UNSPECIFIED]: spkiPem,
  [Encoding.ENCODING_SPKI_PEM]: spkiPem,
  [Encoding.ENCODING_SPKI_DER]: encodeSpki,
  [Encoding.ENCODING_PUBLIC_DER]: (material) => encodePkcs1Public(modulusOf(material)),
  [Encoding.ENCODING_PUBLIC_PEM]: (material) => writePem('RSA PUBLIC KEY', encodePkcs1Public(modulusOf(material))),
  [Encoding.ENCODING_JWK]: (material) => Buffer.from(`${JSON.stringify(encodePublicJwk(material))}\n`),
  [Encoding.ENCODING_OPENSSH]: (material) => Buffer.from(`${encodeSshPublic(material)}\n`),
};

export function encodingHandlers(services: KeyServices): ServiceHandlers<'EncodingService'> {
  const { keys, methods, pool, settings } = services;
  return {
    async DecodeKey(request, caller) {
      const { data, encoding, passphrase } = await unbundle(services, caller, request);
      checkKeyFileSize(data);
      const input = {
        choice: await methods.choose(caller, {}),
        data,
        passphrase,
        encoding,
        named: false,
        allowWeak: false,
        minBits: settings.minKeyBits,
      };
      return storeScratchKey(services, caller, await pool.run(caller, 'read', input));
    },
    async EncodePublicKey({ key, encoding }, caller) {
      const write = PUBLIC_WRITERS[encoding] ?? invalid('encoding', 'one for a public key');
      const { info, snapshot } = await keys.load(key, caller.principal);
      return { data: write(decodeMaterial(snapshot.secret)), fingerprint: info.fingerprint, keyVersion: info.version };
    },
    async EncodePrivateKey({ key, encoding, cipher, passphrase }, caller) {
      const loaded = await keys.load(key, caller.principal);
      const write = (): Promise<Uint8Array> =>
        pool.run(caller, 'write', { key: loaded.snapshot, encoding, cipher, passphrase });
      return { data: await exportKey(services, caller, loaded, 'EncodePrivateKey', write) };
    },
    async CopyPublicKey({ key }, caller) {
      const { snapshot } = await keys.load(key, caller.principal);
      return storeScratchKey(
        services,
        caller,
        await pool.run(caller, 'copy', { key: snapshot, choice: await methods.choose(caller, {}), part: 'public' }),
      );
    },
    async CopyPrivateKey({ key, whole }, caller) {
      // A whole copy shows the key's ex_data.
      if (whole && key?.name) caller.principal.require('read', key.name);
      const loaded = await keys.load(key, caller.principal);
      const input = {
        key: loaded.snapshot,
        choice: await methods.choose(caller, {}),
        part: whole ? 'whole' : 'private',
      } as const;
      return storeScratchKey(
        services,
        caller,
        await exportKey(services, caller, loaded, 'CopyPrivateKey', () => pool.run(caller, 'copy', input)),
      );
    },
  };
}
