import {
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
import { keyFileOf } from '../../keys/key-files.js';
import { addScratchKey } from '../../keys/scratch.js';
import type { KeyServices } from '../../keys/services.js';
import { decodeMaterial } from '../../model/key-records.js';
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
    DecodeKey: (request, caller) =>
      addScratchKey(services, caller, async () =>
        pool.run(caller, 'read', {
          choice: await methods.choose(caller, {}),
          data: await keyFileOf(services, caller, request),
          passphrase: request.passphrase,
          encoding: request.encoding,
          named: false,
          allowWeak: false,
          minBits: settings.minKeyBits,
        }),
      ),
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
    CopyPublicKey: ({ key }, caller) =>
      addScratchKey(services, caller, async () => {
        const { snapshot } = await keys.load(key, caller.principal);
        return pool.run(caller, 'copy', { key: snapshot, choice: await methods.choose(caller, {}), part: 'public' });
      }),
    CopyPrivateKey: ({ key, whole }, caller) =>
      addScratchKey(services, caller, async () => {
        // A whole copy shows the key's ex_data.
        if (whole && key?.name) caller.principal.require('read', key.name);
        const loaded = await keys.load(key, caller.principal);
        const choice = await methods.choose(caller, {});
        const input = { key: loaded.snapshot, choice, part: whole ? 'whole' : 'private' } as const;
        return exportKey(services, caller, loaded, 'CopyPrivateKey', () => pool.run(caller, 'copy', input));
      }),
  };
}
