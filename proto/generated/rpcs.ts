// Written by `npm run generate`. Do not edit.

import type { AdoptKeyRequest, AdoptKeyRequest__Output } from './types/rsad/v1/AdoptKeyRequest.js';
import type { AdoptKeyResponse, AdoptKeyResponse__Output } from './types/rsad/v1/AdoptKeyResponse.js';
import type { BackupRequest, BackupRequest__Output } from './types/rsad/v1/BackupRequest.js';
import type { BackupResponse, BackupResponse__Output } from './types/rsad/v1/BackupResponse.js';
import type { BatchRequest, BatchRequest__Output } from './types/rsad/v1/BatchRequest.js';
import type { BatchResponse, BatchResponse__Output } from './types/rsad/v1/BatchResponse.js';
import type {
  ChangeEngineTableRequest,
  ChangeEngineTableRequest__Output,
} from './types/rsad/v1/ChangeEngineTableRequest.js';
import type {
  ChangeEngineTableResponse,
  ChangeEngineTableResponse__Output,
} from './types/rsad/v1/ChangeEngineTableResponse.js';
import type { ChangeFlagsRequest, ChangeFlagsRequest__Output } from './types/rsad/v1/ChangeFlagsRequest.js';
import type { ChangeFlagsResponse, ChangeFlagsResponse__Output } from './types/rsad/v1/ChangeFlagsResponse.js';
import type { CheckKeyRequest, CheckKeyRequest__Output } from './types/rsad/v1/CheckKeyRequest.js';
import type { CheckKeyResponse, CheckKeyResponse__Output } from './types/rsad/v1/CheckKeyResponse.js';
import type { CopyPrivateKeyRequest, CopyPrivateKeyRequest__Output } from './types/rsad/v1/CopyPrivateKeyRequest.js';
import type { CopyPrivateKeyResponse, CopyPrivateKeyResponse__Output } from './types/rsad/v1/CopyPrivateKeyResponse.js';
import type { CopyPublicKeyRequest, CopyPublicKeyRequest__Output } from './types/rsad/v1/CopyPublicKeyRequest.js';
import type { CopyPublicKeyResponse, CopyPublicKeyResponse__Output } from './types/rsad/v1/CopyPublicKeyResponse.js';
import type { CreateCsrRequest, CreateCsrRequest__Output } from './types/rsad/v1/CreateCsrRequest.js';
import type { CreateCsrResponse, CreateCsrResponse__Output } from './types/rsad/v1/CreateCsrResponse.js';
import type { CreateKeyRequest, CreateKeyRequest__Output } from './types/rsad/v1/CreateKeyRequest.js';
import type { CreateKeyResponse, CreateKeyResponse__Output } from './types/rsad/v1/CreateKeyResponse.js';
import type { CreatePrincipalRequest, CreatePrincipalRequest__Output } from './types/rsad/v1/CreatePrincipalRequest.js';
import type {
  CreatePrincipalResponse,
  CreatePrincipalResponse__Output,
} from './types/rsad/v1/CreatePrincipalResponse.js';
import type { DecodeKeyRequest, DecodeKeyRequest__Output } from './types/rsad/v1/DecodeKeyRequest.js';
import type { DecodeKeyResponse, DecodeKeyResponse__Output } from './types/rsad/v1/DecodeKeyResponse.js';
import type { DeleteKeyRequest, DeleteKeyRequest__Output } from './types/rsad/v1/DeleteKeyRequest.js';
import type { DeleteKeyResponse, DeleteKeyResponse__Output } from './types/rsad/v1/DeleteKeyResponse.js';
import type { DisableKeyRequest, DisableKeyRequest__Output } from './types/rsad/v1/DisableKeyRequest.js';
import type { DisableKeyResponse, DisableKeyResponse__Output } from './types/rsad/v1/DisableKeyResponse.js';
import type { EnableKeyRequest, EnableKeyRequest__Output } from './types/rsad/v1/EnableKeyRequest.js';
import type { EnableKeyResponse, EnableKeyResponse__Output } from './types/rsad/v1/EnableKeyResponse.js';
import type {
  EncodePrivateKeyRequest,
  EncodePrivateKeyRequest__Output,
} from './types/rsad/v1/EncodePrivateKeyRequest.js';
import type {
  EncodePrivateKeyResponse,
  EncodePrivateKeyResponse__Output,
} from './types/rsad/v1/EncodePrivateKeyResponse.js';
import type { EncodePublicKeyRequest, EncodePublicKeyRequest__Output } from './types/rsad/v1/EncodePublicKeyRequest.js';
import type {
  EncodePublicKeyResponse,
  EncodePublicKeyResponse__Output,
} from './types/rsad/v1/EncodePublicKeyResponse.js';
import type { FindOrphansRequest, FindOrphansRequest__Output } from './types/rsad/v1/FindOrphansRequest.js';
import type { FindOrphansResponse, FindOrphansResponse__Output } from './types/rsad/v1/FindOrphansResponse.js';
import type { FreeRequest, FreeRequest__Output } from './types/rsad/v1/FreeRequest.js';
import type { FreeResponse, FreeResponse__Output } from './types/rsad/v1/FreeResponse.js';
import type { GenerateKeyRequest, GenerateKeyRequest__Output } from './types/rsad/v1/GenerateKeyRequest.js';
import type { GenerateKeyResponse, GenerateKeyResponse__Output } from './types/rsad/v1/GenerateKeyResponse.js';
import type { GetDefaultsRequest, GetDefaultsRequest__Output } from './types/rsad/v1/GetDefaultsRequest.js';
import type { GetDefaultsResponse, GetDefaultsResponse__Output } from './types/rsad/v1/GetDefaultsResponse.js';
import type { GetEngineRequest, GetEngineRequest__Output } from './types/rsad/v1/GetEngineRequest.js';
import type { GetEngineResponse, GetEngineResponse__Output } from './types/rsad/v1/GetEngineResponse.js';
import type { GetExDataRequest, GetExDataRequest__Output } from './types/rsad/v1/GetExDataRequest.js';
import type { GetExDataResponse, GetExDataResponse__Output } from './types/rsad/v1/GetExDataResponse.js';
import type { GetExtraPrimesRequest, GetExtraPrimesRequest__Output } from './types/rsad/v1/GetExtraPrimesRequest.js';
import type { GetExtraPrimesResponse, GetExtraPrimesResponse__Output } from './types/rsad/v1/GetExtraPrimesResponse.js';
import type { GetFactorsRequest, GetFactorsRequest__Output } from './types/rsad/v1/GetFactorsRequest.js';
import type { GetFactorsResponse, GetFactorsResponse__Output } from './types/rsad/v1/GetFactorsResponse.js';
import type { GetKeyMethodRequest, GetKeyMethodRequest__Output } from './types/rsad/v1/GetKeyMethodRequest.js';
import type { GetKeyMethodResponse, GetKeyMethodResponse__Output } from './types/rsad/v1/GetKeyMethodResponse.js';
import type { GetKeyRequest, GetKeyRequest__Output } from './types/rsad/v1/GetKeyRequest.js';
import type { GetKeyResponse, GetKeyResponse__Output } from './types/rsad/v1/GetKeyResponse.js';
import type { GetMethodRequest, GetMethodRequest__Output } from './types/rsad/v1/GetMethodRequest.js';
import type { GetMethodResponse, GetMethodResponse__Output } from './types/rsad/v1/GetMethodResponse.js';
import type { GetNumbersRequest, GetNumbersRequest__Output } from './types/rsad/v1/GetNumbersRequest.js';
import type { GetNumbersResponse, GetNumbersResponse__Output } from './types/rsad/v1/GetNumbersResponse.js';
import type { GetPrimeCountRequest, GetPrimeCountRequest__Output } from './types/rsad/v1/GetPrimeCountRequest.js';
import type { GetPrimeCountResponse, GetPrimeCountResponse__Output } from './types/rsad/v1/GetPrimeCountResponse.js';
import type { GetSizeRequest, GetSizeRequest__Output } from './types/rsad/v1/GetSizeRequest.js';
import type { GetSizeResponse, GetSizeResponse__Output } from './types/rsad/v1/GetSizeResponse.js';
import type { ImportKeyRequest, ImportKeyRequest__Output } from './types/rsad/v1/ImportKeyRequest.js';
import type { ImportKeyResponse, ImportKeyResponse__Output } from './types/rsad/v1/ImportKeyResponse.js';
import type { InitEngineRequest, InitEngineRequest__Output } from './types/rsad/v1/InitEngineRequest.js';
import type { InitEngineResponse, InitEngineResponse__Output } from './types/rsad/v1/InitEngineResponse.js';
import type { ListAuditEventsRequest, ListAuditEventsRequest__Output } from './types/rsad/v1/ListAuditEventsRequest.js';
import type {
  ListAuditEventsResponse,
  ListAuditEventsResponse__Output,
} from './types/rsad/v1/ListAuditEventsResponse.js';
import type { ListEnginesRequest, ListEnginesRequest__Output } from './types/rsad/v1/ListEnginesRequest.js';
import type { ListEnginesResponse, ListEnginesResponse__Output } from './types/rsad/v1/ListEnginesResponse.js';
import type { ListKeysRequest, ListKeysRequest__Output } from './types/rsad/v1/ListKeysRequest.js';
import type { ListKeysResponse, ListKeysResponse__Output } from './types/rsad/v1/ListKeysResponse.js';
import type { ListKeyVersionsRequest, ListKeyVersionsRequest__Output } from './types/rsad/v1/ListKeyVersionsRequest.js';
import type {
  ListKeyVersionsResponse,
  ListKeyVersionsResponse__Output,
} from './types/rsad/v1/ListKeyVersionsResponse.js';
import type { ListMethodsRequest, ListMethodsRequest__Output } from './types/rsad/v1/ListMethodsRequest.js';
import type { ListMethodsResponse, ListMethodsResponse__Output } from './types/rsad/v1/ListMethodsResponse.js';
import type { ListPrincipalsRequest, ListPrincipalsRequest__Output } from './types/rsad/v1/ListPrincipalsRequest.js';
import type { ListPrincipalsResponse, ListPrincipalsResponse__Output } from './types/rsad/v1/ListPrincipalsResponse.js';
import type { NewExIndexRequest, NewExIndexRequest__Output } from './types/rsad/v1/NewExIndexRequest.js';
import type { NewExIndexResponse, NewExIndexResponse__Output } from './types/rsad/v1/NewExIndexResponse.js';
import type { NewRsaRequest, NewRsaRequest__Output } from './types/rsad/v1/NewRsaRequest.js';
import type { NewRsaResponse, NewRsaResponse__Output } from './types/rsad/v1/NewRsaResponse.js';
import type { PrivateDecryptRequest, PrivateDecryptRequest__Output } from './types/rsad/v1/PrivateDecryptRequest.js';
import type { PrivateDecryptResponse, PrivateDecryptResponse__Output } from './types/rsad/v1/PrivateDecryptResponse.js';
import type { PrivateEncryptRequest, PrivateEncryptRequest__Output } from './types/rsad/v1/PrivateEncryptRequest.js';
import type { PrivateEncryptResponse, PrivateEncryptResponse__Output } from './types/rsad/v1/PrivateEncryptResponse.js';
import type { PublicDecryptRequest, PublicDecryptRequest__Output } from './types/rsad/v1/PublicDecryptRequest.js';
import type { PublicDecryptResponse, PublicDecryptResponse__Output } from './types/rsad/v1/PublicDecryptResponse.js';
import type { PublicEncryptRequest, PublicEncryptRequest__Output } from './types/rsad/v1/PublicEncryptRequest.js';
import type { PublicEncryptResponse, PublicEncryptResponse__Output } from './types/rsad/v1/PublicEncryptResponse.js';
import type { RenewLeasesRequest, RenewLeasesRequest__Output } from './types/rsad/v1/RenewLeasesRequest.js';
import type { RenewLeasesResponse, RenewLeasesResponse__Output } from './types/rsad/v1/RenewLeasesResponse.js';
import type { RestoreKeyRequest, RestoreKeyRequest__Output } from './types/rsad/v1/RestoreKeyRequest.js';
import type { RestoreKeyResponse, RestoreKeyResponse__Output } from './types/rsad/v1/RestoreKeyResponse.js';
import type {
  RetireKeyVersionRequest,
  RetireKeyVersionRequest__Output,
} from './types/rsad/v1/RetireKeyVersionRequest.js';
import type {
  RetireKeyVersionResponse,
  RetireKeyVersionResponse__Output,
} from './types/rsad/v1/RetireKeyVersionResponse.js';
import type { RevokePrincipalRequest, RevokePrincipalRequest__Output } from './types/rsad/v1/RevokePrincipalRequest.js';
import type {
  RevokePrincipalResponse,
  RevokePrincipalResponse__Output,
} from './types/rsad/v1/RevokePrincipalResponse.js';
import type { RotateKeyRequest, RotateKeyRequest__Output } from './types/rsad/v1/RotateKeyRequest.js';
import type { RotateKeyResponse, RotateKeyResponse__Output } from './types/rsad/v1/RotateKeyResponse.js';
import type { SetCrtParamsRequest, SetCrtParamsRequest__Output } from './types/rsad/v1/SetCrtParamsRequest.js';
import type { SetCrtParamsResponse, SetCrtParamsResponse__Output } from './types/rsad/v1/SetCrtParamsResponse.js';
import type {
  SetDefaultMethodRequest,
  SetDefaultMethodRequest__Output,
} from './types/rsad/v1/SetDefaultMethodRequest.js';
import type {
  SetDefaultMethodResponse,
  SetDefaultMethodResponse__Output,
} from './types/rsad/v1/SetDefaultMethodResponse.js';
import type { SetExDataRequest, SetExDataRequest__Output } from './types/rsad/v1/SetExDataRequest.js';
import type { SetExDataResponse, SetExDataResponse__Output } from './types/rsad/v1/SetExDataResponse.js';
import type { SetExtraPrimesRequest, SetExtraPrimesRequest__Output } from './types/rsad/v1/SetExtraPrimesRequest.js';
import type { SetExtraPrimesResponse, SetExtraPrimesResponse__Output } from './types/rsad/v1/SetExtraPrimesResponse.js';
import type { SetFactorsRequest, SetFactorsRequest__Output } from './types/rsad/v1/SetFactorsRequest.js';
import type { SetFactorsResponse, SetFactorsResponse__Output } from './types/rsad/v1/SetFactorsResponse.js';
import type { SetKeyMethodRequest, SetKeyMethodRequest__Output } from './types/rsad/v1/SetKeyMethodRequest.js';
import type { SetKeyMethodResponse, SetKeyMethodResponse__Output } from './types/rsad/v1/SetKeyMethodResponse.js';
import type { SetNumbersRequest, SetNumbersRequest__Output } from './types/rsad/v1/SetNumbersRequest.js';
import type { SetNumbersResponse, SetNumbersResponse__Output } from './types/rsad/v1/SetNumbersResponse.js';
import type { SignJwtRequest, SignJwtRequest__Output } from './types/rsad/v1/SignJwtRequest.js';
import type { SignJwtResponse, SignJwtResponse__Output } from './types/rsad/v1/SignJwtResponse.js';
import type { SignPssRequest, SignPssRequest__Output } from './types/rsad/v1/SignPssRequest.js';
import type { SignPssResponse, SignPssResponse__Output } from './types/rsad/v1/SignPssResponse.js';
import type { SignRequest, SignRequest__Output } from './types/rsad/v1/SignRequest.js';
import type { SignResponse, SignResponse__Output } from './types/rsad/v1/SignResponse.js';
import type { StreamRequest, StreamRequest__Output } from './types/rsad/v1/StreamRequest.js';
import type { StreamResponse, StreamResponse__Output } from './types/rsad/v1/StreamResponse.js';
import type { TestFlagsRequest, TestFlagsRequest__Output } from './types/rsad/v1/TestFlagsRequest.js';
import type { TestFlagsResponse, TestFlagsResponse__Output } from './types/rsad/v1/TestFlagsResponse.js';
import type { UpdateKeyRequest, UpdateKeyRequest__Output } from './types/rsad/v1/UpdateKeyRequest.js';
import type { UpdateKeyResponse, UpdateKeyResponse__Output } from './types/rsad/v1/UpdateKeyResponse.js';
import type { UpRefRequest, UpRefRequest__Output } from './types/rsad/v1/UpRefRequest.js';
import type { UpRefResponse, UpRefResponse__Output } from './types/rsad/v1/UpRefResponse.js';
import type { VerifyAuditRequest, VerifyAuditRequest__Output } from './types/rsad/v1/VerifyAuditRequest.js';
import type { VerifyAuditResponse, VerifyAuditResponse__Output } from './types/rsad/v1/VerifyAuditResponse.js';
import type { VerifyPssRequest, VerifyPssRequest__Output } from './types/rsad/v1/VerifyPssRequest.js';
import type { VerifyPssResponse, VerifyPssResponse__Output } from './types/rsad/v1/VerifyPssResponse.js';
import type { VerifyRequest, VerifyRequest__Output } from './types/rsad/v1/VerifyRequest.js';
import type { VerifyResponse, VerifyResponse__Output } from './types/rsad/v1/VerifyResponse.js';
import type { WhoAmIRequest, WhoAmIRequest__Output } from './types/rsad/v1/WhoAmIRequest.js';
import type { WhoAmIResponse, WhoAmIResponse__Output } from './types/rsad/v1/WhoAmIResponse.js';

/** Each RPC's messages, as they are sent and as they are received. */
export interface Messages {
  WhoAmI: { request: [WhoAmIRequest, WhoAmIRequest__Output]; response: [WhoAmIResponse, WhoAmIResponse__Output] };
  CreatePrincipal: {
    request: [CreatePrincipalRequest, CreatePrincipalRequest__Output];
    response: [CreatePrincipalResponse, CreatePrincipalResponse__Output];
  };
  ListPrincipals: {
    request: [ListPrincipalsRequest, ListPrincipalsRequest__Output];
    response: [ListPrincipalsResponse, ListPrincipalsResponse__Output];
  };
  RevokePrincipal: {
    request: [RevokePrincipalRequest, RevokePrincipalRequest__Output];
    response: [RevokePrincipalResponse, RevokePrincipalResponse__Output];
  };
  ListAuditEvents: {
    request: [ListAuditEventsRequest, ListAuditEventsRequest__Output];
    response: [ListAuditEventsResponse, ListAuditEventsResponse__Output];
  };
  VerifyAudit: {
    request: [VerifyAuditRequest, VerifyAuditRequest__Output];
    response: [VerifyAuditResponse, VerifyAuditResponse__Output];
  };
  FindOrphans: {
    request: [FindOrphansRequest, FindOrphansRequest__Output];
    response: [FindOrphansResponse, FindOrphansResponse__Output];
  };
  Backup: { request: [BackupRequest, BackupRequest__Output]; response: [BackupResponse, BackupResponse__Output] };
  SignJwt: { request: [SignJwtRequest, SignJwtRequest__Output]; response: [SignJwtResponse, SignJwtResponse__Output] };
  CreateCsr: {
    request: [CreateCsrRequest, CreateCsrRequest__Output];
    response: [CreateCsrResponse, CreateCsrResponse__Output];
  };
  DecodeKey: {
    request: [DecodeKeyRequest, DecodeKeyRequest__Output];
    response: [DecodeKeyResponse, DecodeKeyResponse__Output];
  };
  EncodePublicKey: {
    request: [EncodePublicKeyRequest, EncodePublicKeyRequest__Output];
    response: [EncodePublicKeyResponse, EncodePublicKeyResponse__Output];
  };
  EncodePrivateKey: {
    request: [EncodePrivateKeyRequest, EncodePrivateKeyRequest__Output];
    response: [EncodePrivateKeyResponse, EncodePrivateKeyResponse__Output];
  };
  CopyPublicKey: {
    request: [CopyPublicKeyRequest, CopyPublicKeyRequest__Output];
    response: [CopyPublicKeyResponse, CopyPublicKeyResponse__Output];
  };
  CopyPrivateKey: {
    request: [CopyPrivateKeyRequest, CopyPrivateKeyRequest__Output];
    response: [CopyPrivateKeyResponse, CopyPrivateKeyResponse__Output];
  };
  CreateKey: {
    request: [CreateKeyRequest, CreateKeyRequest__Output];
    response: [CreateKeyResponse, CreateKeyResponse__Output];
  };
  ImportKey: {
    request: [ImportKeyRequest, ImportKeyRequest__Output];
    response: [ImportKeyResponse, ImportKeyResponse__Output];
  };
  AdoptKey: {
    request: [AdoptKeyRequest, AdoptKeyRequest__Output];
    response: [AdoptKeyResponse, AdoptKeyResponse__Output];
  };
  GetKey: { request: [GetKeyRequest, GetKeyRequest__Output]; response: [GetKeyResponse, GetKeyResponse__Output] };
  ListKeys: {
    request: [ListKeysRequest, ListKeysRequest__Output];
    response: [ListKeysResponse, ListKeysResponse__Output];
  };
  ListKeyVersions: {
    request: [ListKeyVersionsRequest, ListKeyVersionsRequest__Output];
    response: [ListKeyVersionsResponse, ListKeyVersionsResponse__Output];
  };
  UpdateKey: {
    request: [UpdateKeyRequest, UpdateKeyRequest__Output];
    response: [UpdateKeyResponse, UpdateKeyResponse__Output];
  };
  RotateKey: {
    request: [RotateKeyRequest, RotateKeyRequest__Output];
    response: [RotateKeyResponse, RotateKeyResponse__Output];
  };
  RetireKeyVersion: {
    request: [RetireKeyVersionRequest, RetireKeyVersionRequest__Output];
    response: [RetireKeyVersionResponse, RetireKeyVersionResponse__Output];
  };
  DisableKey: {
    request: [DisableKeyRequest, DisableKeyRequest__Output];
    response: [DisableKeyResponse, DisableKeyResponse__Output];
  };
  EnableKey: {
    request: [EnableKeyRequest, EnableKeyRequest__Output];
    response: [EnableKeyResponse, EnableKeyResponse__Output];
  };
  DeleteKey: {
    request: [DeleteKeyRequest, DeleteKeyRequest__Output];
    response: [DeleteKeyResponse, DeleteKeyResponse__Output];
  };
  RestoreKey: {
    request: [RestoreKeyRequest, RestoreKeyRequest__Output];
    response: [RestoreKeyResponse, RestoreKeyResponse__Output];
  };
  ListMethods: {
    request: [ListMethodsRequest, ListMethodsRequest__Output];
    response: [ListMethodsResponse, ListMethodsResponse__Output];
  };
  GetMethod: {
    request: [GetMethodRequest, GetMethodRequest__Output];
    response: [GetMethodResponse, GetMethodResponse__Output];
  };
  GetDefaults: {
    request: [GetDefaultsRequest, GetDefaultsRequest__Output];
    response: [GetDefaultsResponse, GetDefaultsResponse__Output];
  };
  SetDefaultMethod: {
    request: [SetDefaultMethodRequest, SetDefaultMethodRequest__Output];
    response: [SetDefaultMethodResponse, SetDefaultMethodResponse__Output];
  };
  ListEngines: {
    request: [ListEnginesRequest, ListEnginesRequest__Output];
    response: [ListEnginesResponse, ListEnginesResponse__Output];
  };
  GetEngine: {
    request: [GetEngineRequest, GetEngineRequest__Output];
    response: [GetEngineResponse, GetEngineResponse__Output];
  };
  InitEngine: {
    request: [InitEngineRequest, InitEngineRequest__Output];
    response: [InitEngineResponse, InitEngineResponse__Output];
  };
  ChangeEngineTable: {
    request: [ChangeEngineTableRequest, ChangeEngineTableRequest__Output];
    response: [ChangeEngineTableResponse, ChangeEngineTableResponse__Output];
  };
  Sign: { request: [SignRequest, SignRequest__Output]; response: [SignResponse, SignResponse__Output] };
  Verify: { request: [VerifyRequest, VerifyRequest__Output]; response: [VerifyResponse, VerifyResponse__Output] };
  SignPss: { request: [SignPssRequest, SignPssRequest__Output]; response: [SignPssResponse, SignPssResponse__Output] };
  VerifyPss: {
    request: [VerifyPssRequest, VerifyPssRequest__Output];
    response: [VerifyPssResponse, VerifyPssResponse__Output];
  };
  PublicEncrypt: {
    request: [PublicEncryptRequest, PublicEncryptRequest__Output];
    response: [PublicEncryptResponse, PublicEncryptResponse__Output];
  };
  PrivateDecrypt: {
    request: [PrivateDecryptRequest, PrivateDecryptRequest__Output];
    response: [PrivateDecryptResponse, PrivateDecryptResponse__Output];
  };
  PrivateEncrypt: {
    request: [PrivateEncryptRequest, PrivateEncryptRequest__Output];
    response: [PrivateEncryptResponse, PrivateEncryptResponse__Output];
  };
  PublicDecrypt: {
    request: [PublicDecryptRequest, PublicDecryptRequest__Output];
    response: [PublicDecryptResponse, PublicDecryptResponse__Output];
  };
  Batch: { request: [BatchRequest, BatchRequest__Output]; response: [BatchResponse, BatchResponse__Output] };
  Stream: { request: [StreamRequest, StreamRequest__Output]; response: [StreamResponse, StreamResponse__Output] };
  NewRsa: { request: [NewRsaRequest, NewRsaRequest__Output]; response: [NewRsaResponse, NewRsaResponse__Output] };
  UpRef: { request: [UpRefRequest, UpRefRequest__Output]; response: [UpRefResponse, UpRefResponse__Output] };
  Free: { request: [FreeRequest, FreeRequest__Output]; response: [FreeResponse, FreeResponse__Output] };
  RenewLeases: {
    request: [RenewLeasesRequest, RenewLeasesRequest__Output];
    response: [RenewLeasesResponse, RenewLeasesResponse__Output];
  };
  GenerateKey: {
    request: [GenerateKeyRequest, GenerateKeyRequest__Output];
    response: [GenerateKeyResponse, GenerateKeyResponse__Output];
  };
  CheckKey: {
    request: [CheckKeyRequest, CheckKeyRequest__Output];
    response: [CheckKeyResponse, CheckKeyResponse__Output];
  };
  GetSize: { request: [GetSizeRequest, GetSizeRequest__Output]; response: [GetSizeResponse, GetSizeResponse__Output] };
  GetPrimeCount: {
    request: [GetPrimeCountRequest, GetPrimeCountRequest__Output];
    response: [GetPrimeCountResponse, GetPrimeCountResponse__Output];
  };
  GetNumbers: {
    request: [GetNumbersRequest, GetNumbersRequest__Output];
    response: [GetNumbersResponse, GetNumbersResponse__Output];
  };
  GetFactors: {
    request: [GetFactorsRequest, GetFactorsRequest__Output];
    response: [GetFactorsResponse, GetFactorsResponse__Output];
  };
  GetExtraPrimes: {
    request: [GetExtraPrimesRequest, GetExtraPrimesRequest__Output];
    response: [GetExtraPrimesResponse, GetExtraPrimesResponse__Output];
  };
  SetNumbers: {
    request: [SetNumbersRequest, SetNumbersRequest__Output];
    response: [SetNumbersResponse, SetNumbersResponse__Output];
  };
  SetFactors: {
    request: [SetFactorsRequest, SetFactorsRequest__Output];
    response: [SetFactorsResponse, SetFactorsResponse__Output];
  };
  SetCrtParams: {
    request: [SetCrtParamsRequest, SetCrtParamsRequest__Output];
    response: [SetCrtParamsResponse, SetCrtParamsResponse__Output];
  };
  SetExtraPrimes: {
    request: [SetExtraPrimesRequest, SetExtraPrimesRequest__Output];
    response: [SetExtraPrimesResponse, SetExtraPrimesResponse__Output];
  };
  GetKeyMethod: {
    request: [GetKeyMethodRequest, GetKeyMethodRequest__Output];
    response: [GetKeyMethodResponse, GetKeyMethodResponse__Output];
  };
  SetKeyMethod: {
    request: [SetKeyMethodRequest, SetKeyMethodRequest__Output];
    response: [SetKeyMethodResponse, SetKeyMethodResponse__Output];
  };
  TestFlags: {
    request: [TestFlagsRequest, TestFlagsRequest__Output];
    response: [TestFlagsResponse, TestFlagsResponse__Output];
  };
  ChangeFlags: {
    request: [ChangeFlagsRequest, ChangeFlagsRequest__Output];
    response: [ChangeFlagsResponse, ChangeFlagsResponse__Output];
  };
  NewExIndex: {
    request: [NewExIndexRequest, NewExIndexRequest__Output];
    response: [NewExIndexResponse, NewExIndexResponse__Output];
  };
  GetExData: {
    request: [GetExDataRequest, GetExDataRequest__Output];
    response: [GetExDataResponse, GetExDataResponse__Output];
  };
  SetExData: {
    request: [SetExDataRequest, SetExDataRequest__Output];
    response: [SetExDataResponse, SetExDataResponse__Output];
  };
}

/** `safe` says that repeating the call does no harm. */
export const RPCS = {
  WhoAmI: { service: 'AdminService', kind: 'unary', safe: true, slow: false },
  CreatePrincipal: { service: 'AdminService', kind: 'unary', safe: false, slow: false },
  ListPrincipals: { service: 'AdminService', kind: 'unary', safe: true, slow: false },
  RevokePrincipal: { service: 'AdminService', kind: 'unary', safe: false, slow: false },
  ListAuditEvents: { service: 'AdminService', kind: 'unary', safe: true, slow: false },
  VerifyAudit: { service: 'AdminService', kind: 'unary', safe: true, slow: true },
  FindOrphans: { service: 'AdminService', kind: 'unary', safe: false, slow: true },
  Backup: { service: 'AdminService', kind: 'download', safe: false, slow: true },
  SignJwt: { service: 'DocumentService', kind: 'unary', safe: true, slow: false },
  CreateCsr: { service: 'DocumentService', kind: 'unary', safe: true, slow: false },
  DecodeKey: { service: 'EncodingService', kind: 'unary', safe: false, slow: true },
  EncodePublicKey: { service: 'EncodingService', kind: 'unary', safe: true, slow: false },
  EncodePrivateKey: { service: 'EncodingService', kind: 'unary', safe: true, slow: true },
  CopyPublicKey: { service: 'EncodingService', kind: 'unary', safe: false, slow: false },
  CopyPrivateKey: { service: 'EncodingService', kind: 'unary', safe: false, slow: false },
  CreateKey: { service: 'KeyService', kind: 'unary', safe: false, slow: true },
  ImportKey: { service: 'KeyService', kind: 'unary', safe: false, slow: true },
  AdoptKey: { service: 'KeyService', kind: 'unary', safe: false, slow: true },
  GetKey: { service: 'KeyService', kind: 'unary', safe: true, slow: false },
  ListKeys: { service: 'KeyService', kind: 'unary', safe: true, slow: false },
  ListKeyVersions: { service: 'KeyService', kind: 'unary', safe: true, slow: false },
  UpdateKey: { service: 'KeyService', kind: 'unary', safe: false, slow: false },
  RotateKey: { service: 'KeyService', kind: 'unary', safe: false, slow: true },
  RetireKeyVersion: { service: 'KeyService', kind: 'unary', safe: false, slow: false },
  DisableKey: { service: 'KeyService', kind: 'unary', safe: false, slow: false },
  EnableKey: { service: 'KeyService', kind: 'unary', safe: false, slow: false },
  DeleteKey: { service: 'KeyService', kind: 'unary', safe: false, slow: false },
  RestoreKey: { service: 'KeyService', kind: 'unary', safe: false, slow: false },
  ListMethods: { service: 'MethodService', kind: 'unary', safe: true, slow: false },
  GetMethod: { service: 'MethodService', kind: 'unary', safe: true, slow: false },
  GetDefaults: { service: 'MethodService', kind: 'unary', safe: true, slow: false },
  SetDefaultMethod: { service: 'MethodService', kind: 'unary', safe: false, slow: false },
  ListEngines: { service: 'MethodService', kind: 'unary', safe: true, slow: false },
  GetEngine: { service: 'MethodService', kind: 'unary', safe: true, slow: false },
  InitEngine: { service: 'MethodService', kind: 'unary', safe: true, slow: false },
  ChangeEngineTable: { service: 'MethodService', kind: 'unary', safe: false, slow: false },
  Sign: { service: 'OperationService', kind: 'unary', safe: true, slow: false },
  Verify: { service: 'OperationService', kind: 'unary', safe: true, slow: false },
  SignPss: { service: 'OperationService', kind: 'unary', safe: true, slow: false },
  VerifyPss: { service: 'OperationService', kind: 'unary', safe: true, slow: false },
  PublicEncrypt: { service: 'OperationService', kind: 'unary', safe: true, slow: false },
  PrivateDecrypt: { service: 'OperationService', kind: 'unary', safe: true, slow: false },
  PrivateEncrypt: { service: 'OperationService', kind: 'unary', safe: true, slow: false },
  PublicDecrypt: { service: 'OperationService', kind: 'unary', safe: true, slow: false },
  Batch: { service: 'OperationService', kind: 'unary', safe: true, slow: false },
  Stream: { service: 'OperationService', kind: 'duplex', safe: false, slow: false },
  NewRsa: { service: 'RsaService', kind: 'unary', safe: false, slow: false },
  UpRef: { service: 'RsaService', kind: 'unary', safe: false, slow: false },
  Free: { service: 'RsaService', kind: 'unary', safe: false, slow: false },
  RenewLeases: { service: 'RsaService', kind: 'unary', safe: true, slow: false },
  GenerateKey: { service: 'RsaService', kind: 'download', safe: false, slow: true },
  CheckKey: { service: 'RsaService', kind: 'unary', safe: true, slow: true },
  GetSize: { service: 'RsaService', kind: 'unary', safe: true, slow: false },
  GetPrimeCount: { service: 'RsaService', kind: 'unary', safe: true, slow: false },
  GetNumbers: { service: 'RsaService', kind: 'unary', safe: true, slow: false },
  GetFactors: { service: 'RsaService', kind: 'unary', safe: true, slow: false },
  GetExtraPrimes: { service: 'RsaService', kind: 'unary', safe: true, slow: false },
  SetNumbers: { service: 'RsaService', kind: 'unary', safe: false, slow: false },
  SetFactors: { service: 'RsaService', kind: 'unary', safe: false, slow: false },
  SetCrtParams: { service: 'RsaService', kind: 'unary', safe: false, slow: false },
  SetExtraPrimes: { service: 'RsaService', kind: 'unary', safe: false, slow: false },
  GetKeyMethod: { service: 'RsaService', kind: 'unary', safe: true, slow: false },
  SetKeyMethod: { service: 'RsaService', kind: 'unary', safe: false, slow: false },
  TestFlags: { service: 'RsaService', kind: 'unary', safe: true, slow: false },
  ChangeFlags: { service: 'RsaService', kind: 'unary', safe: false, slow: false },
  NewExIndex: { service: 'RsaService', kind: 'unary', safe: false, slow: false },
  GetExData: { service: 'RsaService', kind: 'unary', safe: true, slow: false },
  SetExData: { service: 'RsaService', kind: 'unary', safe: false, slow: false },
} as const;
