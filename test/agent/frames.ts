// Both of the agent's protocols, by hand.
import { once } from 'node:events';
import { connect, type Socket } from 'node:net';

export function u32(value: number) {
  const bytes = Buffer.alloc(4);
  bytes.writeUInt32BE(value);
  return bytes;
}

export function str(...parts: (Buffer | string)[]) {
  const bytes = Buffer.concat(parts.map((part) => Buffer.from(part)));
  return Buffer.concat([u32(bytes.length), bytes]);
}

export const moduleRequest = (type: number, ...fields: Buffer[]) => str('rsad', u32(1), u32(type), ...fields);
export const MODULE_LIST = moduleRequest(1, str());
export const SSH_LIST = str(Buffer.of(11));

export async function open(path: string) {
  const socket = connect(path);
  await once(socket, 'connect');
  return socket.on('error', () => {});
}

/** Each frame, without its length. */
export function onFrames(socket: Socket, receive: (frame: Buffer) => void) {
  let pending = Buffer.alloc(0);
  socket.on('data', (chunk) => {
    pending = Buffer.concat([pending, chunk]);
    while (pending.length >= 4 && pending.length >= 4 + pending.readUInt32BE(0)) {
      const end = 4 + pending.readUInt32BE(0);
      receive(pending.subarray(4, end));
      pending = pending.subarray(end);
    }
  });
}

/** Sends these bytes, closes its own side, and gives all the replies. */
export async function exchange(path: string, bytes: Buffer) {
  const socket = await open(path);
  const replies: Buffer[] = [];
  onFrames(socket, (frame) => replies.push(frame));
  await new Promise((resolve) => socket.on('close', resolve).end(bytes));
  return replies;
}

/** The public keys on an ssh socket, by comment. */
export async function identities(path: string) {
  const [reply] = await exchange(path, SSH_LIST);
  let at = 5;
  const next = () => {
    const start = at + 4;
    at = start + reply.readUInt32BE(at);
    return reply.subarray(start, at);
  };
  const pairs = Array.from({ length: reply.readUInt32BE(1) }, () => [next(), next()]);
  return new Map(pairs.map(([blob, comment]) => [comment.toString(), blob]));
}

/** The signature, or null if the agent refuses. */
export async function sshSign(path: string, blob: Buffer, data = 'data', flags = 2) {
  const [reply] = await exchange(path, str(Buffer.of(13), str(blob), str(data), u32(flags)));
  return reply[0] === 14 ? reply.subarray(-256) : null;
}
