// The public API of `rsad/client`. Every name here is a promise to users.

export {
  type Bytes,
  ERR_error_string,
  ERR_GET_LIB,
  ERR_GET_REASON,
  ERR_LIB_CRYPTO,
  ERR_LIB_ENGINE,
  ERR_LIB_PEM,
  ERR_LIB_RSA,
  ERR_LIB_USER,
  ERR_lib_error_string,
  ERR_reason_error_string,
  type ErrorCode,
  NID_md5,
  NID_md5_sha1,
  NID_ripemd160,
  NID_sha1,
  NID_sha3_224,
  NID_sha3_256,
  NID_sha3_384,
  NID_sha3_512,
  NID_sha224,
  NID_sha256,
  NID_sha384,
  NID_sha512,
  NID_sha512_224,
  NID_sha512_256,
  OPENSSL_RSA_MAX_MODULUS_BITS,
  RSA_3,
  RSA_ASN1_VERSION_DEFAULT,
  RSA_ASN1_VERSION_MULTI,
  RSA_F4,
  RSA_FLAG_BLINDING,
  RSA_FLAG_CACHE_PRIVATE,
  RSA_FLAG_CACHE_PUBLIC,
  RSA_FLAG_CHECKED,
  RSA_FLAG_EXT_PKEY,
  RSA_FLAG_FIPS_METHOD,
  RSA_FLAG_NO_BLINDING,
  RSA_FLAG_NO_CONSTTIME,
  RSA_FLAG_NO_EXP_CONSTTIME,
  RSA_FLAG_NON_FIPS_ALLOW,
  RSA_FLAG_SIGN_VER,
  RSA_FLAG_THREAD_SAFE,
  RSA_FLAG_TYPE_MASK,
  RSA_FLAG_TYPE_RSA,
  RSA_FLAG_TYPE_RSAESOAEP,
  RSA_FLAG_TYPE_RSASSAPSS,
  RSA_METHOD_FLAG_NO_CHECK,
  RSA_NO_PADDING,
  RSA_PKCS1_OAEP_PADDING,
  RSA_PKCS1_PADDING,
  RSA_PKCS1_PADDING_SIZE,
  RSA_PKCS1_PSS_PADDING,
  RSA_PKCS1_WITH_TLS_PADDING,
  RSA_PSS_SALTLEN_AUTO,
  RSA_PSS_SALTLEN_DIGEST,
  RSA_PSS_SALTLEN_MAX,
  RSA_PSS_SALTLEN_MAX_SIGN,
  RSA_SSLV23_PADDING,
  RSA_X931_PADDING,
  RsaError,
  type RsaErrorOptions,
} from '../core/index.js';
export type { Algorithm } from '../proto/algorithms.js';
export type { KeyState, Usage, VersionState } from '../proto/values.js';
export type { AuditEvent, AuditVerdict, PrincipalInfo, PrincipalOptions } from './api/admin-methods.js';
export type { OperationOptions, ProgressCallback } from './api/calls.js';
export type { EngineHandle, MethodHandle } from './api/catalog.js';
export type { CertificateChainOptions, CsrOptions, SelfSignOptions } from './api/certificate-methods.js';
export type { RsadClient } from './api/client.js';
export { type ConnectOptions, connect } from './api/connect.js';
export type { DataKeyInfo, RotateDataKeyOptions } from './api/data-key-methods.js';
export type { JwtAlgorithm, PublicFormat, SignJwtOptions } from './api/document-methods.js';
export type { RsaHandle } from './api/handle.js';
export type { CreateIssuerOptions, IssuerInfo, UpdateIssuerOptions, WorkloadOptions } from './api/issuer-methods.js';
export type { KeyFileOptions, KeyInput, WrappingOptions } from './api/key-input.js';
export type {
  AdoptKeyOptions,
  CreateKeyOptions,
  ImportKeyOptions,
  KeyChanges,
} from './api/key-methods.js';
export type { KeyInfo, KeySettings, KeyVersionInfo, PageOptions, RepeatableOptions } from './api/key-types.js';
export type { ServerPolicy } from './api/server-policy.js';
export type { ImportKeyVersionOptions, NextVersionOptions, RotateKeyOptions } from './api/version-methods.js';
export type { CallOptions } from './transport/connection.js';
export type { TlsOptions } from './transport/endpoint.js';
export type { TransportName } from './transport/transports.js';
