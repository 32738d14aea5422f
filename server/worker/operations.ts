import { errorQueue } from '../../core/error-queue.js';
import * as core from '../../core/index.js';
import { packOutcomes, unpackOperations } from '../pool/packing.js';
import {
  type Arguments,
  CONTROL,
  type OperationKind,
  type OperationsResult,
  type OperationsTask,
  type Outcome,
} from '../pool/protocol.js';
import { toPlain } from './errors.js';
import { cachedKey, loads } from './keys.js';

function oaep({ hash, mgf1Hash, extra }: Arguments): core.OaepOptions {
  return { md: hash, mgf1Md: mgf1Hash, label: extra };
}

const RUN: Record<OperationKind, (a: Arguments, rsa: core.RSA) => Buffer | boolean> = {
  sign: (a, rsa) => core.RSA_sign(a.hash, a.input, rsa),
  verify: (a, rsa) => core.RSA_verify(a.hash, a.input, a.extra, rsa),
  signPss: (a, rsa) => core.RSA_sign_pss_mgf1(rsa, a.input, a.hash, a.mgf1Hash, a.saltLength),
  verifyPss: (a, rsa) => core.RSA_verify_pss_mgf1(rsa, a.input, a.hash, a.mgf1Hash, a.saltLength, a.extra),
  publicEncrypt: (a, rsa) => core.RSA_public_encrypt(a.input, rsa, a.padding, oaep(a)),
  privateDecrypt: (a, rsa) => core.RSA_private_decrypt(a.input, rsa, a.padding, oaep(a)),
  privateEncrypt: (a, rsa) => core.RSA_private_encrypt(a.input, rsa, a.padding),
  publicDecrypt: (a, rsa) => core.RSA_public_decrypt(a.input, rsa, a.padding),
};

export function runOperations(task: OperationsTask, control: Int32Array): OperationsResult {
  loads.count = 0;
  const outcomes = unpackOperations(task).map(({ key, args }, position): Outcome => {
    Atomics.store(control, CONTROL.current, position);
    Atomics.add(control, CONTROL.heartbeat, 1);
    try {
      const rsa = cachedKey(key);
      errorQueue.drain();
      const result = RUN[args.kind](args, rsa);
      // A copy, since a slot may hand out the same buffer each time.
      return typeof result === 'boolean'
        ? { valid: result, errors: errorQueue.drain() }
        : { output: Buffer.from(result) };
    } catch (error) {
      return { error: toPlain(error) };
    }
  });
  return packOutcomes(outcomes, loads.count);
}
