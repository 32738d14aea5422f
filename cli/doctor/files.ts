// The checks that read only files.
import { existsSync, type Stats, statSync } from 'node:fs';
import { dirname, relative } from 'node:path';
import { dataFiles } from '../../server/config/data-dir.js';
import type { Settings } from '../../server/config/settings.js';
import { formatDate } from '../../server/config/words.js';
import { dateProblem, expiryOf, loadTls } from '../../server/net/tls.js';
import { masterKeyPath } from '../../server/store/master-key.js';
import { type Finding, reporter } from './finding.js';

const RENEW_WITHIN_MS = 14 * 86_400_000;

function statOf(path: string): Stats | undefined {
  return statSync(path, { throwIfNoEntry: false });
}

/** No file that holds a secret may be open to every user, and the server's own files must be its own. */
export function checkFileModes(settings: Settings): Finding[] {
  const { ok, warning, problem } = reporter('file modes');
  const { dataDir, masterKeyFile, adminTokenFile, tlsKey, pkcs11PinFile, auditLog } = settings;
  const { database, adminToken, masterKey } = dataFiles(dataDir);
  const own = [database, `${database}-wal`, adminToken, masterKey, auditLog];
  const findings: Finding[] = [];
  const directory = statOf(dataDir);
  if (directory && directory.mode & 0o002)
    findings.push(problem(`Any user can change the data directory ${dataDir}.`, `Run: chmod 700 ${dataDir}`));
  for (const path of new Set([...own, masterKeyFile, adminTokenFile, tlsKey, pkcs11PinFile])) {
    const file = path ? statOf(path) : undefined;
    if (!path || !file?.isFile()) continue;
    if (file.mode & 0o006)
      findings.push(problem(`The mode of ${path} lets any user open it.`, `Run: chmod o-rw ${path}`));
    if (dirname(path) === dataDir && directory?.uid && file.uid !== directory.uid)
      findings.push(
        warning(`${path} does not belong to the data directory's owner.`, `Run: chown ${directory.uid} ${path}`),
      );
  }
  return findings.length > 0 ? findings : [ok('No secret file is open to other users.')];
}

/** A master key beside its store protects nothing against a copy of both. */
export function checkMasterKey(settings: Settings): Finding[] {
  const { ok, warning, problem } = reporter('master key');
  if (settings.pkcs11MasterKey) return [ok(`It is "${settings.pkcs11MasterKey}" in the HSM.`)];
  const path = masterKeyPath(settings);
  if (!existsSync(path))
    return [problem(`There is none at ${path}.`, 'Put it back, or name it with --master-key-file.')];
  if (settings.store || relative(settings.dataDir, path).startsWith('..'))
    return [ok(`It is ${path}, apart from the store.`)];
  return [
    warning(
      `It is ${path}, beside the store: a copy of that directory opens every key.`,
      'Move it elsewhere and give --master-key-file, or use an HSM. Keep a copy, since no backup opens without it.',
    ),
  ];
}

/** The files must work together, and be in date. */
export async function checkCertificate(settings: Settings): Promise<Finding[]> {
  const { ok, warning, problem } = reporter('certificate');
  const tls = await loadTls(settings);
  if (!tls && settings.allowInsecure)
    return [
      warning(
        'TLS is off under --allow-insecure, so access tokens may cross the network in the clear.',
        'Give --tls-cert and --tls-key.',
      ),
    ];
  if (!tls) return [ok('TLS is off, which only loopback and Unix sockets allow.')];
  const advice = 'Renew it in place: the server loads it with no restart.';
  const wrongDate = dateProblem(tls.cert);
  if (wrongDate) return [problem(`${settings.tlsCert} ${wrongDate}.`, advice)];
  const found = `${settings.tlsCert} expires on ${formatDate(new Date(expiryOf(tls)))}.`;
  return [expiryOf(tls) - Date.now() < RENEW_WITHIN_MS ? warning(found, advice) : ok(found)];
}
