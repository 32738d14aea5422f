// What any key must do, whatever runs it. `target().load` takes a PEM private key, and `generate` a size.
import { constants, createHash, privateEncrypt, publicEncrypt, sign, verify } from 'node:crypto';
import * as c from 'rsad/client';
import { beforeAll, describe, expect, it } from 'vitest';
import { codeOf, nodeKey, sha256 } from '../support/files.js';

export const HASHES = {
  md5: c.NID_md5,
  sha1: c.NID_sha1,
  'md5-sha1': c.NID_md5_sha1,
  ripemd160: c.NID_ripemd160,
  sha224: c.NID_sha224,
  sha256: c.NID_sha256,
  sha384: c.NID_sha384,
  sha512: c.NID_sha512,
  'sha512-224': c.NID_sha512_224,
  'sha512-256': c.NID_sha512_256,
  'sha3-224': c.NID_sha3_224,
  'sha3-256': c.NID_sha3_256,
  'sha3-384': c.NID_sha3_384,
  'sha3-512': c.NID_sha3_512,
};

export function operationSuite(target) {
  describe('operations', () => {
    const known = nodeKey();
    const message = Buffer.from('a message');
    const digest = sha256(message);
    let api;
    let rsa;
    beforeAll(async () => {
      api = target().api;
      rsa = await target().load(known.pem);
    });

    it.each(Object.entries(HASHES))('signs and verifies %s as Node does', async (name, nid) => {
      const hashed = createHash(name).update(message).digest();
      const signature = await api.RSA_sign(nid, hashed, rsa);
      expect(Buffer.isBuffer(signature)).toBe(true);
      expect(signature).toEqual(sign(name, message, known.privateKey));
      expect(await api.RSA_verify(nid, new Uint8Array(hashed), new Uint8Array(signature), rsa)).toBe(true);
    });

    it('generates a key of the size asked for, which signs', async () => {
      const fresh = await target().generate(2048);
      expect([await api.RSA_bits(fresh), await api.RSA_size(fresh)]).toEqual([2048, 256]);
      const pem = await api.PEM_write_bio_RSA_PUBKEY(fresh);
      expect(verify('sha256', message, pem, await api.RSA_sign(c.NID_sha256, digest, fresh))).toBe(true);
    });

    it('answers false for a bad signature of any shape, and queues why', async () => {
      const good = await api.RSA_sign(c.NID_sha256, digest, rsa);
      const shapes = [
        [Buffer.alloc(0), [119]],
        [good.subarray(1), [119]],
        [Buffer.concat([Buffer.of(0), good]), [119]],
        [Buffer.alloc(256, 0xff), [132]],
        [Buffer.alloc(256), [106, 114]],
        [await api.RSA_sign(c.NID_sha256, sha256('another'), rsa), [104]],
      ];
      for (const [signature, reasons] of shapes) {
        await api.ERR_clear_error();
        expect(await api.RSA_verify(c.NID_sha256, digest, signature, rsa)).toBe(false);
        for (const reason of [...reasons, 0]) expect(await api.ERR_GET_REASON(await api.ERR_get_error())).toBe(reason);
        expect(await api.RSA_verify_pss_mgf1(rsa, digest, c.NID_sha256, null, c.RSA_PSS_SALTLEN_AUTO, signature)).toBe(
          false,
        );
      }
    });

    it.each([
      [0, 0],
      [1, 1],
      [222, 222],
      [c.RSA_PSS_SALTLEN_DIGEST, 32],
      [c.RSA_PSS_SALTLEN_MAX, 222],
      [c.RSA_PSS_SALTLEN_MAX_SIGN, 222],
    ])('signs PSS with salt length %i', async (asked, saltLength) => {
      const signature = await api.RSA_sign_pss_mgf1(rsa, digest, c.NID_sha256, c.NID_sha256, asked);
      expect(
        verify(
          'sha256',
          message,
          { key: known.publicKey, padding: constants.RSA_PKCS1_PSS_PADDING, saltLength },
          signature,
        ),
      ).toBe(true);
      const check = (length) => api.RSA_verify_pss_mgf1(rsa, digest, c.NID_sha256, c.NID_sha256, length, signature);
      expect([await check(saltLength), await check(c.RSA_PSS_SALTLEN_AUTO), await check(saltLength + 1)]).toEqual([
        true,
        true,
        false,
      ]);
    });

    it.each([
      ['PKCS1', c.RSA_PKCS1_PADDING, 245],
      ['OAEP', c.RSA_PKCS1_OAEP_PADDING, 214],
    ])('encrypts with %s from no bytes up to its limit', async (_name, padding, limit) => {
      for (const length of [0, 1, limit]) {
        const plain = Buffer.alloc(length);
        expect(await api.RSA_private_decrypt(await api.RSA_public_encrypt(plain, rsa, padding), rsa, padding)).toEqual(
          plain,
        );
      }
      expect(await codeOf(api.RSA_public_encrypt(Buffer.alloc(limit + 1), rsa, padding))).toBe(
        'RSA_R_DATA_TOO_LARGE_FOR_KEY_SIZE',
      );
    });

    it.each([
      ['PKCS1', c.RSA_PKCS1_PADDING, 245],
      ['X9.31', c.RSA_X931_PADDING, 254],
    ])('recovers what it signed with %s, up to its limit', async (_name, padding, limit) => {
      for (const length of [0, 33, limit - 1, limit]) {
        const plain = Buffer.alloc(length, 0xbb);
        expect(await api.RSA_public_decrypt(await api.RSA_private_encrypt(plain, rsa, padding), rsa, padding)).toEqual(
          plain,
        );
      }
      expect(await codeOf(api.RSA_private_encrypt(Buffer.alloc(limit + 1), rsa, padding))).toBe(
        'RSA_R_DATA_TOO_LARGE_FOR_KEY_SIZE',
      );
    });

    it('keeps leading zero bytes', async () => {
      const small = Buffer.alloc(256).fill(7, 250);
      const raw = { padding: constants.RSA_NO_PADDING };
      expect(
        await api.RSA_private_decrypt(publicEncrypt({ key: known.publicKey, ...raw }, small), rsa, c.RSA_NO_PADDING),
      ).toEqual(small);
      expect(
        await api.RSA_private_encrypt(publicEncrypt({ key: known.publicKey, ...raw }, small), rsa, c.RSA_NO_PADDING),
      ).toEqual(small);
      expect(
        await api.RSA_public_encrypt(privateEncrypt({ key: known.privateKey, ...raw }, small), rsa, c.RSA_NO_PADDING),
      ).toEqual(small);
    });

    it("takes OAEP's hash, MGF1 hash and label, and fails alike whichever is wrong", async () => {
      const options = { md: c.NID_sha256, mgf1Md: c.NID_sha1, label: Buffer.from('label') };
      const ciphertext = await api.RSA_public_encrypt(message, rsa, c.RSA_PKCS1_OAEP_PADDING, options);
      const decrypt = (from, changes) =>
        api.RSA_private_decrypt(from, rsa, c.RSA_PKCS1_OAEP_PADDING, { ...options, ...changes });
      expect(await decrypt(ciphertext)).toEqual(message);
      const firstByteSet = await api.RSA_public_encrypt(Buffer.alloc(256, 1), rsa, c.RSA_NO_PADDING);
      const attempts = [
        [ciphertext, { label: null }],
        [ciphertext, { mgf1Md: null }],
        [ciphertext, { md: c.NID_sha384 }],
        [firstByteSet],
        [firstByteSet, { md: null, label: null }],
      ];
      for (const [from, changes] of attempts) {
        await expect(decrypt(from, changes)).rejects.toMatchObject({
          code: 'RSA_R_OAEP_DECODING_ERROR',
          message: 'oaep decoding error',
          errors: [0x2000079, 0x2000072],
        });
      }
    });

    it('answers bad v1.5 padding with a steady, unrelated message', async () => {
      const bad = await api.RSA_public_encrypt(Buffer.alloc(256, 1), rsa, c.RSA_NO_PADDING);
      await api.ERR_clear_error();
      const first = await api.RSA_private_decrypt(bad, rsa, c.RSA_PKCS1_PADDING);
      expect(await api.RSA_private_decrypt(bad, rsa, c.RSA_PKCS1_PADDING)).toEqual(first);
      expect(first.includes(Buffer.alloc(6, 1))).toBe(false);
      expect(await api.ERR_get_error()).toBe(0);
    });

    it.each([
      ['a short digest', 'RSA_R_INVALID_DIGEST_LENGTH', 143, () => api.RSA_sign(c.NID_sha256, digest.subarray(1), rsa)],
      [
        'a long digest to verify',
        'RSA_R_INVALID_DIGEST_LENGTH',
        143,
        () => api.RSA_verify(c.NID_sha1, digest, Buffer.alloc(256), rsa),
      ],
      [
        'a short PSS digest',
        'RSA_R_INVALID_DIGEST_LENGTH',
        143,
        () => api.RSA_sign_pss_mgf1(rsa, message, c.NID_sha256, null, 0),
      ],
      ['a short MD5-SHA1 digest', 'RSA_R_INVALID_MESSAGE_LENGTH', 131, () => api.RSA_sign(c.NID_md5_sha1, digest, rsa)],
      ['NID 0', 'RSA_R_UNKNOWN_ALGORITHM_TYPE', 117, () => api.RSA_sign(0, digest, rsa)],
      [
        'an unknown NID',
        'RSA_R_THE_ASN1_OBJECT_IDENTIFIER_IS_NOT_KNOWN_FOR_THIS_MD',
        116,
        () => api.RSA_sign(9999, digest, rsa),
      ],
      [
        'an unknown OAEP hash',
        'RSA_R_UNKNOWN_DIGEST',
        166,
        () => api.RSA_public_encrypt(message, rsa, 4, { md: 9999 }),
      ],
      [
        'too much salt',
        'RSA_R_DATA_TOO_LARGE_FOR_KEY_SIZE',
        110,
        () => api.RSA_sign_pss_mgf1(rsa, digest, c.NID_sha256, null, 223),
      ],
      [
        'salt length -4',
        'RSA_R_INVALID_SALT_LENGTH',
        150,
        () => api.RSA_sign_pss_mgf1(rsa, digest, c.NID_sha256, null, -4),
      ],
      [
        'X9.31 to encrypt',
        'RSA_R_UNKNOWN_PADDING_TYPE',
        118,
        () => api.RSA_public_encrypt(message, rsa, c.RSA_X931_PADDING),
      ],
      [
        'OAEP to sign',
        'RSA_R_UNKNOWN_PADDING_TYPE',
        118,
        () => api.RSA_private_encrypt(message, rsa, c.RSA_PKCS1_OAEP_PADDING),
      ],
      ['padding 99', 'RSA_R_UNKNOWN_PADDING_TYPE', 118, () => api.RSA_private_decrypt(message, rsa, 99)],
      [
        'a label with v1.5',
        'RSA_R_INVALID_OAEP_PARAMETERS',
        161,
        () => api.RSA_public_encrypt(message, rsa, 1, { label: message }),
      ],
      [
        'a short unpadded block',
        'RSA_R_DATA_TOO_SMALL_FOR_KEY_SIZE',
        122,
        () => api.RSA_public_encrypt(Buffer.alloc(255), rsa, 3),
      ],
      [
        'a long ciphertext',
        'RSA_R_DATA_GREATER_THAN_MOD_LEN',
        108,
        () => api.RSA_private_decrypt(Buffer.alloc(257), rsa, 4),
      ],
      [
        'a block above n',
        'RSA_R_DATA_TOO_LARGE_FOR_MODULUS',
        132,
        () => api.RSA_private_decrypt(Buffer.alloc(256, 0xff), rsa, 1),
      ],
      [
        'a string for bytes',
        'ERR_R_PASSED_INVALID_ARGUMENT',
        0x80106,
        () => api.RSA_sign(c.NID_sha256, 'x'.repeat(32), rsa),
      ],
      ['no key', 'ERR_R_PASSED_INVALID_ARGUMENT', 0x80106, () => api.RSA_sign(c.NID_sha256, digest, null)],
    ])('refuses %s', async (_what, code, reason, call) => {
      await expect(call()).rejects.toMatchObject({ name: 'RsaError', code, reason });
      expect(await api.ERR_GET_REASON(await api.ERR_peek_last_error())).toBe(reason);
    });
  });
}
