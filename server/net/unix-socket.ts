// Takes the path of a Unix socket, which unlike a port is not freed when its server is killed.
import { once } from 'node:events';
import { chmodSync, lstatSync, mkdirSync, rmSync } from 'node:fs';
import { connect, type Server } from 'node:net';
import { dirname } from 'node:path';

/** The system's limit. Node 20 would cut a longer path short. */
const MAX_PATH_BYTES = process.platform === 'linux' ? 107 : 103;
const MODES: Record<string, number> = { owner: 0o600, group: 0o660, everyone: 0o666 };

async function removeIfStale(path: string): Promise<void> {
  const found = lstatSync(path, { throwIfNoEntry: false });
  if (!found) return;
  if (!found.isSocket()) throw new Error('a file that is not a socket is in the way');
  const probe = connect(path);
  try {
    await once(probe, 'connect');
  } catch (error) {
    if ((error as NodeJS.ErrnoException).code !== 'ECONNREFUSED') throw error;
    rmSync(path, { force: true });
    return;
  } finally {
    probe.destroy();
  }
  throw new Error('another server is listening there');
}

/** `access` is a value of --socket-access. Closing the server removes the file. */
export async function listenOnSocket(server: Server, path: string, access: string): Promise<void> {
  if (Buffer.byteLength(path) > MAX_PATH_BYTES) throw new Error(`a socket's path may have ${MAX_PATH_BYTES} bytes`);
  mkdirSync(dirname(path), { recursive: true, mode: access === 'owner' ? 0o700 : 0o755 });
  await removeIfStale(path);
  await once(server.listen(path), 'listening');
  chmodSync(path, MODES[access] as number);
}
