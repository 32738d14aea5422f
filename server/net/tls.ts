// The server's certificate, and what its clients' certificates say.
import { createPrivateKey, X509Certificate } from 'node:crypto';
import { createSecureContext, type SecureContextOptions } from 'node:tls';
import type { Logger } from 'pino';
import type { ClientCertificate } from '../access/authenticator.js';
import type { Settings } from '../config/settings.js';
import { formatDate } from '../config/words.js';
import { readSmallFile } from '../util/files.js';
import { attempt, inWords, StartError } from '../util/start-error.js';

/** Polling, since Kubernetes and certbot replace files by swapping links, which file watchers miss. */
const RELOAD_MS = 2000;

export interface TlsFiles extends SecureContextOptions {
  cert: Buffer;
  key: Buffer;
  ca: Buffer | undefined;
}

async function readFiles({ tlsCert, tlsKey, tlsClientCa }: Settings): Promise<TlsFiles> {
  const read = (path: string, what: string): Promise<Buffer> =>
    attempt(`read the ${what} ${path}`, () => readSmallFile(path));
  return {
    cert: await read(tlsCert as string, 'TLS certificate'),
    key: await read(tlsKey as string, 'TLS key'),
    ca: tlsClientCa ? await read(tlsClientCa, 'client authorities') : undefined,
    minVersion: 'TLSv1.2',
  };
}

function check(files: TlsFiles, { tlsCert, tlsKey, tlsClientCa }: Settings): TlsFiles {
  const certificate = (pem: Buffer, path: string | null): X509Certificate => {
    try {
      if (pem.includes('-----BEGIN')) return new X509Certificate(pem);
    } catch {}
    throw new StartError(`The file ${path} is not a PEM certificate.`);
  };
  certificate(files.cert, tlsCert);
  if (files.ca) certificate(files.ca, tlsClientCa);
  try {
    // OpenSSL lets a key of another type pass, and then fails every handshake.
    if (certificate(files.cert, tlsCert).checkPrivateKey(createPrivateKey({ key: files.key, passphrase: '' }))) {
      createSecureContext(files);
      return files;
    }
  } catch {}
  throw new StartError(`The file ${tlsKey} is not the unencrypted PEM key of the certificate ${tlsCert}.`);
}

/** Null if TLS is off. */
export async function loadTls(settings: Settings): Promise<TlsFiles | null> {
  return settings.tlsCert ? check(await readFiles(settings), settings) : null;
}

/** Why clients would refuse the certificate today, or null. */
export function dateProblem(pem: Buffer): string | null {
  const { validFrom, validTo } = new X509Certificate(pem);
  if (Date.parse(validTo) < Date.now()) return `expired on ${formatDate(new Date(validTo))}`;
  return Date.parse(validFrom) > Date.now() ? `is not valid until ${formatDate(new Date(validFrom))}` : null;
}

function sameFiles(a: TlsFiles, b: TlsFiles): boolean {
  return a.cert.equals(b.cert) && a.key.equals(b.key) && String(a.ca) === String(b.ca);
}

/** Calls `apply` when the files change to a set that works. */
export class TlsWatcher {
  /** The files in use. */
  files: TlsFiles;
  /** Why the files on disk are not the ones in use, or empty. */
  problem = '';
  readonly #settings: Settings;
  readonly #log: Logger;
  readonly #apply: (files: TlsFiles) => void;
  readonly #timer = setInterval(() => void this.reload(), RELOAD_MS).unref();

  constructor(settings: Settings, initial: TlsFiles, log: Logger, apply: (files: TlsFiles) => void) {
    this.files = initial;
    this.#settings = settings;
    this.#log = log;
    this.#apply = apply;
    // There is nothing better to use, and its renewal is loaded when it comes.
    const problem = dateProblem(initial.cert);
    if (problem) log.warn(`the TLS certificate ${problem}`);
  }

  /** Looks at the files now. It never fails. */
  async reload(): Promise<void> {
    try {
      const files = await readFiles(this.#settings);
      if (!sameFiles(files, this.files)) this.#use(check(files, this.#settings));
      this.problem = '';
    } catch (error) {
      if (inWords(error) !== this.problem) this.#log.warn({ error: inWords(error) }, 'keeping the old TLS files');
      this.problem = inWords(error);
    }
  }

  stop(): void {
    clearInterval(this.#timer);
  }

  #use(files: TlsFiles): void {
    const problem = files.cert.equals(this.files.cert) ? null : dateProblem(files.cert);
    if (problem) throw new Error(`The certificate ${this.#settings.tlsCert} ${problem}`);
    this.#apply(files);
    this.files = files;
    this.#log.info('reloaded the TLS files');
  }
}

export function expiryOf({ cert }: TlsFiles): number {
  return describeCertificate(new X509Certificate(cert)).notAfter;
}

export function describeCertificate(certificate: X509Certificate): ClientCertificate {
  // Node writes a name that holds a comma or a quote as a JSON string with the comma escaped, so splitting is safe.
  const names = (certificate.subjectAltName ?? '').split(', ');
  const spiffe = names.filter((name) => name.startsWith('URI:spiffe://')).map((name) => name.slice(4));
  const dns = names.filter((name) => /^DNS:[\w.-]+$/.test(name)).map((name) => name.slice(4).toLowerCase());
  return { identities: [...spiffe, ...dns].slice(0, 16), notAfter: Date.parse(certificate.validTo) };
}
