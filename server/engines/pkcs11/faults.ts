// What the HSM's errors mean, and so what may mend them.
import { RsaError } from '../../../core/index.js';
import { rsaError } from '../../../core/internal.js';
import { inWords } from '../../util/start-error.js';
import { returnValueOf } from './cryptoki.js';

const LOST =
  /^CKR_(SESSION_|DEVICE_|TOKEN_NOT_|SLOT_ID_|USER_NOT_LOGGED_IN|CRYPTOKI_NOT_|(KEY|OBJECT)_HANDLE_INVALID|OPERATION_(ACTIVE|NOT_))/;
const VAGUE = /^CKR_(GENERAL_ERROR|FUNCTION_(FAILED|CANCELED)|HOST_MEMORY|VENDOR_DEFINED)/;
const DECLINED = /^CKR_(MECHANISM_(PARAM_)?INVALID|ARGUMENTS_BAD)/;

/** The token, or something that should be in it, cannot be seen. A fresh start of the module may find it. */
export class Missing extends Error {
  /** Called if a fresh start did not. */
  confirm?: () => void;
}

/** The token cannot be seen, and waiting is unlikely to help: the settings do not fit what the module shows. */
export class Misconfigured extends Missing {}

/** The HSM failed on input that is known to be good. */
export class ProbeFailed extends Error {}

/** What a caller gets once nothing has mended a fault. */
export class Unusable extends RsaError {
  /** Nothing need be changed on this machine for a later call to work. */
  readonly mayPass: boolean;
  /** The message without its code's own words. */
  readonly detail: string;

  constructor(label: string, fault: unknown) {
    const detail = `the token "${label}" cannot be used: ${inWords(fault)}`;
    super('RSAD_R_UNAVAILABLE', rsaError('RSAD_R_UNAVAILABLE', detail).message);
    this.detail = detail;
    this.mayPass = isFault(fault) && !(fault instanceof Misconfigured);
  }
}

/** The session, the login or the device has gone. */
export function isLost(error: unknown): boolean {
  return LOST.test(returnValueOf(error) ?? '');
}

/** The HSM failed and does not say why. The cause may be the session, the device, the key or the input. */
export function isVague(error: unknown): boolean {
  return error instanceof ProbeFailed || VAGUE.test(returnValueOf(error) ?? '');
}

/** A new session, a new login or a fresh start of the module may mend it. */
export function isFault(error: unknown): boolean {
  return error instanceof Missing || isLost(error) || isVague(error);
}

/** The HSM has the mechanism, but not with these parameters or for this key. */
export function isDeclined(error: unknown): boolean {
  return DECLINED.test(returnValueOf(error) ?? '');
}
