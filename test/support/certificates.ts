import { readFileSync } from 'node:fs';
import { join } from 'node:path';
import { openssl, tempDir } from './files.js';

/** A throwaway authority. `issue` takes subject alternative names in openssl's form. */
export function authority() {
  const make = (extra: string[]) => {
    const directory = tempDir();
    const [certFile, keyFile] = [join(directory, 'cert.pem'), join(directory, 'key.pem')];
    const key = ['-newkey', 'ec', '-pkeyopt', 'ec_paramgen_curve:P-256', '-nodes', '-keyout', keyFile];
    openssl(['req', '-x509', ...key, '-days', '1', '-out', certFile, ...extra]);
    return { certFile, keyFile, cert: readFileSync(certFile), key: readFileSync(keyFile) };
  };
  const root = make(['-subj', '/CN=Test authority']);
  const issue = (names: string) =>
    make([
      '-subj',
      '/CN=leaf',
      '-CA',
      root.certFile,
      '-CAkey',
      root.keyFile,
      '-addext',
      `subjectAltName=${names}`,
      '-addext',
      'basicConstraints=CA:FALSE',
    ]);
  return { file: root.certFile, keyFile: root.keyFile, ca: root.cert, issue };
}
