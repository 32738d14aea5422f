// Written by `npm run generate`. Do not edit.

import type * as messages from './messages.js';

/** Each RPC's messages, as they are sent and as they are received. */
export interface Messages {
  WhoAmI: {
    request: [messages.WhoAmIRequest, messages.WhoAmIRequest__Output];
    response: [messages.WhoAmIResponse, messages.WhoAmIResponse__Output];
  };
  CreatePrincipal: {
    request: [messages.CreatePrincipalRequest, messages.CreatePrincipalRequest__Output];
    response: [messages.CreatePrincipalResponse, messages.CreatePrincipalResponse__Output];
  };
  CreateWorkloadPrincipal: {
    request: [messages.CreateWorkloadPrincipalRequest, messages.CreateWorkloadPrincipalRequest__Output];
    response: [messages.CreateWorkloadPrincipalResponse, messages.CreateWorkloadPrincipalResponse__Output];
  };
  ListPrincipals: {
    request: [messages.ListPrincipalsRequest, messages.ListPrincipalsRequest__Output];
    response: [messages.ListPrincipalsResponse, messages.ListPrincipalsResponse__Output];
  };
  RevokePrincipal: {
    request: [messages.RevokePrincipalRequest, messages.RevokePrincipalRequest__Output];
    response: [messages.RevokePrincipalResponse, messages.RevokePrincipalResponse__Output];
  };
  CreateIssuer: {
    request: [messages.CreateIssuerRequest, messages.CreateIssuerRequest__Output];
    response: [messages.CreateIssuerResponse, messages.CreateIssuerResponse__Output];
  };
  UpdateIssuer: {
    request: [messages.UpdateIssuerRequest, messages.UpdateIssuerRequest__Output];
    response: [messages.UpdateIssuerResponse, messages.UpdateIssuerResponse__Output];
  };
  ListIssuers: {
    request: [messages.ListIssuersRequest, messages.ListIssuersRequest__Output];
    response: [messages.ListIssuersResponse, messages.ListIssuersResponse__Output];
  };
  DeleteIssuer: {
    request: [messages.DeleteIssuerRequest, messages.DeleteIssuerRequest__Output];
    response: [messages.DeleteIssuerResponse, messages.DeleteIssuerResponse__Output];
  };
  ListAuditEvents: {
    request: [messages.ListAuditEventsRequest, messages.ListAuditEventsRequest__Output];
    response: [messages.ListAuditEventsResponse, messages.ListAuditEventsResponse__Output];
  };
  VerifyAudit: {
    request: [messages.VerifyAuditRequest, messages.VerifyAuditRequest__Output];
    response: [messages.VerifyAuditResponse, messages.VerifyAuditResponse__Output];
  };
  FindOrphans: {
    request: [messages.FindOrphansRequest, messages.FindOrphansRequest__Output];
    response: [messages.FindOrphansResponse, messages.FindOrphansResponse__Output];
  };
  Backup: {
    request: [messages.BackupRequest, messages.BackupRequest__Output];
    response: [messages.BackupResponse, messages.BackupResponse__Output];
  };
  GetDataKey: {
    request: [messages.GetDataKeyRequest, messages.GetDataKeyRequest__Output];
    response: [messages.GetDataKeyResponse, messages.GetDataKeyResponse__Output];
  };
  RotateDataKey: {
    request: [messages.RotateDataKeyRequest, messages.RotateDataKeyRequest__Output];
    response: [messages.RotateDataKeyResponse, messages.RotateDataKeyResponse__Output];
  };
  SignJwt: {
    request: [messages.SignJwtRequest, messages.SignJwtRequest__Output];
    response: [messages.SignJwtResponse, messages.SignJwtResponse__Output];
  };
  CreateCsr: {
    request: [messages.CreateCsrRequest, messages.CreateCsrRequest__Output];
    response: [messages.CreateCsrResponse, messages.CreateCsrResponse__Output];
  };
  SelfSign: {
    request: [messages.SelfSignRequest, messages.SelfSignRequest__Output];
    response: [messages.SelfSignResponse, messages.SelfSignResponse__Output];
  };
  DecodeKey: {
    request: [messages.DecodeKeyRequest, messages.DecodeKeyRequest__Output];
    response: [messages.DecodeKeyResponse, messages.DecodeKeyResponse__Output];
  };
  EncodePublicKey: {
    request: [messages.EncodePublicKeyRequest, messages.EncodePublicKeyRequest__Output];
    response: [messages.EncodePublicKeyResponse, messages.EncodePublicKeyResponse__Output];
  };
  EncodePrivateKey: {
    request: [messages.EncodePrivateKeyRequest, messages.EncodePrivateKeyRequest__Output];
    response: [messages.EncodePrivateKeyResponse, messages.EncodePrivateKeyResponse__Output];
  };
  CopyPublicKey: {
    request: [messages.CopyPublicKeyRequest, messages.CopyPublicKeyRequest__Output];
    response: [messages.CopyPublicKeyResponse, messages.CopyPublicKeyResponse__Output];
  };
  CopyPrivateKey: {
    request: [messages.CopyPrivateKeyRequest, messages.CopyPrivateKeyRequest__Output];
    response: [messages.CopyPrivateKeyResponse, messages.CopyPrivateKeyResponse__Output];
  };
  CreateKey: {
    request: [messages.CreateKeyRequest, messages.CreateKeyRequest__Output];
    response: [messages.CreateKeyResponse, messages.CreateKeyResponse__Output];
  };
  ImportKey: {
    request: [messages.ImportKeyRequest, messages.ImportKeyRequest__Output];
    response: [messages.ImportKeyResponse, messages.ImportKeyResponse__Output];
  };
  AdoptKey: {
    request: [messages.AdoptKeyRequest, messages.AdoptKeyRequest__Output];
    response: [messages.AdoptKeyResponse, messages.AdoptKeyResponse__Output];
  };
  GetKey: {
    request: [messages.GetKeyRequest, messages.GetKeyRequest__Output];
    response: [messages.GetKeyResponse, messages.GetKeyResponse__Output];
  };
  ListKeys: {
    request: [messages.ListKeysRequest, messages.ListKeysRequest__Output];
    response: [messages.ListKeysResponse, messages.ListKeysResponse__Output];
  };
  ListKeyVersions: {
    request: [messages.ListKeyVersionsRequest, messages.ListKeyVersionsRequest__Output];
    response: [messages.ListKeyVersionsResponse, messages.ListKeyVersionsResponse__Output];
  };
  UpdateKey: {
    request: [messages.UpdateKeyRequest, messages.UpdateKeyRequest__Output];
    response: [messages.UpdateKeyResponse, messages.UpdateKeyResponse__Output];
  };
  RotateKey: {
    request: [messages.RotateKeyRequest, messages.RotateKeyRequest__Output];
    response: [messages.RotateKeyResponse, messages.RotateKeyResponse__Output];
  };
  ImportKeyVersion: {
    request: [messages.ImportKeyVersionRequest, messages.ImportKeyVersionRequest__Output];
    response: [messages.ImportKeyVersionResponse, messages.ImportKeyVersionResponse__Output];
  };
  GetWrappingKey: {
    request: [messages.GetWrappingKeyRequest, messages.GetWrappingKeyRequest__Output];
    response: [messages.GetWrappingKeyResponse, messages.GetWrappingKeyResponse__Output];
  };
  SetCertificateChain: {
    request: [messages.SetCertificateChainRequest, messages.SetCertificateChainRequest__Output];
    response: [messages.SetCertificateChainResponse, messages.SetCertificateChainResponse__Output];
  };
  GetCertificateChain: {
    request: [messages.GetCertificateChainRequest, messages.GetCertificateChainRequest__Output];
    response: [messages.GetCertificateChainResponse, messages.GetCertificateChainResponse__Output];
  };
  GetServerPolicy: {
    request: [messages.GetServerPolicyRequest, messages.GetServerPolicyRequest__Output];
    response: [messages.GetServerPolicyResponse, messages.GetServerPolicyResponse__Output];
  };
  RetireKeyVersion: {
    request: [messages.RetireKeyVersionRequest, messages.RetireKeyVersionRequest__Output];
    response: [messages.RetireKeyVersionResponse, messages.RetireKeyVersionResponse__Output];
  };
  DisableKey: {
    request: [messages.DisableKeyRequest, messages.DisableKeyRequest__Output];
    response: [messages.DisableKeyResponse, messages.DisableKeyResponse__Output];
  };
  EnableKey: {
    request: [messages.EnableKeyRequest, messages.EnableKeyRequest__Output];
    response: [messages.EnableKeyResponse, messages.EnableKeyResponse__Output];
  };
  DeleteKey: {
    request: [messages.DeleteKeyRequest, messages.DeleteKeyRequest__Output];
    response: [messages.DeleteKeyResponse, messages.DeleteKeyResponse__Output];
  };
  RestoreKey: {
    request: [messages.RestoreKeyRequest, messages.RestoreKeyRequest__Output];
    response: [messages.RestoreKeyResponse, messages.RestoreKeyResponse__Output];
  };
  ListMethods: {
    request: [messages.ListMethodsRequest, messages.ListMethodsRequest__Output];
    response: [messages.ListMethodsResponse, messages.ListMethodsResponse__Output];
  };
  GetMethod: {
    request: [messages.GetMethodRequest, messages.GetMethodRequest__Output];
    response: [messages.GetMethodResponse, messages.GetMethodResponse__Output];
  };
  GetDefaults: {
    request: [messages.GetDefaultsRequest, messages.GetDefaultsRequest__Output];
    response: [messages.GetDefaultsResponse, messages.GetDefaultsResponse__Output];
  };
  SetDefaultMethod: {
    request: [messages.SetDefaultMethodRequest, messages.SetDefaultMethodRequest__Output];
    response: [messages.SetDefaultMethodResponse, messages.SetDefaultMethodResponse__Output];
  };
  ListEngines: {
    request: [messages.ListEnginesRequest, messages.ListEnginesRequest__Output];
    response: [messages.ListEnginesResponse, messages.ListEnginesResponse__Output];
  };
  GetEngine: {
    request: [messages.GetEngineRequest, messages.GetEngineRequest__Output];
    response: [messages.GetEngineResponse, messages.GetEngineResponse__Output];
  };
  InitEngine: {
    request: [messages.InitEngineRequest, messages.InitEngineRequest__Output];
    response: [messages.InitEngineResponse, messages.InitEngineResponse__Output];
  };
  ChangeEngineTable: {
    request: [messages.ChangeEngineTableRequest, messages.ChangeEngineTableRequest__Output];
    response: [messages.ChangeEngineTableResponse, messages.ChangeEngineTableResponse__Output];
  };
  Sign: {
    request: [messages.SignRequest, messages.SignRequest__Output];
    response: [messages.SignResponse, messages.SignResponse__Output];
  };
  Verify: {
    request: [messages.VerifyRequest, messages.VerifyRequest__Output];
    response: [messages.VerifyResponse, messages.VerifyResponse__Output];
  };
  SignPss: {
    request: [messages.SignPssRequest, messages.SignPssRequest__Output];
    response: [messages.SignPssResponse, messages.SignPssResponse__Output];
  };
  VerifyPss: {
    request: [messages.VerifyPssRequest, messages.VerifyPssRequest__Output];
    response: [messages.VerifyPssResponse, messages.VerifyPssResponse__Output];
  };
  PublicEncrypt: {
    request: [messages.PublicEncryptRequest, messages.PublicEncryptRequest__Output];
    response: [messages.PublicEncryptResponse, messages.PublicEncryptResponse__Output];
  };
  PrivateDecrypt: {
    request: [messages.PrivateDecryptRequest, messages.PrivateDecryptRequest__Output];
    response: [messages.PrivateDecryptResponse, messages.PrivateDecryptResponse__Output];
  };
  PrivateEncrypt: {
    request: [messages.PrivateEncryptRequest, messages.PrivateEncryptRequest__Output];
    response: [messages.PrivateEncryptResponse, messages.PrivateEncryptResponse__Output];
  };
  PublicDecrypt: {
    request: [messages.PublicDecryptRequest, messages.PublicDecryptRequest__Output];
    response: [messages.PublicDecryptResponse, messages.PublicDecryptResponse__Output];
  };
  Batch: {
    request: [messages.BatchRequest, messages.BatchRequest__Output];
    response: [messages.BatchResponse, messages.BatchResponse__Output];
  };
  Stream: {
    request: [messages.StreamRequest, messages.StreamRequest__Output];
    response: [messages.StreamResponse, messages.StreamResponse__Output];
  };
  NewRsa: {
    request: [messages.NewRsaRequest, messages.NewRsaRequest__Output];
    response: [messages.NewRsaResponse, messages.NewRsaResponse__Output];
  };
  UpRef: {
    request: [messages.UpRefRequest, messages.UpRefRequest__Output];
    response: [messages.UpRefResponse, messages.UpRefResponse__Output];
  };
  Free: {
    request: [messages.FreeRequest, messages.FreeRequest__Output];
    response: [messages.FreeResponse, messages.FreeResponse__Output];
  };
  RenewLeases: {
    request: [messages.RenewLeasesRequest, messages.RenewLeasesRequest__Output];
    response: [messages.RenewLeasesResponse, messages.RenewLeasesResponse__Output];
  };
  GenerateKey: {
    request: [messages.GenerateKeyRequest, messages.GenerateKeyRequest__Output];
    response: [messages.GenerateKeyResponse, messages.GenerateKeyResponse__Output];
  };
  CheckKey: {
    request: [messages.CheckKeyRequest, messages.CheckKeyRequest__Output];
    response: [messages.CheckKeyResponse, messages.CheckKeyResponse__Output];
  };
  GetSize: {
    request: [messages.GetSizeRequest, messages.GetSizeRequest__Output];
    response: [messages.GetSizeResponse, messages.GetSizeResponse__Output];
  };
  GetPrimeCount: {
    request: [messages.GetPrimeCountRequest, messages.GetPrimeCountRequest__Output];
    response: [messages.GetPrimeCountResponse, messages.GetPrimeCountResponse__Output];
  };
  GetNumbers: {
    request: [messages.GetNumbersRequest, messages.GetNumbersRequest__Output];
    response: [messages.GetNumbersResponse, messages.GetNumbersResponse__Output];
  };
  GetFactors: {
    request: [messages.GetFactorsRequest, messages.GetFactorsRequest__Output];
    response: [messages.GetFactorsResponse, messages.GetFactorsResponse__Output];
  };
  GetExtraPrimes: {
    request: [messages.GetExtraPrimesRequest, messages.GetExtraPrimesRequest__Output];
    response: [messages.GetExtraPrimesResponse, messages.GetExtraPrimesResponse__Output];
  };
  SetNumbers: {
    request: [messages.SetNumbersRequest, messages.SetNumbersRequest__Output];
    response: [messages.SetNumbersResponse, messages.SetNumbersResponse__Output];
  };
  SetFactors: {
    request: [messages.SetFactorsRequest, messages.SetFactorsRequest__Output];
    response: [messages.SetFactorsResponse, messages.SetFactorsResponse__Output];
  };
  SetCrtParams: {
    request: [messages.SetCrtParamsRequest, messages.SetCrtParamsRequest__Output];
    response: [messages.SetCrtParamsResponse, messages.SetCrtParamsResponse__Output];
  };
  SetExtraPrimes: {
    request: [messages.SetExtraPrimesRequest, messages.SetExtraPrimesRequest__Output];
    response: [messages.SetExtraPrimesResponse, messages.SetExtraPrimesResponse__Output];
  };
  GetKeyMethod: {
    request: [messages.GetKeyMethodRequest, messages.GetKeyMethodRequest__Output];
    response: [messages.GetKeyMethodResponse, messages.GetKeyMethodResponse__Output];
  };
  SetKeyMethod: {
    request: [messages.SetKeyMethodRequest, messages.SetKeyMethodRequest__Output];
    response: [messages.SetKeyMethodResponse, messages.SetKeyMethodResponse__Output];
  };
  TestFlags: {
    request: [messages.TestFlagsRequest, messages.TestFlagsRequest__Output];
    response: [messages.TestFlagsResponse, messages.TestFlagsResponse__Output];
  };
  ChangeFlags: {
    request: [messages.ChangeFlagsRequest, messages.ChangeFlagsRequest__Output];
    response: [messages.ChangeFlagsResponse, messages.ChangeFlagsResponse__Output];
  };
  NewExIndex: {
    request: [messages.NewExIndexRequest, messages.NewExIndexRequest__Output];
    response: [messages.NewExIndexResponse, messages.NewExIndexResponse__Output];
  };
  GetExData: {
    request: [messages.GetExDataRequest, messages.GetExDataRequest__Output];
    response: [messages.GetExDataResponse, messages.GetExDataResponse__Output];
  };
  SetExData: {
    request: [messages.SetExDataRequest, messages.SetExDataRequest__Output];
    response: [messages.SetExDataResponse, messages.SetExDataResponse__Output];
  };
}

/** `safe` says that repeating the call does no harm. */
export const RPCS = {
  WhoAmI: { service: 'AdminService', kind: 'unary', safe: true, slow: false },
  CreatePrincipal: { service: 'AdminService', kind: 'unary', safe: false, slow: false },
  CreateWorkloadPrincipal: { service: 'AdminService', kind: 'unary', safe: false, slow: false },
  ListPrincipals: { service: 'AdminService', kind: 'unary', safe: true, slow: false },
  RevokePrincipal: { service: 'AdminService', kind: 'unary', safe: false, slow: false },
  CreateIssuer: { service: 'AdminService', kind: 'unary', safe: false, slow: false },
  UpdateIssuer: { service: 'AdminService', kind: 'unary', safe: false, slow: false },
  ListIssuers: { service: 'AdminService', kind: 'unary', safe: true, slow: false },
  DeleteIssuer: { service: 'AdminService', kind: 'unary', safe: false, slow: false },
  ListAuditEvents: { service: 'AdminService', kind: 'unary', safe: true, slow: false },
  VerifyAudit: { service: 'AdminService', kind: 'unary', safe: true, slow: true },
  FindOrphans: { service: 'AdminService', kind: 'unary', safe: false, slow: true },
  Backup: { service: 'AdminService', kind: 'download', safe: false, slow: true },
  GetDataKey: { service: 'AdminService', kind: 'unary', safe: true, slow: false },
  RotateDataKey: { service: 'AdminService', kind: 'unary', safe: false, slow: true },
  SignJwt: { service: 'DocumentService', kind: 'unary', safe: true, slow: false },
  CreateCsr: { service: 'DocumentService', kind: 'unary', safe: true, slow: false },
  SelfSign: { service: 'DocumentService', kind: 'unary', safe: true, slow: false },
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
  ImportKeyVersion: { service: 'KeyService', kind: 'unary', safe: false, slow: true },
  GetWrappingKey: { service: 'KeyService', kind: 'unary', safe: true, slow: true },
  SetCertificateChain: { service: 'KeyService', kind: 'unary', safe: false, slow: false },
  GetCertificateChain: { service: 'KeyService', kind: 'unary', safe: true, slow: false },
  GetServerPolicy: { service: 'KeyService', kind: 'unary', safe: true, slow: false },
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
