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

function checkShared({ uid, gid, mode }: Stats, group: number | undefined): void {
  const advice = 'name a new directory inside it';
  if (uid !== process.geteuid?.() || mode & 0o022)
    throw new Error(`another user could replace the sockets there; ${advice}`);
  if (group !== undefined && !(mode & (gid === group ? 0o010 : 0o001)))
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
    if (!isOnlyForAgent(directory, found)) checkShared(found, group);
    // Whatever its group may do now stays until the sockets are taken, since a running agent may hold them.
    else chmodSync(directory, found.mode & 0o755);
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
