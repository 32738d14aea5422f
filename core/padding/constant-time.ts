// Masks (-1 for true, 0 for false) in place of branches, on integers from 0 to 2^31 - 1. JavaScript does not
// promise that they compile to branch-free code; this keeps secrets out of the source's branches and indexes.

export function isZero(a: number): number {
  return (a - 1) >> 31;
}

export function equal(a: number, b: number): number {
  return isZero(a ^ b);
}

export function lessThan(a: number, b: number): number {
  return (a - b) >> 31;
}

export function select(mask: number, ifTrue: number, ifFalse: number): number {
  return (mask & ifTrue) | (~mask & ifFalse);
}
