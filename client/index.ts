// The public API of `rsad/client`. Every name here is a promise to users.

export {
  ERR_error_string,
  ERR_GET_LIB,
  ERR_GET_REASON,
  ERR_lib_error_string,
  ERR_reason_error_string,
  type ErrorCode,
} from '../core/errors/reasons.js';
export { RsaError } from '../core/errors/rsa-error.js';
export * from '../core/util/constants.js';
export type { Usage } from '../proto/values.js';
export type { AuditEvent, AuditVerdict, PrincipalInfo, PrincipalOptions } from './api/admin-methods.js';
export type { OperationOptions, ProgressCallback } from './api/base.js';
export type { EngineHandle, MethodHandle } from './api/catalog.js';
export { type ConnectOptions, connect, type RsadClient } from './api/connect.js';
export type { CsrOptions, JwtAlgorithm, PublicFormat, SignJwtOptions } from './api/document-methods.js';
export type { RsaHandle } from './api/handle.js';
export type { CreateKeyOptions, ImportKeyOptions, KeyChanges } from './api/key-methods.js';
export type { KeyInfo, KeySettings, KeyVersionInfo, PageOptions } from './api/key-types.js';
export type { CallOptions } from './transport/connection.js';
export type { TlsOptions } from './transport/endpoint.js';
