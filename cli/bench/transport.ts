// The four operations of a load test, on gRPC. transit-transport.ts has the same on the transit API.
import type { RsadClient, RsaHandle } from '../../client/index.js';
import { constants as c } from '../../core/internal.js';
import type { BenchFlags } from './types.js';

/** A key under test. */
export interface TestedKey {
  rsa: RsaHandle;
  /** Empty for a scratch key. */
  name: string;
}

/** How the measured calls travel. Signatures are with SHA-256, and the padding is that of the flags. */
export interface Transport {
  /** The transit API cannot reach scratch keys. */
  readonly needsNamedKeys: boolean;
  readonly oaepHash: 'sha1' | 'sha256';
  sign(key: TestedKey, digest: Buffer): Promise<Buffer>;
  verify(key: TestedKey, digest: Buffer, signature: Buffer): Promise<boolean>;
  encrypt(key: TestedKey, message: Buffer): Promise<Buffer>;
  decrypt(key: TestedKey, ciphertext: Buffer): Promise<Buffer>;
}

/** On one of the client's own transports. */
export function grpcTransport(client: RsadClient, { padding }: Pick<BenchFlags, 'padding'>): Transport {
  const isPss = padding === 'pss';
  const encryption = padding === 'pkcs1' ? c.RSA_PKCS1_PADDING : c.RSA_PKCS1_OAEP_PADDING;
  return {
    needsNamedKeys: false,
    oaepHash: 'sha1',
    sign: ({ rsa }, digest) =>
      isPss
        ? client.RSA_sign_pss_mgf1(rsa, digest, c.NID_sha256, null, c.RSA_PSS_SALTLEN_DIGEST)
        : client.RSA_sign(c.NID_sha256, digest, rsa),
    verify: ({ rsa }, digest, signature) =>
      isPss
        ? client.RSA_verify_pss_mgf1(rsa, digest, c.NID_sha256, null, c.RSA_PSS_SALTLEN_DIGEST, signature)
        : client.RSA_verify(c.NID_sha256, digest, signature, rsa),
    encrypt: ({ rsa }, message) => client.RSA_public_encrypt(message, rsa, encryption),
    decrypt: ({ rsa }, ciphertext) => client.RSA_private_decrypt(ciphertext, rsa, encryption),
  };
}
