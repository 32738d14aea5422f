import { OPENSSL_RSA_MAX_MODULUS_BITS } from '../../core/index.js';
import { rsaError } from '../../core/internal.js';

function checkRange(bits: number, min: number, max: number, verb: string): void {
  if (bits >= min && bits <= max) return;
  throw rsaError(
    bits < min ? 'RSA_R_KEY_SIZE_TOO_SMALL' : 'RSA_R_MODULUS_TOO_LARGE',
    `this server ${verb} keys of ${min} to ${max} bits`,
  );
}

export function checkExistingSize(bits: number, minKeyBits: number): void {
  checkRange(bits, minKeyBits, OPENSSL_RSA_MAX_MODULUS_BITS, 'accepts');
}

export function checkGeneratedSize(bits: number, limits: { minGenerateBits: number; maxGenerateBits: number }): void {
  checkRange(bits, limits.minGenerateBits, limits.maxGenerateBits, 'generates');
}
