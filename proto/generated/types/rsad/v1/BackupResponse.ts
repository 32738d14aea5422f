// Original file: proto/rsad/v1/admin_service.proto


export interface BackupResponse {
  'data'?: (Buffer | Uint8Array | string);
  'externalKeys'?: (string)[];
}

export interface BackupResponse__Output {
  'data': (Buffer);
  'externalKeys': (string)[];
}
