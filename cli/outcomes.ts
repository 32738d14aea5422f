// What each life-cycle command tells a person: what happened, and how to undo it.
import type { KeyInfo, KeyVersionInfo } from '../client/index.js';
import { durationInWords, formatDate } from '../server/config/words.js';
import { printable } from './print.js';

/** After `key rotate` or `key import-version`, staged or not. */
export function rotated({ name, version, latestVersion, activateAt, olderVersionsSign }: KeyInfo): string {
  if (latestVersion > version && !activateAt) {
    const which = `${name} --key-version ${latestVersion}`;
    return [
      `Staged version ${latestVersion} of ${name}. It takes over from version ${version} only after it has a certificate.`,
      `Next: "rsad key csr ${which}", and then "rsad key set-certificate ${which} FILE".`,
    ].join('\n');
  }
  const happened = activateAt
    ? `Staged version ${latestVersion} of ${name}. It takes over from version ${version} at ${formatDate(activateAt)}.`
    : `Rotated ${name} to version ${version}.`;
  const verbs = olderVersionsSign ? 'sign, verify and decrypt' : 'verify and decrypt';
  return `${happened}\nThis cannot be undone, but earlier versions still ${verbs} until "rsad key retire ${name} VERSION".`;
}

/** After `key set-certificate`, with or without --remove. */
export function certified(name: string, { version, certificateExpiresAt: expiry }: KeyVersionInfo): string {
  if (!expiry) return `Version ${version} of ${name} has no certificate.`;
  const verb = expiry.getTime() <= Date.now() ? 'has ALREADY EXPIRED,' : 'expires';
  return `Stored the certificate chain of version ${version} of ${name}. It ${verb} at ${formatDate(expiry)}.`;
}

/** After `key retire`, with or without --undo. */
export function retired(name: string, { version, state }: KeyVersionInfo): string {
  const command = `rsad key retire ${name} ${version}`;
  return state === 'retired'
    ? `Retired version ${version} of ${name}: it no longer verifies or decrypts.\nTo undo: ${command} --undo`
    : `Version ${version} of ${name} is no longer retired.\nTo undo: ${command}`;
}

/** After `key disable`. */
export function disabled({ name, deleteAt }: KeyInfo): string {
  const deletion = deleteAt ? ` It is still to be destroyed at ${formatDate(deleteAt)}.` : '';
  return `Disabled ${name}: nothing can use it.${deletion}\nTo undo: rsad key enable ${name}`;
}

/** After `key enable`. */
export function enabled({ name }: KeyInfo): string {
  return `Enabled ${name}: it can be used.\nTo undo: rsad key disable ${name}`;
}

/** After `key delete`. */
export function deleted({ name, deleteAt }: KeyInfo): string {
  if (!deleteAt || deleteAt.getTime() <= Date.now())
    return `Stopped ${name}, which is being destroyed now. This cannot be undone.`;
  return `Stopped ${name}. It will be destroyed at ${formatDate(deleteAt)}.\nTo undo before then: rsad key restore ${name}`;
}

/** After `key restore`. */
export function restored({ name, state }: KeyInfo): string {
  const use = state === 'disabled' ? `It stays disabled until "rsad key enable ${name}".` : 'It can be used.';
  return `Restored ${name}: it will not be destroyed. ${use}\nTo undo: rsad key delete ${name}`;
}

/** After `key update`. It gives the present value of everything that the command can change. */
export function updated(key: KeyInfo): string {
  const { name, usages, algorithms, olderVersionsSign, exportable, jwks, rotationPeriodSeconds, labels } = key;
  const schedule = rotationPeriodSeconds
    ? `rotates every ${durationInWords(rotationPeriodSeconds)}`
    : 'has no rotation schedule';
  const pairs = Object.entries(labels).map(([label, value]) => printable(`${label}=${value}`));
  return [
    `Updated ${name}. It ${schedule}, ${jwks ? 'publishes its' : 'publishes no'} JWKS, and is ${exportable ? '' : 'not '}exportable.`,
    `Usages: ${usages.join(', ')}. Labels: ${pairs.join(', ') || 'none'}.`,
    `Algorithms: ${algorithms?.join(', ') ?? 'any'}. Older versions ${olderVersionsSign ? 'sign' : 'do not sign'}.`,
    `To undo: "rsad key update ${name}" with the earlier values. A withdrawn usage, algorithm or export cannot be given back.`,
  ].join('\n');
}
