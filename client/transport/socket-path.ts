import { resolve } from 'node:path';

/** The whole path in `unix:PATH`, or in gRPC's own spelling, `unix:///PATH`. Null for any other address. */
export function socketPathOf(address: string): string | null {
  // "unix:7412" is a port on a host of that name.
  const [, path] = /^unix:(?!\d{1,5}$)(?:\/\/(?=\/))?(.+)$/.exec(address) ?? [];
  return path === undefined ? null : resolve(path);
}
