import { join } from 'node:path';
import type { Settings } from './settings.js';

/** The settings that `rsad doctor` can learn from a running server. None is a secret. */
const ANNOUNCED = [
  'tlsKey',
  'tlsClientCa',
  'masterKeyFile',
  'pkcs11Module',
  'pkcs11Token',
  'pkcs11PinFile',
  'pkcs11MasterKey',
  'auditLog',
  'multibufferBackEnd',
] as const;

/** What a running server leaves in server.json, so that the CLI on the same machine can find it. */
export interface Announcement {
  pid: number;
  address: string;
  http: string;
  /** Absent unless the transit API is on. */
  transit?: string;
  tlsCert: string | null;
  /** These two are missing if an older release wrote it. */
  hasSharedStore?: boolean;
  settings?: Partial<Settings>;
}

/** For this process. */
export function announcementOf(
  settings: Settings,
  addresses: Pick<Announcement, 'address' | 'http' | 'transit'>,
): Announcement {
  return {
    pid: process.pid,
    ...addresses,
    tlsCert: settings.tlsCert,
    hasSharedStore: settings.store !== null,
    settings: Object.fromEntries(ANNOUNCED.map((name) => [name, settings[name]])),
  };
}

export type DataFiles = Record<'database' | 'masterKey' | 'adminToken' | 'announcement' | 'lock' | 'cleanStop', string>;

export function dataFiles(dataDir: string): DataFiles {
  return {
    database: join(dataDir, 'rsad.db'),
    masterKey: join(dataDir, 'master.key'),
    adminToken: join(dataDir, 'admin.token'),
    announcement: join(dataDir, 'server.json'),
    lock: join(dataDir, 'rsad.lock'),
    cleanStop: join(dataDir, 'rsad.clean'),
  };
}
