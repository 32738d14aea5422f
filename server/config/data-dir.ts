import { join } from 'node:path';

/** What a running server leaves in server.json, so that the CLI on the same machine can find it. */
export interface Announcement {
  pid: number;
  address: string;
  http: string;
  tlsCert: string | null;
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
