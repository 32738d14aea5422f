// A move into a device cannot be undone, so the key must first show there that it can still do its work.

import * as core from '../../core/index.js';
import { fail, messageOf } from '../../core/internal.js';
import type { Usage } from '../../proto/values.js';

type Trial = (rsa: core.RSA) => boolean;

const DIGEST = Buffer.alloc(32, 1);

function roundTrip(padding: number, md: number | null = null): Trial {
  return (rsa) => {
    const plain = Buffer.alloc(padding === core.RSA_NO_PADDING ? core.RSA_size(rsa) : 8, 1).fill(0, 0, 1);
    const ciphertext = core.RSA_public_encrypt(plain, rsa, padding, { md });
    return core.RSA_private_decrypt(ciphertext, rsa, padding, { md }).equals(plain);
  };
}

const TRIALS: Record<Usage, Record<string, Trial>> = {
  sign: {
    'v1.5 signing': (rsa) => core.RSA_verify(core.NID_sha256, DIGEST, core.RSA_sign(core.NID_sha256, DIGEST, rsa), rsa),
    'PSS signing': (rsa) => core.RSA_sign_pss_mgf1(rsa, DIGEST, core.NID_sha256, null, DIGEST.length).length > 0,
  },
  decrypt: {
    'OAEP with SHA-1': roundTrip(core.RSA_PKCS1_OAEP_PADDING),
    'OAEP with SHA-256': roundTrip(core.RSA_PKCS1_OAEP_PADDING, core.NID_sha256),
  },
  'decrypt-pkcs1': { 'v1.5 decryption': roundTrip(core.RSA_PKCS1_PADDING) },
  raw: { 'the raw operation': roundTrip(core.RSA_NO_PADDING) },
};

function problemOf(trial: Trial, rsa: core.RSA): string | null {
  try {
    return trial(rsa) ? null : 'its result is wrong';
  } catch (error) {
    return messageOf(error);
  }
}

/** `inSoftware` excuses what the key could never do, as with a small key or one that is only for PSS. */
export function checkMoved(inDevice: core.RSA, inSoftware: core.RSA, usages: readonly Usage[]): void {
  for (const usage of usages) {
    for (const [name, trial] of Object.entries(TRIALS[usage])) {
      const problem = problemOf(trial, inDevice);
      if (problem && !problemOf(trial, inSoftware))
        fail(
          'RSAD_R_CHANGE_NOT_ALLOWED',
          `the key has the usage "${usage}", and ${name} fails in the device: ${problem}`,
        );
    }
  }
}
