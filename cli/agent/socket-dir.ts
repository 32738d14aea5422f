// The directory of sockets. Whoever can connect to one can use the keys, so their modes are the agent's access control.
import { spawnSync } from 'node:child_process';
import { chmodSync, chownSync, lstatSync, mkdirSync, readdirSync, rmSync, type Stats, statSync } from 'node:fs';
import type { Server } from 'node:net';
import { dirname } from 'node:path';
import { quote } from '../../core/internal.js';
import { listenOnSocket } from '../../server/net/unix-socket.js';
import { inWords } from '../../server/util/start-error.js';
import { CliError } from '../exit-codes.js';

/** The sockets' file names. */
export const SOCKETS = { ssh: 'ssh.sock', pkcs11: 'pkcs11.sock' } as const;

const STICKY = 0o1000;
const SAME_OWNER = -1;

/** The number of a group that is given by name or number, and that this user may give files to. */
export function groupIdOf(group: string): number {
  // Node cannot look a group up, and it may come from a directory service.
  const entry = /^\d{1,9}$/.test(group) ? null : spawnSync('getent', ['group', '--', group], { encoding: 'utf8' });
  if (entry?.error) throw new CliError("this system has no getent to look groups up: give the group's number");
  if (entry && entry.status !== 0) throw new CliError(`there is no group ${quote(group)}`);
  const id = Number(entry ? entry.stdout.split(':')[2] : group);
  if (process.geteuid?.() !== 0 && !process.getgroups?.().includes(id))
    throw new CliError(`this user must belong to the group ${quote(group)} to share the sockets with it`);
  return id;
}

/** One that serves other purposes too, such as a home directory, keeps its modes. */
function isOnlyForAgent(directory: string, { uid, mode }: Stats): boolean {
  const names: string[] = Object.values(SOCKETS);
  if (uid !== process.geteuid?.() || mode & STICKY) return false;
  return readdirSync(directory).every((name) => names.includes(name));
}

function mayEnter({ gid, mode }: Stats, group: number): boolean {
  return Boolean(mode & (gid === group ? 0o010 : 0o001));
}

/** The nearest directory above this one that keeps the group out, or null. */
export function closedParent(directory: string, group: number): string | null {
  const parent = dirname(directory);
  if (parent === directory) return null;
  return mayEnter(statSync(parent), group) ? closedParent(parent, group) : parent;
}

function checkShared(found: Stats, group: number | undefined): void {
  if (found.uid !== process.geteuid?.() || found.mode & 0o022)
    throw new Error('another user could replace the sockets there; name a new directory inside it');
  if (group !== undefined && !mayEnter(found, group))
    throw new Error('it holds other files, and the group cannot enter it; name a directory for the sockets alone');
}

/** Makes the directory, or checks that the one that exists is safe. */
export function prepareDirectory(directory: string, group: number | undefined): void {
  try {
    mkdirSync(dirname(directory), { recursive: true, mode: 0o755 });
    mkdirSync(directory, { recursive: true, mode: 0o700 });
    const { uid: linkOwner } = lstatSync(directory);
    const found = statSync(directory);
    if (linkOwner !== found.uid && linkOwner !== 0) throw new Error("it is another user's symbolic link");
    // For now only writing is taken away, since a running agent may be sharing the directory with a group.
    if (isOnlyForAgent(directory, found)) chmodSync(directory, found.mode & 0o755);
    else checkShared(found, group);
  } catch (error) {
    throw new CliError(`cannot use the socket directory ${directory}: ${inWords(error)}`);
  }
}

/** Once the sockets are this agent's, gives a directory that holds nothing else to its user and the group alone. */
export function restrictDirectory(directory: string, group: number | undefined): void {
  if (!isOnlyForAgent(directory, statSync(directory))) return;
  if (group !== undefined) chownSync(directory, SAME_OWNER, group);
  chmodSync(directory, group === undefined ? 0o700 : 0o750);
}

/** Listens in place of a stale socket, but never of a live one. Returns a function that removes the file. */
export async function takeSocket(server: Server, path: string, group: number | undefined): Promise<() => void> {
  // The socket must never exist with a wider mode.
  const umask = process.umask(0o177);
  try {
    await listenOnSocket(server, path, 'owner');
    if (group !== undefined) {
      chownSync(path, SAME_OWNER, group);
      chmodSync(path, 0o660);
    }
  } catch (error) {
    throw new CliError(`cannot listen on ${path}: ${inWords(error)}`);
  } finally {
    process.umask(umask);
  }
  const { ino } = lstatSync(path);
  // If the file was removed meanwhile, the path may be another agent's by now.
  return () => {
    if (lstatSync(path, { throwIfNoEntry: false })?.ino === ino) rmSync(path, { force: true });
  };
}
