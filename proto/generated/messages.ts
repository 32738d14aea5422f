// Written by `npm run generate`. Do not edit.
import type { Long } from '@grpc/proto-loader';

export interface BoolValue {
  value?: boolean;
}

export interface BoolValue__Output {
  value: boolean;
}

export interface BytesValue {
  value?: Buffer | Uint8Array | string;
}

export interface BytesValue__Output {
  value: Buffer;
}

export interface Timestamp {
  seconds?: number | string | Long;
  nanos?: number;
}

export interface Timestamp__Output {
  seconds: number;
  nanos: number;
}

export interface UInt32Value {
  value?: number;
}

export interface UInt32Value__Output {
  value: number;
}

export interface AdoptKeyRequest {
  name?: string;
  uri?: string;
  settings?: KeySettings | null;
  requestId?: string;
  allowWeak?: boolean;
}

export interface AdoptKeyRequest__Output {
  name: string;
  uri: string;
  settings: KeySettings__Output | null;
  requestId: string;
  allowWeak: boolean;
}

export interface AdoptKeyResponse {
  key?: Key | null;
}

export interface AdoptKeyResponse__Output {
  key: Key__Output | null;
}

export interface AuditEvent {
  sequence?: number | string | Long;
  time?: Timestamp | null;
  principal?: string;
  action?: string;
  key?: string;
  keyVersion?: number;
  details?: string;
}

export interface AuditEvent__Output {
  sequence: number;
  time: Timestamp__Output | null;
  principal: string;
  action: string;
  key: string;
  keyVersion: number;
  details: string;
}

export type BackupRequest = object;

export type BackupRequest__Output = object;

export interface BackupResponse {
  data?: Buffer | Uint8Array | string;
  externalKeys?: string[];
}

export interface BackupResponse__Output {
  data: Buffer;
  externalKeys: string[];
}

export interface BatchRequest {
  operations?: Operation[];
}

export interface BatchRequest__Output {
  operations: Operation__Output[];
}

export interface BatchResponse {
  results?: Result[];
}

export interface BatchResponse__Output {
  results: Result__Output[];
}

export interface BundledKey {
  data?: Buffer | Uint8Array | string;
  alias?: string;
}

export interface BundledKey__Output {
  data: Buffer;
  alias: string;
}

export interface ChangeEngineTableRequest {
  engine?: string;
  change?: EngineChange;
}

export interface ChangeEngineTableRequest__Output {
  engine: string;
  change: EngineChange__Output;
}

export type ChangeEngineTableResponse = object;

export type ChangeEngineTableResponse__Output = object;

export interface ChangeFlagsRequest {
  key?: KeyRef | null;
  set?: number;
  clear?: number;
}

export interface ChangeFlagsRequest__Output {
  key: KeyRef__Output | null;
  set: number;
  clear: number;
}

export interface ChangeFlagsResponse {
  revision?: number;
}

export interface ChangeFlagsResponse__Output {
  revision: number;
}

export interface CheckKeyRequest {
  key?: KeyRef | null;
}

export interface CheckKeyRequest__Output {
  key: KeyRef__Output | null;
}

export type CheckKeyResponse = object;

export type CheckKeyResponse__Output = object;

export interface CopyPrivateKeyRequest {
  key?: KeyRef | null;
  whole?: boolean;
}

export interface CopyPrivateKeyRequest__Output {
  key: KeyRef__Output | null;
  whole: boolean;
}

export interface CopyPrivateKeyResponse {
  key?: KeyRef | null;
  leaseSeconds?: number;
}

export interface CopyPrivateKeyResponse__Output {
  key: KeyRef__Output | null;
  leaseSeconds: number;
}

export interface CopyPublicKeyRequest {
  key?: KeyRef | null;
}

export interface CopyPublicKeyRequest__Output {
  key: KeyRef__Output | null;
}

export interface CopyPublicKeyResponse {
  key?: KeyRef | null;
  leaseSeconds?: number;
}

export interface CopyPublicKeyResponse__Output {
  key: KeyRef__Output | null;
  leaseSeconds: number;
}

export interface CreateCsrRequest {
  key?: KeyRef | null;
  subject?: string;
  altNames?: string[];
  keyUsages?: string[];
  extendedKeyUsages?: string[];
  algorithm?: string;
}

export interface CreateCsrRequest__Output {
  key: KeyRef__Output | null;
  subject: string;
  altNames: string[];
  keyUsages: string[];
  extendedKeyUsages: string[];
  algorithm: string;
}

export interface CreateCsrResponse {
  pem?: string;
  keyVersion?: number;
  hasUsages?: boolean;
}

export interface CreateCsrResponse__Output {
  pem: string;
  keyVersion: number;
  hasUsages: boolean;
}

export interface CreateIssuerRequest {
  name?: string;
  issuer?: string;
  audience?: string;
  keys?: IssuerKeys | null;
}

export interface CreateIssuerRequest__Output {
  name: string;
  issuer: string;
  audience: string;
  keys: IssuerKeys__Output | null;
}

export interface CreateIssuerResponse {
  issuer?: Issuer | null;
}

export interface CreateIssuerResponse__Output {
  issuer: Issuer__Output | null;
}

export interface CreateKeyRequest {
  name?: string;
  bits?: number;
  primes?: number;
  settings?: KeySettings | null;
  requestId?: string;
}

export interface CreateKeyRequest__Output {
  name: string;
  bits: number;
  primes: number;
  settings: KeySettings__Output | null;
  requestId: string;
}

export interface CreateKeyResponse {
  key?: Key | null;
}

export interface CreateKeyResponse__Output {
  key: Key__Output | null;
}

export interface CreatePrincipalRequest {
  name?: string;
  allow?: string[];
  ttlSeconds?: number;
  certificate?: string;
}

export interface CreatePrincipalRequest__Output {
  name: string;
  allow: string[];
  ttlSeconds: number;
  certificate: string;
}

export interface CreatePrincipalResponse {
  principal?: Principal | null;
  token?: string;
}

export interface CreatePrincipalResponse__Output {
  principal: Principal__Output | null;
  token: string;
}

export interface CreateWorkloadPrincipalRequest {
  name?: string;
  allow?: string[];
  ttlSeconds?: number;
  issuer?: string;
  claims?: { [key: string]: string };
}

export interface CreateWorkloadPrincipalRequest__Output {
  name: string;
  allow: string[];
  ttlSeconds: number;
  issuer: string;
  claims: { [key: string]: string };
}

export interface CreateWorkloadPrincipalResponse {
  principal?: Principal | null;
}

export interface CreateWorkloadPrincipalResponse__Output {
  principal: Principal__Output | null;
}

export interface DataKey {
  generation?: number;
  createTime?: Timestamp | null;
  rotating?: boolean;
  rotationDue?: boolean;
  damagedRows?: number;
}

export interface DataKey__Output {
  generation: number;
  createTime: Timestamp__Output | null;
  rotating: boolean;
  rotationDue: boolean;
  damagedRows: number;
}

export interface DecodeKeyRequest {
  data?: Buffer | Uint8Array | string;
  encoding?: Encoding;
  passphrase?: Buffer | Uint8Array | string;
  bundledKey?: BundledKey | null;
}

export interface DecodeKeyRequest__Output {
  data: Buffer;
  encoding: Encoding__Output;
  passphrase: Buffer;
  bundledKey: BundledKey__Output | null;
}

export interface DecodeKeyResponse {
  key?: KeyRef | null;
  leaseSeconds?: number;
}

export interface DecodeKeyResponse__Output {
  key: KeyRef__Output | null;
  leaseSeconds: number;
}

export interface DeleteIssuerRequest {
  name?: string;
}

export interface DeleteIssuerRequest__Output {
  name: string;
}

export interface DeleteIssuerResponse {
  revokedPrincipals?: string[];
}

export interface DeleteIssuerResponse__Output {
  revokedPrincipals: string[];
}

export interface DeleteKeyRequest {
  name?: string;
  waitSeconds?: UInt32Value | null;
}

export interface DeleteKeyRequest__Output {
  name: string;
  waitSeconds: UInt32Value__Output | null;
}

export interface DeleteKeyResponse {
  key?: Key | null;
}

export interface DeleteKeyResponse__Output {
  key: Key__Output | null;
}

export interface DisableKeyRequest {
  name?: string;
}

export interface DisableKeyRequest__Output {
  name: string;
}

export interface DisableKeyResponse {
  key?: Key | null;
}

export interface DisableKeyResponse__Output {
  key: Key__Output | null;
}

export interface EnableKeyRequest {
  name?: string;
}

export interface EnableKeyRequest__Output {
  name: string;
}

export interface EnableKeyResponse {
  key?: Key | null;
}

export interface EnableKeyResponse__Output {
  key: Key__Output | null;
}

export interface EncodePrivateKeyRequest {
  key?: KeyRef | null;
  encoding?: Encoding;
  cipher?: string;
  passphrase?: Buffer | Uint8Array | string;
}

export interface EncodePrivateKeyRequest__Output {
  key: KeyRef__Output | null;
  encoding: Encoding__Output;
  cipher: string;
  passphrase: Buffer;
}

export interface EncodePrivateKeyResponse {
  data?: Buffer | Uint8Array | string;
}

export interface EncodePrivateKeyResponse__Output {
  data: Buffer;
}

export interface EncodePublicKeyRequest {
  key?: KeyRef | null;
  encoding?: Encoding;
}

export interface EncodePublicKeyRequest__Output {
  key: KeyRef__Output | null;
  encoding: Encoding__Output;
}

export interface EncodePublicKeyResponse {
  data?: Buffer | Uint8Array | string;
  fingerprint?: string;
  keyVersion?: number;
}

export interface EncodePublicKeyResponse__Output {
  data: Buffer;
  fingerprint: string;
  keyVersion: number;
}

export const Encoding = {
  ENCODING_UNSPECIFIED: 0,
  ENCODING_PRIVATE_DER: 1,
  ENCODING_PRIVATE_PEM: 2,
  ENCODING_PUBLIC_DER: 3,
  ENCODING_PUBLIC_PEM: 4,
  ENCODING_SPKI_DER: 5,
  ENCODING_SPKI_PEM: 6,
  ENCODING_JWK: 7,
  ENCODING_OPENSSH: 8,
  ENCODING_PKCS8_PEM: 9,
  ENCODING_ENCRYPTED_PKCS8_PEM: 10,
} as const;

export type Encoding =
  | 'ENCODING_UNSPECIFIED'
  | 0
  | 'ENCODING_PRIVATE_DER'
  | 1
  | 'ENCODING_PRIVATE_PEM'
  | 2
  | 'ENCODING_PUBLIC_DER'
  | 3
  | 'ENCODING_PUBLIC_PEM'
  | 4
  | 'ENCODING_SPKI_DER'
  | 5
  | 'ENCODING_SPKI_PEM'
  | 6
  | 'ENCODING_JWK'
  | 7
  | 'ENCODING_OPENSSH'
  | 8
  | 'ENCODING_PKCS8_PEM'
  | 9
  | 'ENCODING_ENCRYPTED_PKCS8_PEM'
  | 10;

export type Encoding__Output = (typeof Encoding)[keyof typeof Encoding];

export interface Engine {
  id?: string;
  name?: string;
  method?: Method | null;
  status?: string;
}

export interface Engine__Output {
  id: string;
  name: string;
  method: Method__Output | null;
  status: string;
}

export const EngineChange = {
  ENGINE_CHANGE_UNSPECIFIED: 0,
  ENGINE_CHANGE_REGISTER: 1,
  ENGINE_CHANGE_UNREGISTER: 2,
  ENGINE_CHANGE_SET_DEFAULT: 3,
} as const;

export type EngineChange =
  | 'ENGINE_CHANGE_UNSPECIFIED'
  | 0
  | 'ENGINE_CHANGE_REGISTER'
  | 1
  | 'ENGINE_CHANGE_UNREGISTER'
  | 2
  | 'ENGINE_CHANGE_SET_DEFAULT'
  | 3;

export type EngineChange__Output = (typeof EngineChange)[keyof typeof EngineChange];

export interface Failure {
  status?: number;
  code?: string;
  message?: string;
  errors?: number[];
  retryAfterMs?: number;
}

export interface Failure__Output {
  status: number;
  code: string;
  message: string;
  errors: number[];
  retryAfterMs: number;
}

export interface FindOrphansRequest {
  engine?: string;
  minAgeSeconds?: UInt32Value | null;
  destroy?: boolean;
}

export interface FindOrphansRequest__Output {
  engine: string;
  minAgeSeconds: UInt32Value__Output | null;
  destroy: boolean;
}

export interface FindOrphansResponse {
  orphans?: Orphan[];
}

export interface FindOrphansResponse__Output {
  orphans: Orphan__Output[];
}

export interface FreeRequest {
  key?: KeyRef | null;
}

export interface FreeRequest__Output {
  key: KeyRef__Output | null;
}

export type FreeResponse = object;

export type FreeResponse__Output = object;

export interface GenerateKeyRequest {
  key?: KeyRef | null;
  bits?: number;
  e?: Buffer | Uint8Array | string;
  multiPrime?: boolean;
  primes?: number;
  sparseProgress?: boolean;
}

export interface GenerateKeyRequest__Output {
  key: KeyRef__Output | null;
  bits: number;
  e: Buffer;
  multiPrime: boolean;
  primes: number;
  sparseProgress: boolean;
}

export interface GenerateKeyResponse {
  stage?: number;
  n?: number;
  revision?: number;
}

export interface GenerateKeyResponse__Output {
  stage: number;
  n: number;
  revision: number;
}

export interface GetCertificateChainRequest {
  name?: string;
  version?: number;
}

export interface GetCertificateChainRequest__Output {
  name: string;
  version: number;
}

export interface GetCertificateChainResponse {
  pem?: string;
  keyVersion?: number;
}

export interface GetCertificateChainResponse__Output {
  pem: string;
  keyVersion: number;
}

export type GetDataKeyRequest = object;

export type GetDataKeyRequest__Output = object;

export interface GetDataKeyResponse {
  dataKey?: DataKey | null;
}

export interface GetDataKeyResponse__Output {
  dataKey: DataKey__Output | null;
}

export type GetDefaultsRequest = object;

export type GetDefaultsRequest__Output = object;

export interface GetDefaultsResponse {
  builtInMethod?: Method | null;
  method?: Method | null;
  engine?: Engine | null;
}

export interface GetDefaultsResponse__Output {
  builtInMethod: Method__Output | null;
  method: Method__Output | null;
  engine: Engine__Output | null;
}

export interface GetEngineRequest {
  id?: string;
  step?: number;
}

export interface GetEngineRequest__Output {
  id: string;
  step: number;
}

export interface GetEngineResponse {
  engine?: Engine | null;
}

export interface GetEngineResponse__Output {
  engine: Engine__Output | null;
}

export interface GetExDataRequest {
  key?: KeyRef | null;
  index?: number;
}

export interface GetExDataRequest__Output {
  key: KeyRef__Output | null;
  index: number;
}

export interface GetExDataResponse {
  value?: BytesValue | null;
}

export interface GetExDataResponse__Output {
  value: BytesValue__Output | null;
}

export interface GetExtraPrimesRequest {
  key?: KeyRef | null;
}

export interface GetExtraPrimesRequest__Output {
  key: KeyRef__Output | null;
}

export interface GetExtraPrimesResponse {
  primes?: (Buffer | Uint8Array | string)[];
  exps?: (Buffer | Uint8Array | string)[];
  coeffs?: (Buffer | Uint8Array | string)[];
}

export interface GetExtraPrimesResponse__Output {
  primes: Buffer[];
  exps: Buffer[];
  coeffs: Buffer[];
}

export interface GetFactorsRequest {
  key?: KeyRef | null;
}

export interface GetFactorsRequest__Output {
  key: KeyRef__Output | null;
}

export interface GetFactorsResponse {
  p?: Buffer | Uint8Array | string;
  q?: Buffer | Uint8Array | string;
  dmp1?: Buffer | Uint8Array | string;
  dmq1?: Buffer | Uint8Array | string;
  iqmp?: Buffer | Uint8Array | string;
}

export interface GetFactorsResponse__Output {
  p: Buffer;
  q: Buffer;
  dmp1: Buffer;
  dmq1: Buffer;
  iqmp: Buffer;
}

export interface GetKeyMethodRequest {
  key?: KeyRef | null;
}

export interface GetKeyMethodRequest__Output {
  key: KeyRef__Output | null;
}

export interface GetKeyMethodResponse {
  method?: Method | null;
  engine?: Engine | null;
}

export interface GetKeyMethodResponse__Output {
  method: Method__Output | null;
  engine: Engine__Output | null;
}

export interface GetKeyRequest {
  name?: string;
  version?: number;
}

export interface GetKeyRequest__Output {
  name: string;
  version: number;
}

export interface GetKeyResponse {
  key?: Key | null;
}

export interface GetKeyResponse__Output {
  key: Key__Output | null;
}

export interface GetMethodRequest {
  name?: string;
}

export interface GetMethodRequest__Output {
  name: string;
}

export interface GetMethodResponse {
  method?: Method | null;
}

export interface GetMethodResponse__Output {
  method: Method__Output | null;
}

export interface GetNumbersRequest {
  key?: KeyRef | null;
}

export interface GetNumbersRequest__Output {
  key: KeyRef__Output | null;
}

export interface GetNumbersResponse {
  n?: Buffer | Uint8Array | string;
  e?: Buffer | Uint8Array | string;
  d?: Buffer | Uint8Array | string;
}

export interface GetNumbersResponse__Output {
  n: Buffer;
  e: Buffer;
  d: Buffer;
}

export interface GetPrimeCountRequest {
  key?: KeyRef | null;
}

export interface GetPrimeCountRequest__Output {
  key: KeyRef__Output | null;
}

export interface GetPrimeCountResponse {
  extraCount?: number;
  asn1Version?: number;
}

export interface GetPrimeCountResponse__Output {
  extraCount: number;
  asn1Version: number;
}

export type GetServerPolicyRequest = object;

export type GetServerPolicyRequest__Output = object;

export interface GetServerPolicyResponse {
  requireEngine?: string;
  forbidExport?: boolean;
  onePurpose?: boolean;
  forbidWeakHashes?: boolean;
  scratchByGrant?: boolean;
  minKeyBits?: number;
}

export interface GetServerPolicyResponse__Output {
  requireEngine: string;
  forbidExport: boolean;
  onePurpose: boolean;
  forbidWeakHashes: boolean;
  scratchByGrant: boolean;
  minKeyBits: number;
}

export interface GetSizeRequest {
  key?: KeyRef | null;
}

export interface GetSizeRequest__Output {
  key: KeyRef__Output | null;
}

export interface GetSizeResponse {
  size?: number;
  bits?: number;
}

export interface GetSizeResponse__Output {
  size: number;
  bits: number;
}

export type GetWrappingKeyRequest = object;

export type GetWrappingKeyRequest__Output = object;

export interface GetWrappingKeyResponse {
  pem?: string;
  fingerprint?: string;
}

export interface GetWrappingKeyResponse__Output {
  pem: string;
  fingerprint: string;
}

export const Hash = {
  HASH_UNSPECIFIED: 0,
  HASH_MD5: 4,
  HASH_SHA1: 64,
  HASH_MD5_SHA1: 114,
  HASH_RIPEMD160: 117,
  HASH_SHA256: 672,
  HASH_SHA384: 673,
  HASH_SHA512: 674,
  HASH_SHA224: 675,
  HASH_SHA512_224: 1094,
  HASH_SHA512_256: 1095,
  HASH_SHA3_224: 1096,
  HASH_SHA3_256: 1097,
  HASH_SHA3_384: 1098,
  HASH_SHA3_512: 1099,
} as const;

export type Hash =
  | 'HASH_UNSPECIFIED'
  | 0
  | 'HASH_MD5'
  | 4
  | 'HASH_SHA1'
  | 64
  | 'HASH_MD5_SHA1'
  | 114
  | 'HASH_RIPEMD160'
  | 117
  | 'HASH_SHA256'
  | 672
  | 'HASH_SHA384'
  | 673
  | 'HASH_SHA512'
  | 674
  | 'HASH_SHA224'
  | 675
  | 'HASH_SHA512_224'
  | 1094
  | 'HASH_SHA512_256'
  | 1095
  | 'HASH_SHA3_224'
  | 1096
  | 'HASH_SHA3_256'
  | 1097
  | 'HASH_SHA3_384'
  | 1098
  | 'HASH_SHA3_512'
  | 1099;

export type Hash__Output = (typeof Hash)[keyof typeof Hash];

export interface ImportKeyRequest {
  name?: string;
  data?: Buffer | Uint8Array | string;
  passphrase?: Buffer | Uint8Array | string;
  settings?: KeySettings | null;
  requestId?: string;
  allowWeak?: boolean;
  bundledKey?: BundledKey | null;
  wrappedKey?: WrappedKey | null;
  version?: number;
}

export interface ImportKeyRequest__Output {
  name: string;
  data: Buffer;
  passphrase: Buffer;
  settings: KeySettings__Output | null;
  requestId: string;
  allowWeak: boolean;
  bundledKey: BundledKey__Output | null;
  wrappedKey: WrappedKey__Output | null;
  version: number;
}

export interface ImportKeyResponse {
  key?: Key | null;
}

export interface ImportKeyResponse__Output {
  key: Key__Output | null;
}

export interface ImportKeyVersionRequest {
  name?: string;
  data?: Buffer | Uint8Array | string;
  passphrase?: Buffer | Uint8Array | string;
  staged?: boolean;
  requestId?: string;
  allowWeak?: boolean;
  bundledKey?: BundledKey | null;
  wrappedKey?: WrappedKey | null;
  version?: number;
  untilCertified?: boolean;
}

export interface ImportKeyVersionRequest__Output {
  name: string;
  data: Buffer;
  passphrase: Buffer;
  staged: boolean;
  requestId: string;
  allowWeak: boolean;
  bundledKey: BundledKey__Output | null;
  wrappedKey: WrappedKey__Output | null;
  version: number;
  untilCertified: boolean;
}

export interface ImportKeyVersionResponse {
  key?: Key | null;
}

export interface ImportKeyVersionResponse__Output {
  key: Key__Output | null;
}

export interface InitEngineRequest {
  engine?: string;
}

export interface InitEngineRequest__Output {
  engine: string;
}

export type InitEngineResponse = object;

export type InitEngineResponse__Output = object;

export interface Issuer {
  name?: string;
  issuer?: string;
  audience?: string;
  jwksUrl?: string;
  hasCa?: boolean;
  keyIds?: string[];
  createTime?: Timestamp | null;
}

export interface Issuer__Output {
  name: string;
  issuer: string;
  audience: string;
  jwksUrl: string;
  hasCa: boolean;
  keyIds: string[];
  createTime: Timestamp__Output | null;
}

export interface IssuerKeys {
  jwksUrl?: string;
  ca?: string;
  jwks?: string;
}

export interface IssuerKeys__Output {
  jwksUrl: string;
  ca: string;
  jwks: string;
}

export interface Key {
  ref?: KeyRef | null;
  state?: KeyState;
  primary?: KeyVersion | null;
  latestVersion?: number;
  usages?: Usage[];
  exportable?: boolean;
  method?: string;
  engine?: string;
  flags?: number;
  labels?: { [key: string]: string };
  jwks?: boolean;
  rotationPeriodSeconds?: number;
  createTime?: Timestamp | null;
  rotateTime?: Timestamp | null;
  activateTime?: Timestamp | null;
  deleteTime?: Timestamp | null;
  algorithms?: string[];
  olderVersionsSign?: boolean;
}

export interface Key__Output {
  ref: KeyRef__Output | null;
  state: KeyState__Output;
  primary: KeyVersion__Output | null;
  latestVersion: number;
  usages: Usage__Output[];
  exportable: boolean;
  method: string;
  engine: string;
  flags: number;
  labels: { [key: string]: string };
  jwks: boolean;
  rotationPeriodSeconds: number;
  createTime: Timestamp__Output | null;
  rotateTime: Timestamp__Output | null;
  activateTime: Timestamp__Output | null;
  deleteTime: Timestamp__Output | null;
  algorithms: string[];
  olderVersionsSign: boolean;
}

export interface KeyRef {
  name?: string;
  version?: number;
  id?: string;
  revision?: number;
}

export interface KeyRef__Output {
  name: string;
  version: number;
  id: string;
  revision: number;
}

export interface KeySettings {
  method?: string;
  engine?: string;
  usages?: Usage[];
  exportable?: boolean;
  labels?: { [key: string]: string };
  jwks?: boolean;
  rotationPeriodSeconds?: number;
  algorithms?: string[];
  olderVersionsSign?: boolean;
}

export interface KeySettings__Output {
  method: string;
  engine: string;
  usages: Usage__Output[];
  exportable: boolean;
  labels: { [key: string]: string };
  jwks: boolean;
  rotationPeriodSeconds: number;
  algorithms: string[];
  olderVersionsSign: boolean;
}

export const KeyState = {
  KEY_STATE_UNSPECIFIED: 0,
  KEY_STATE_ENABLED: 1,
  KEY_STATE_DISABLED: 2,
  KEY_STATE_PENDING_DELETION: 3,
} as const;

export type KeyState =
  'KEY_STATE_UNSPECIFIED' | 0 | 'KEY_STATE_ENABLED' | 1 | 'KEY_STATE_DISABLED' | 2 | 'KEY_STATE_PENDING_DELETION' | 3;

export type KeyState__Output = (typeof KeyState)[keyof typeof KeyState];

export interface KeyVersion {
  version?: number;
  state?: VersionState;
  bits?: number;
  primes?: number;
  hasPrivateKey?: boolean;
  fingerprint?: string;
  kid?: string;
  createTime?: Timestamp | null;
  certificateExpireTime?: Timestamp | null;
}

export interface KeyVersion__Output {
  version: number;
  state: VersionState__Output;
  bits: number;
  primes: number;
  hasPrivateKey: boolean;
  fingerprint: string;
  kid: string;
  createTime: Timestamp__Output | null;
  certificateExpireTime: Timestamp__Output | null;
}

export interface ListAuditEventsRequest {
  pageSize?: number;
  pageToken?: string;
}

export interface ListAuditEventsRequest__Output {
  pageSize: number;
  pageToken: string;
}

export interface ListAuditEventsResponse {
  events?: AuditEvent[];
  nextPageToken?: string;
}

export interface ListAuditEventsResponse__Output {
  events: AuditEvent__Output[];
  nextPageToken: string;
}

export type ListEnginesRequest = object;

export type ListEnginesRequest__Output = object;

export interface ListEnginesResponse {
  engines?: Engine[];
}

export interface ListEnginesResponse__Output {
  engines: Engine__Output[];
}

export type ListIssuersRequest = object;

export type ListIssuersRequest__Output = object;

export interface ListIssuersResponse {
  issuers?: Issuer[];
}

export interface ListIssuersResponse__Output {
  issuers: Issuer__Output[];
}

export interface ListKeyVersionsRequest {
  name?: string;
  pageSize?: number;
  pageToken?: string;
}

export interface ListKeyVersionsRequest__Output {
  name: string;
  pageSize: number;
  pageToken: string;
}

export interface ListKeyVersionsResponse {
  versions?: KeyVersion[];
  nextPageToken?: string;
}

export interface ListKeyVersionsResponse__Output {
  versions: KeyVersion__Output[];
  nextPageToken: string;
}

export interface ListKeysRequest {
  pageSize?: number;
  pageToken?: string;
  prefix?: string;
  labels?: { [key: string]: string };
}

export interface ListKeysRequest__Output {
  pageSize: number;
  pageToken: string;
  prefix: string;
  labels: { [key: string]: string };
}

export interface ListKeysResponse {
  keys?: Key[];
  nextPageToken?: string;
}

export interface ListKeysResponse__Output {
  keys: Key__Output[];
  nextPageToken: string;
}

export type ListMethodsRequest = object;

export type ListMethodsRequest__Output = object;

export interface ListMethodsResponse {
  methods?: Method[];
}

export interface ListMethodsResponse__Output {
  methods: Method__Output[];
}

export interface ListPrincipalsRequest {
  pageSize?: number;
  pageToken?: string;
}

export interface ListPrincipalsRequest__Output {
  pageSize: number;
  pageToken: string;
}

export interface ListPrincipalsResponse {
  principals?: Principal[];
  nextPageToken?: string;
}

export interface ListPrincipalsResponse__Output {
  principals: Principal__Output[];
  nextPageToken: string;
}

export interface Method {
  name?: string;
  flags?: number;
  slots?: string[];
  loaded?: boolean;
}

export interface Method__Output {
  name: string;
  flags: number;
  slots: string[];
  loaded: boolean;
}

export interface NewExIndexRequest {
  name?: string;
}

export interface NewExIndexRequest__Output {
  name: string;
}

export interface NewExIndexResponse {
  index?: number;
}

export interface NewExIndexResponse__Output {
  index: number;
}

export interface NewRsaRequest {
  engine?: string;
}

export interface NewRsaRequest__Output {
  engine: string;
}

export interface NewRsaResponse {
  key?: KeyRef | null;
  leaseSeconds?: number;
}

export interface NewRsaResponse__Output {
  key: KeyRef__Output | null;
  leaseSeconds: number;
}

export interface Operation {
  id?: number;
  timeoutMs?: number;
  sign?: SignRequest | null;
  verify?: VerifyRequest | null;
  signPss?: SignPssRequest | null;
  verifyPss?: VerifyPssRequest | null;
  publicEncrypt?: PublicEncryptRequest | null;
  privateDecrypt?: PrivateDecryptRequest | null;
  privateEncrypt?: PrivateEncryptRequest | null;
  publicDecrypt?: PublicDecryptRequest | null;
  signJwt?: SignJwtRequest | null;
  kind?:
    | 'sign'
    | 'verify'
    | 'signPss'
    | 'verifyPss'
    | 'publicEncrypt'
    | 'privateDecrypt'
    | 'privateEncrypt'
    | 'publicDecrypt'
    | 'signJwt';
}

export interface Operation__Output {
  id: number;
  timeoutMs: number;
  sign?: SignRequest__Output | null;
  verify?: VerifyRequest__Output | null;
  signPss?: SignPssRequest__Output | null;
  verifyPss?: VerifyPssRequest__Output | null;
  publicEncrypt?: PublicEncryptRequest__Output | null;
  privateDecrypt?: PrivateDecryptRequest__Output | null;
  privateEncrypt?: PrivateEncryptRequest__Output | null;
  publicDecrypt?: PublicDecryptRequest__Output | null;
  signJwt?: SignJwtRequest__Output | null;
  kind?:
    | 'sign'
    | 'verify'
    | 'signPss'
    | 'verifyPss'
    | 'publicEncrypt'
    | 'privateDecrypt'
    | 'privateEncrypt'
    | 'publicDecrypt'
    | 'signJwt';
}

export interface Orphan {
  reference?: string;
  createTime?: Timestamp | null;
}

export interface Orphan__Output {
  reference: string;
  createTime: Timestamp__Output | null;
}

export const Padding = {
  PADDING_UNSPECIFIED: 0,
  PADDING_PKCS1: 1,
  PADDING_NONE: 3,
  PADDING_OAEP: 4,
  PADDING_X931: 5,
} as const;

export type Padding =
  'PADDING_UNSPECIFIED' | 0 | 'PADDING_PKCS1' | 1 | 'PADDING_NONE' | 3 | 'PADDING_OAEP' | 4 | 'PADDING_X931' | 5;

export type Padding__Output = (typeof Padding)[keyof typeof Padding];

export interface Principal {
  name?: string;
  allow?: string[];
  certificate?: string;
  createTime?: Timestamp | null;
  expireTime?: Timestamp | null;
  issuer?: string;
  claims?: { [key: string]: string };
}

export interface Principal__Output {
  name: string;
  allow: string[];
  certificate: string;
  createTime: Timestamp__Output | null;
  expireTime: Timestamp__Output | null;
  issuer: string;
  claims: { [key: string]: string };
}

export interface PrivateDecryptRequest {
  key?: KeyRef | null;
  padding?: Padding;
  input?: Buffer | Uint8Array | string;
  hash?: Hash;
  mgf1Hash?: Hash;
  label?: Buffer | Uint8Array | string;
  algorithm?: string;
}

export interface PrivateDecryptRequest__Output {
  key: KeyRef__Output | null;
  padding: Padding__Output;
  input: Buffer;
  hash: Hash__Output;
  mgf1Hash: Hash__Output;
  label: Buffer;
  algorithm: string;
}

export interface PrivateDecryptResponse {
  output?: Buffer | Uint8Array | string;
  keyVersion?: number;
}

export interface PrivateDecryptResponse__Output {
  output: Buffer;
  keyVersion: number;
}

export interface PrivateEncryptRequest {
  key?: KeyRef | null;
  padding?: Padding;
  input?: Buffer | Uint8Array | string;
}

export interface PrivateEncryptRequest__Output {
  key: KeyRef__Output | null;
  padding: Padding__Output;
  input: Buffer;
}

export interface PrivateEncryptResponse {
  output?: Buffer | Uint8Array | string;
  keyVersion?: number;
}

export interface PrivateEncryptResponse__Output {
  output: Buffer;
  keyVersion: number;
}

export interface PublicDecryptRequest {
  key?: KeyRef | null;
  padding?: Padding;
  input?: Buffer | Uint8Array | string;
}

export interface PublicDecryptRequest__Output {
  key: KeyRef__Output | null;
  padding: Padding__Output;
  input: Buffer;
}

export interface PublicDecryptResponse {
  output?: Buffer | Uint8Array | string;
  keyVersion?: number;
}

export interface PublicDecryptResponse__Output {
  output: Buffer;
  keyVersion: number;
}

export interface PublicEncryptRequest {
  key?: KeyRef | null;
  padding?: Padding;
  input?: Buffer | Uint8Array | string;
  hash?: Hash;
  mgf1Hash?: Hash;
  label?: Buffer | Uint8Array | string;
  algorithm?: string;
}

export interface PublicEncryptRequest__Output {
  key: KeyRef__Output | null;
  padding: Padding__Output;
  input: Buffer;
  hash: Hash__Output;
  mgf1Hash: Hash__Output;
  label: Buffer;
  algorithm: string;
}

export interface PublicEncryptResponse {
  output?: Buffer | Uint8Array | string;
  keyVersion?: number;
}

export interface PublicEncryptResponse__Output {
  output: Buffer;
  keyVersion: number;
}

export interface RenewLeasesRequest {
  ids?: string[];
}

export interface RenewLeasesRequest__Output {
  ids: string[];
}

export interface RenewLeasesResponse {
  leaseSeconds?: number;
}

export interface RenewLeasesResponse__Output {
  leaseSeconds: number;
}

export interface RestoreKeyRequest {
  name?: string;
}

export interface RestoreKeyRequest__Output {
  name: string;
}

export interface RestoreKeyResponse {
  key?: Key | null;
}

export interface RestoreKeyResponse__Output {
  key: Key__Output | null;
}

export interface Result {
  id?: number;
  failure?: Failure | null;
  output?: Buffer | Uint8Array | string;
  valid?: boolean;
  keyVersion?: number;
  errors?: number[];
  token?: string;
}

export interface Result__Output {
  id: number;
  failure: Failure__Output | null;
  output: Buffer;
  valid: boolean;
  keyVersion: number;
  errors: number[];
  token: string;
}

export interface RetireKeyVersionRequest {
  name?: string;
  version?: number;
  undo?: boolean;
}

export interface RetireKeyVersionRequest__Output {
  name: string;
  version: number;
  undo: boolean;
}

export interface RetireKeyVersionResponse {
  version?: KeyVersion | null;
}

export interface RetireKeyVersionResponse__Output {
  version: KeyVersion__Output | null;
}

export interface RevokePrincipalRequest {
  name?: string;
}

export interface RevokePrincipalRequest__Output {
  name: string;
}

export type RevokePrincipalResponse = object;

export type RevokePrincipalResponse__Output = object;

export interface RotateDataKeyRequest {
  keepMasterKey?: boolean;
  despiteDamage?: boolean;
}

export interface RotateDataKeyRequest__Output {
  keepMasterKey: boolean;
  despiteDamage: boolean;
}

export interface RotateDataKeyResponse {
  dataKey?: DataKey | null;
}

export interface RotateDataKeyResponse__Output {
  dataKey: DataKey__Output | null;
}

export interface RotateKeyRequest {
  name?: string;
  staged?: boolean;
  requestId?: string;
  bits?: number;
  untilCertified?: boolean;
}

export interface RotateKeyRequest__Output {
  name: string;
  staged: boolean;
  requestId: string;
  bits: number;
  untilCertified: boolean;
}

export interface RotateKeyResponse {
  key?: Key | null;
}

export interface RotateKeyResponse__Output {
  key: Key__Output | null;
}

export interface SelfSignRequest {
  key?: KeyRef | null;
  subject?: string;
  altNames?: string[];
  keyUsages?: string[];
  extendedKeyUsages?: string[];
  algorithm?: string;
  validSeconds?: number;
}

export interface SelfSignRequest__Output {
  key: KeyRef__Output | null;
  subject: string;
  altNames: string[];
  keyUsages: string[];
  extendedKeyUsages: string[];
  algorithm: string;
  validSeconds: number;
}

export interface SelfSignResponse {
  pem?: string;
  keyVersion?: number;
}

export interface SelfSignResponse__Output {
  pem: string;
  keyVersion: number;
}

export interface SetCertificateChainRequest {
  name?: string;
  version?: number;
  data?: Buffer | Uint8Array | string;
  remove?: boolean;
}

export interface SetCertificateChainRequest__Output {
  name: string;
  version: number;
  data: Buffer;
  remove: boolean;
}

export interface SetCertificateChainResponse {
  version?: KeyVersion | null;
}

export interface SetCertificateChainResponse__Output {
  version: KeyVersion__Output | null;
}

export interface SetCrtParamsRequest {
  key?: KeyRef | null;
  dmp1?: Buffer | Uint8Array | string;
  dmq1?: Buffer | Uint8Array | string;
  iqmp?: Buffer | Uint8Array | string;
}

export interface SetCrtParamsRequest__Output {
  key: KeyRef__Output | null;
  dmp1: Buffer;
  dmq1: Buffer;
  iqmp: Buffer;
}

export interface SetCrtParamsResponse {
  revision?: number;
}

export interface SetCrtParamsResponse__Output {
  revision: number;
}

export interface SetDefaultMethodRequest {
  method?: string;
}

export interface SetDefaultMethodRequest__Output {
  method: string;
}

export type SetDefaultMethodResponse = object;

export type SetDefaultMethodResponse__Output = object;

export interface SetExDataRequest {
  key?: KeyRef | null;
  index?: number;
  value?: BytesValue | null;
}

export interface SetExDataRequest__Output {
  key: KeyRef__Output | null;
  index: number;
  value: BytesValue__Output | null;
}

export interface SetExDataResponse {
  revision?: number;
}

export interface SetExDataResponse__Output {
  revision: number;
}

export interface SetExtraPrimesRequest {
  key?: KeyRef | null;
  primes?: (Buffer | Uint8Array | string)[];
  exps?: (Buffer | Uint8Array | string)[];
  coeffs?: (Buffer | Uint8Array | string)[];
}

export interface SetExtraPrimesRequest__Output {
  key: KeyRef__Output | null;
  primes: Buffer[];
  exps: Buffer[];
  coeffs: Buffer[];
}

export interface SetExtraPrimesResponse {
  revision?: number;
}

export interface SetExtraPrimesResponse__Output {
  revision: number;
}

export interface SetFactorsRequest {
  key?: KeyRef | null;
  p?: Buffer | Uint8Array | string;
  q?: Buffer | Uint8Array | string;
}

export interface SetFactorsRequest__Output {
  key: KeyRef__Output | null;
  p: Buffer;
  q: Buffer;
}

export interface SetFactorsResponse {
  revision?: number;
}

export interface SetFactorsResponse__Output {
  revision: number;
}

export interface SetKeyMethodRequest {
  key?: KeyRef | null;
  method?: string;
  engine?: string;
}

export interface SetKeyMethodRequest__Output {
  key: KeyRef__Output | null;
  method: string;
  engine: string;
}

export interface SetKeyMethodResponse {
  revision?: number;
}

export interface SetKeyMethodResponse__Output {
  revision: number;
}

export interface SetNumbersRequest {
  key?: KeyRef | null;
  n?: Buffer | Uint8Array | string;
  e?: Buffer | Uint8Array | string;
  d?: Buffer | Uint8Array | string;
}

export interface SetNumbersRequest__Output {
  key: KeyRef__Output | null;
  n: Buffer;
  e: Buffer;
  d: Buffer;
}

export interface SetNumbersResponse {
  revision?: number;
}

export interface SetNumbersResponse__Output {
  revision: number;
}

export interface SignJwtRequest {
  key?: KeyRef | null;
  claims?: string;
  algorithm?: string;
  type?: string;
  header?: string;
}

export interface SignJwtRequest__Output {
  key: KeyRef__Output | null;
  claims: string;
  algorithm: string;
  type: string;
  header: string;
}

export interface SignJwtResponse {
  token?: string;
  keyVersion?: number;
}

export interface SignJwtResponse__Output {
  token: string;
  keyVersion: number;
}

export interface SignPssRequest {
  key?: KeyRef | null;
  hash?: Hash;
  digest?: Buffer | Uint8Array | string;
  mgf1Hash?: Hash;
  saltLength?: number;
  algorithm?: string;
}

export interface SignPssRequest__Output {
  key: KeyRef__Output | null;
  hash: Hash__Output;
  digest: Buffer;
  mgf1Hash: Hash__Output;
  saltLength: number;
  algorithm: string;
}

export interface SignPssResponse {
  signature?: Buffer | Uint8Array | string;
  keyVersion?: number;
}

export interface SignPssResponse__Output {
  signature: Buffer;
  keyVersion: number;
}

export interface SignRequest {
  key?: KeyRef | null;
  hash?: Hash;
  digest?: Buffer | Uint8Array | string;
  algorithm?: string;
}

export interface SignRequest__Output {
  key: KeyRef__Output | null;
  hash: Hash__Output;
  digest: Buffer;
  algorithm: string;
}

export interface SignResponse {
  signature?: Buffer | Uint8Array | string;
  keyVersion?: number;
}

export interface SignResponse__Output {
  signature: Buffer;
  keyVersion: number;
}

export interface StreamRequest {
  operations?: Operation[];
}

export interface StreamRequest__Output {
  operations: Operation__Output[];
}

export interface StreamResponse {
  results?: Result[];
}

export interface StreamResponse__Output {
  results: Result__Output[];
}

export interface TestFlagsRequest {
  key?: KeyRef | null;
  flags?: number;
}

export interface TestFlagsRequest__Output {
  key: KeyRef__Output | null;
  flags: number;
}

export interface TestFlagsResponse {
  flags?: number;
}

export interface TestFlagsResponse__Output {
  flags: number;
}

export interface UpRefRequest {
  key?: KeyRef | null;
}

export interface UpRefRequest__Output {
  key: KeyRef__Output | null;
}

export type UpRefResponse = object;

export type UpRefResponse__Output = object;

export interface UpdateIssuerRequest {
  name?: string;
  audience?: string;
  keys?: IssuerKeys | null;
}

export interface UpdateIssuerRequest__Output {
  name: string;
  audience: string;
  keys: IssuerKeys__Output | null;
}

export interface UpdateIssuerResponse {
  issuer?: Issuer | null;
}

export interface UpdateIssuerResponse__Output {
  issuer: Issuer__Output | null;
}

export interface UpdateKeyRequest {
  name?: string;
  setLabels?: { [key: string]: string };
  removeLabels?: string[];
  jwks?: BoolValue | null;
  rotationPeriodSeconds?: UInt32Value | null;
  exportable?: BoolValue | null;
  usages?: Usage[];
  algorithms?: string[];
  olderVersionsSign?: BoolValue | null;
}

export interface UpdateKeyRequest__Output {
  name: string;
  setLabels: { [key: string]: string };
  removeLabels: string[];
  jwks: BoolValue__Output | null;
  rotationPeriodSeconds: UInt32Value__Output | null;
  exportable: BoolValue__Output | null;
  usages: Usage__Output[];
  algorithms: string[];
  olderVersionsSign: BoolValue__Output | null;
}

export interface UpdateKeyResponse {
  key?: Key | null;
}

export interface UpdateKeyResponse__Output {
  key: Key__Output | null;
}

export const Usage = {
  USAGE_UNSPECIFIED: 0,
  USAGE_SIGN: 1,
  USAGE_DECRYPT: 2,
  USAGE_DECRYPT_PKCS1: 3,
  USAGE_RAW: 4,
} as const;

export type Usage =
  'USAGE_UNSPECIFIED' | 0 | 'USAGE_SIGN' | 1 | 'USAGE_DECRYPT' | 2 | 'USAGE_DECRYPT_PKCS1' | 3 | 'USAGE_RAW' | 4;

export type Usage__Output = (typeof Usage)[keyof typeof Usage];

export interface VerifyAuditRequest {
  earlierHead?: string;
}

export interface VerifyAuditRequest__Output {
  earlierHead: string;
}

export interface VerifyAuditResponse {
  intact?: boolean;
  events?: number | string | Long;
  head?: string;
  problem?: string;
}

export interface VerifyAuditResponse__Output {
  intact: boolean;
  events: number;
  head: string;
  problem: string;
}

export interface VerifyPssRequest {
  key?: KeyRef | null;
  hash?: Hash;
  digest?: Buffer | Uint8Array | string;
  mgf1Hash?: Hash;
  saltLength?: number;
  signature?: Buffer | Uint8Array | string;
  algorithm?: string;
}

export interface VerifyPssRequest__Output {
  key: KeyRef__Output | null;
  hash: Hash__Output;
  digest: Buffer;
  mgf1Hash: Hash__Output;
  saltLength: number;
  signature: Buffer;
  algorithm: string;
}

export interface VerifyPssResponse {
  valid?: boolean;
  keyVersion?: number;
  errors?: number[];
}

export interface VerifyPssResponse__Output {
  valid: boolean;
  keyVersion: number;
  errors: number[];
}

export interface VerifyRequest {
  key?: KeyRef | null;
  hash?: Hash;
  digest?: Buffer | Uint8Array | string;
  signature?: Buffer | Uint8Array | string;
  algorithm?: string;
}

export interface VerifyRequest__Output {
  key: KeyRef__Output | null;
  hash: Hash__Output;
  digest: Buffer;
  signature: Buffer;
  algorithm: string;
}

export interface VerifyResponse {
  valid?: boolean;
  keyVersion?: number;
  errors?: number[];
}

export interface VerifyResponse__Output {
  valid: boolean;
  keyVersion: number;
  errors: number[];
}

export const VersionState = {
  VERSION_STATE_UNSPECIFIED: 0,
  VERSION_STATE_PRIMARY: 1,
  VERSION_STATE_ACTIVE: 2,
  VERSION_STATE_STAGED: 3,
  VERSION_STATE_RETIRED: 4,
} as const;

export type VersionState =
  | 'VERSION_STATE_UNSPECIFIED'
  | 0
  | 'VERSION_STATE_PRIMARY'
  | 1
  | 'VERSION_STATE_ACTIVE'
  | 2
  | 'VERSION_STATE_STAGED'
  | 3
  | 'VERSION_STATE_RETIRED'
  | 4;

export type VersionState__Output = (typeof VersionState)[keyof typeof VersionState];

export type WhoAmIRequest = object;

export type WhoAmIRequest__Output = object;

export interface WhoAmIResponse {
  principal?: Principal | null;
}

export interface WhoAmIResponse__Output {
  principal: Principal__Output | null;
}

export interface WrappedKey {
  data?: Buffer | Uint8Array | string;
  hash?: Hash;
}

export interface WrappedKey__Output {
  data: Buffer;
  hash: Hash__Output;
}
