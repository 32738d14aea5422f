// Original file: proto/rsad/v1/encoding_service.proto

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
  | 10

export type Encoding__Output = typeof Encoding[keyof typeof Encoding]
