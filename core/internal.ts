// What the server, the client and the command line may use of `core` beyond its public API. None of it is a promise
// to users. The build turns each import of this file into imports of the files that it names: see
// scripts/direct-imports.ts.
export { findEngine, listedEngines } from './engines/engine-list.js';
export { defaultEngine, engineTable } from './engines/engine-table.js';
export { ErrorQueue, errorQueue } from './errors/error-queue.js';
export { messageOf, quote, rsaError } from './errors/rsa-error.js';
export * as der from './formats/asn1.js';
export { encodeEncryptedPkcs8 } from './formats/encrypted-pkcs8.js';
export { encodePublicJwk } from './formats/jwk.js';
export { encodePkcs8, encodeSpki, fingerprint, pssAlgorithm } from './formats/key-info.js';
export { encodeSshPublic } from './formats/openssh.js';
export { readPem, writePem } from './formats/pem.js';
export { encodePkcs1Public } from './formats/pkcs1.js';
export { readMaterial, withCrt } from './formats/read-key.js';
export { checkPair, checkPrivate, checkPublicHalf } from './key/check-key.js';
export { completeKey, supplyCompletion } from './key/complete-key.js';
export { extraPrimes, withComponents, withExtraPrimes } from './key/components.js';
export { exValues, setIndexAllocator } from './key/ex-data.js';
export { keyState } from './key/key.js';
export { defaultImplementation, type Implementation, keyFrom, newKey, setImplementation } from './key/life-cycle.js';
export {
  EMPTY,
  type FullMaterial,
  fromPrimes,
  isPrivate,
  type Material,
  primesOf,
  publicHalf,
} from './key/material.js';
export { modulusOf, usableModulus } from './key/modulus.js';
export { weaknessOf } from './key/weakness.js';
export { BUILT_IN_METHOD } from './methods/built-in/index.js';
export { opensslPublic } from './methods/built-in/node-crypto.js';
export { exponentiate, type Prepared } from './methods/built-in/primitives.js';
export { methodState } from './methods/method.js';
export { findMethod, knownMethods } from './methods/registry.js';
export {
  type BatchResult,
  callBatchSlot,
  canPreparePrivate,
  canPreparePublic,
  takesBatches,
} from './operations/batch.js';
export { generateWith } from './operations/keygen.js';
export {
  preparePrivateDecrypt,
  preparePrivateEncrypt,
  preparePublicDecrypt,
  preparePublicEncrypt,
} from './operations/raw.js';
export { prepareSign, prepareSignPss, prepareVerify, prepareVerifyPss } from './operations/signatures.js';
export { bitLength, modInverse, product, toBigInt, toBytes } from './util/bignum.js';
export { callIgnoringFailure, callSync, callUser, failureFrom } from './util/callbacks.js';
export {
  asBignum,
  asBignums,
  asBytes,
  asExIndex,
  asFlags,
  asFunction,
  asInt,
  asPassphrase,
  asString,
  checkKeyFileSize,
  fail,
  invalid,
  isRecord,
  kindOf,
  MAX_EX_INDEX,
  orNull,
} from './util/checks.js';
export * as constants from './util/constants.js';
export { digestOf, HASHES, type Hash, signatureHash } from './util/hashes.js';
export { MAX_TIMER_MS } from './util/limits.js';
export { CONFIRMING_ROUNDS, opensslTester, type PrimeTester, passesRound } from './util/miller-rabin.js';
export { checkOptions, type KnownOptions } from './util/options.js';
export { hasSmallFactor, isPrime } from './util/primes.js';
export { decodeText, encodingOf } from './util/text.js';
