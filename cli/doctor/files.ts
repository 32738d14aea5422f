import { statSync } from 'node:fs';
import { dataFiles } from '../../server/config/data-dir.js';
import type { Settings } from '../../server/config/settings.js';
import { masterKeyPath } from '../../server/store/master-key.js';
import type { Finding } from './finding.js';

/** No file that holds a secret may be open to every user. */
export function checkFileModes(settings: Settings): Finding[] {
  const check = 'file modes';
  const { database, adminToken } = dataFiles(settings.dataDir);
  const secrets = [database, adminToken, masterKeyPath(settings), settings.tlsKey, settings.pkcs11PinFile];
  const open = secrets.filter((path) => path && (statSync(path, { throwIfNoEntry: false })?.mode ?? 0) & 0o006);
  if (open.length === 0) return [{ status: 'ok', check, found: 'No secret file is open to other users.' }];
  return open.map((path) => ({
    status: 'problem',
    check,
    found: `Other users can open ${path}.`,
    advice: `Run: chmod 600 ${path}`,
  }));
}
