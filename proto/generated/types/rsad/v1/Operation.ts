// Original file: proto/rsad/v1/operation_service.proto

import type { SignRequest as _rsad_v1_SignRequest, SignRequest__Output as _rsad_v1_SignRequest__Output } from './SignRequest.js';
import type { VerifyRequest as _rsad_v1_VerifyRequest, VerifyRequest__Output as _rsad_v1_VerifyRequest__Output } from './VerifyRequest.js';
import type { SignPssRequest as _rsad_v1_SignPssRequest, SignPssRequest__Output as _rsad_v1_SignPssRequest__Output } from './SignPssRequest.js';
import type { VerifyPssRequest as _rsad_v1_VerifyPssRequest, VerifyPssRequest__Output as _rsad_v1_VerifyPssRequest__Output } from './VerifyPssRequest.js';
import type { PublicEncryptRequest as _rsad_v1_PublicEncryptRequest, PublicEncryptRequest__Output as _rsad_v1_PublicEncryptRequest__Output } from './PublicEncryptRequest.js';
import type { PrivateDecryptRequest as _rsad_v1_PrivateDecryptRequest, PrivateDecryptRequest__Output as _rsad_v1_PrivateDecryptRequest__Output } from './PrivateDecryptRequest.js';
import type { PrivateEncryptRequest as _rsad_v1_PrivateEncryptRequest, PrivateEncryptRequest__Output as _rsad_v1_PrivateEncryptRequest__Output } from './PrivateEncryptRequest.js';
import type { PublicDecryptRequest as _rsad_v1_PublicDecryptRequest, PublicDecryptRequest__Output as _rsad_v1_PublicDecryptRequest__Output } from './PublicDecryptRequest.js';
import type { SignJwtRequest as _rsad_v1_SignJwtRequest, SignJwtRequest__Output as _rsad_v1_SignJwtRequest__Output } from './SignJwtRequest.js';

export interface Operation {
  'id'?: (number);
  'timeoutMs'?: (number);
  'sign'?: (_rsad_v1_SignRequest | null);
  'verify'?: (_rsad_v1_VerifyRequest | null);
  'signPss'?: (_rsad_v1_SignPssRequest | null);
  'verifyPss'?: (_rsad_v1_VerifyPssRequest | null);
  'publicEncrypt'?: (_rsad_v1_PublicEncryptRequest | null);
  'privateDecrypt'?: (_rsad_v1_PrivateDecryptRequest | null);
  'privateEncrypt'?: (_rsad_v1_PrivateEncryptRequest | null);
  'publicDecrypt'?: (_rsad_v1_PublicDecryptRequest | null);
  'signJwt'?: (_rsad_v1_SignJwtRequest | null);
  'kind'?: "sign"|"verify"|"signPss"|"verifyPss"|"publicEncrypt"|"privateDecrypt"|"privateEncrypt"|"publicDecrypt"|"signJwt";
}

export interface Operation__Output {
  'id': (number);
  'timeoutMs': (number);
  'sign'?: (_rsad_v1_SignRequest__Output | null);
  'verify'?: (_rsad_v1_VerifyRequest__Output | null);
  'signPss'?: (_rsad_v1_SignPssRequest__Output | null);
  'verifyPss'?: (_rsad_v1_VerifyPssRequest__Output | null);
  'publicEncrypt'?: (_rsad_v1_PublicEncryptRequest__Output | null);
  'privateDecrypt'?: (_rsad_v1_PrivateDecryptRequest__Output | null);
  'privateEncrypt'?: (_rsad_v1_PrivateEncryptRequest__Output | null);
  'publicDecrypt'?: (_rsad_v1_PublicDecryptRequest__Output | null);
  'signJwt'?: (_rsad_v1_SignJwtRequest__Output | null);
  'kind'?: "sign"|"verify"|"signPss"|"verifyPss"|"publicEncrypt"|"privateDecrypt"|"privateEncrypt"|"publicDecrypt"|"signJwt";
}
