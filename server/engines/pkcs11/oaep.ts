// Tells a bad OAEP ciphertext from a sick HSM. The return value cannot: many HSMs report bad padding as a general or
// device error, and some tell one fault of the padding from another, which no caller may learn (Manger's attack).
import { isDeclined, isLost, ProbeFailed } from './faults.js';

/** What is needed to judge one ciphertext. All of it runs on one session. */
export interface OaepTrial {
  /** Starts a decryption, before the HSM has seen the ciphertext. False if it declines the parameters. */
  begin(): boolean;
  /** Decrypts the caller's ciphertext. */
  decrypt(): Buffer;
  /** Decrypts a ciphertext that is known to be good, and says whether the message was right. */
  probe(): boolean;
}

/** False if the HSM turns out not to have these parameters. Throws if it is sick. */
function passesProbe({ probe }: OaepTrial): boolean {
  try {
    if (probe()) return true;
  } catch (error) {
    if (isDeclined(error)) return false;
    if (isLost(error)) throw error;
  }
  throw new ProbeFailed('it fails to decrypt a ciphertext that is known to be good');
}

/**
 * The message, 'invalid', or null if the HSM cannot do it this way. Every failure takes the same steps, and its error
 * is never looked at.
 */
export function decryptOrBlame(trial: OaepTrial): Buffer | 'invalid' | null {
  // Twice, since a fault may have passed by the time of the probe. The last probe sees one that has come back.
  for (let tries = 0; tries < 2; tries++) {
    const begun = trial.begin();
    if (!begun) return null;
    try {
      return trial.decrypt();
    } catch {
      const passed = passesProbe(trial);
      if (!passed) return null;
    }
  }
  return 'invalid';
}
