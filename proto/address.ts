import { BlockList, isIP } from 'node:net';

export interface Address {
  host: string;
  port: number;
}

/** HOST:PORT, with an IPv6 host in brackets. Null for anything else. */
export function parseAddress(text: string): Address | null {
  const [, v6, name, port] = /^(?:\[([\da-f:.]+)\]|([\w.-]{1,253})):(\d{1,5})$/i.exec(text) ?? [];
  const host = v6 ?? name;
  return host && Number(port) <= 65535 && (!v6 || isIP(v6) === 6) ? { host, port: Number(port) } : null;
}

export function formatAddress({ host, port }: Address): string {
  return host.includes(':') ? `[${host}]:${port}` : `${host}:${port}`;
}

const loopback = new BlockList();
loopback.addSubnet('127.0.0.0', 8);
loopback.addAddress('::1', 'ipv6');

export function isLoopback(host: string): boolean {
  const family = isIP(host);
  return family ? loopback.check(host, family === 6 ? 'ipv6' : 'ipv4') : host.toLowerCase() === 'localhost';
}
