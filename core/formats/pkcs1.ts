// RSAPublicKey and RSAPrivateKey (RFC 8017, A.1).
import { EMPTY, type FullMaterial, type Material } from '../key/material.js';
import { children, encode, integer, integerOf, malformed, type Node, sequence } from './asn1.js';

export function encodePkcs1Public({ n, e }: { n: bigint; e: bigint }): Buffer {
  return encode(sequence(integer(n), integer(e)));
}

export function encodePkcs1Private({ n, e, d, p, q, dmp1, dmq1, iqmp, extra }: FullMaterial): Buffer {
  const fields = [extra.length ? 1 : 0, n, e, d, p, q, dmp1, dmq1, iqmp].map(integer);
  if (extra.length) fields.push(sequence(...extra.map(({ r, d, t }) => sequence(...[r, d, t].map(integer)))));
  return encode(sequence(...fields));
}

export function decodePkcs1Public(node: Node): Material {
  const fields = children(node);
  if (fields.length !== 2) malformed('the public key');
  return { ...EMPTY, n: integerOf(fields[0]), e: integerOf(fields[1]) };
}

export function decodePkcs1Private(node: Node): Material {
  const fields = children(node);
  const at = (index: number): bigint => integerOf(fields[index]);
  if (at(0) > 1n || fields.length !== 9 + Number(at(0))) malformed('the private key');
  const core = { ...EMPTY, n: at(1), e: at(2), d: at(3) };
  // Converters that know only n, e and d write zeros for the rest.
  if (at(4) === 0n && at(5) === 0n) return core;
  const extra = (fields[9] ? children(fields[9]) : []).map((triplet) => {
    const [r, d, t] = children(triplet);
    return { r: integerOf(r), d: integerOf(d), t: integerOf(t) };
  });
  return { ...core, p: at(4), q: at(5), dmp1: at(6), dmq1: at(7), iqmp: at(8), extra };
}
