// The part of pkcs11js that is used. It is optional, so the build cannot count on its own types being there.
import { createRequire } from 'node:module';

export type Handle = Buffer;
export type Template = { type: number; value?: number | boolean | string | Buffer }[];

export interface Mechanism {
  mechanism: number;
  parameter?: object;
}

type Init = (session: Handle, mechanism: Mechanism, key: Handle) => void;
type Run = (session: Handle, input: Buffer, output: Buffer) => Buffer;

export interface Cryptoki {
  load(path: string): void;
  C_Initialize(options: { flags: number }): void;
  C_Finalize(): void;
  C_GetSlotList(tokenPresent: boolean): Handle[];
  C_GetTokenInfo(slot: Handle): {
    label: string;
    flags: number;
    serialNumber: string;
    manufacturerID: string;
    model: string;
  };
  C_GetMechanismList(slot: Handle): number[];
  C_OpenSession(slot: Handle, flags: number): Handle;
  C_CloseSession(session: Handle): void;
  C_GetSessionInfo(session: Handle): { state: number };
  C_Login(session: Handle, userType: number, pin: string): void;
  C_CreateObject(session: Handle, template: Template): Handle;
  C_DestroyObject(session: Handle, object: Handle): void;
  C_FindObjectsInit(session: Handle, template: Template): void;
  C_FindObjects(session: Handle, most: number): Handle[];
  C_FindObjectsFinal(session: Handle): void;
  C_GetAttributeValue(session: Handle, object: Handle, template: Template): { value: Buffer }[];
  C_GenerateKey(session: Handle, mechanism: Mechanism, template: Template): Handle;
  C_GenerateKeyPair(
    session: Handle,
    mechanism: Mechanism,
    publicKey: Template,
    privateKey: Template,
  ): Record<'publicKey' | 'privateKey', Handle>;
  C_UnwrapKey(session: Handle, mechanism: Mechanism, key: Handle, wrapped: Buffer, template: Template): Handle;
  C_SignInit: Init;
  C_Sign: Run;
  C_EncryptInit: Init;
  C_Encrypt: Run;
  C_DecryptInit: Init;
  C_Decrypt: Run;
}

// Attributes, classes, key types and mechanisms from PKCS #11 3.0, and pkcs11js's numbers for kinds of parameter.
export const CK = {
  CLASS: 0x0,
  TOKEN: 0x1,
  PRIVATE: 0x2,
  LABEL: 0x3,
  KEY_TYPE: 0x100,
  ID: 0x102,
  SENSITIVE: 0x103,
  ENCRYPT: 0x104,
  DECRYPT: 0x105,
  WRAP: 0x106,
  UNWRAP: 0x107,
  SIGN: 0x108,
  VERIFY: 0x10a,
  MODULUS: 0x120,
  MODULUS_BITS: 0x121,
  PUBLIC_EXPONENT: 0x122,
  PRIVATE_EXPONENT: 0x123,
  PRIME_1: 0x124,
  PRIME_2: 0x125,
  EXPONENT_1: 0x126,
  EXPONENT_2: 0x127,
  COEFFICIENT: 0x128,
  VALUE_LEN: 0x161,
  EXTRACTABLE: 0x162,
  ALWAYS_AUTHENTICATE: 0x202,
} as const;
export const CKO = { PUBLIC_KEY: 2, PRIVATE_KEY: 3, SECRET_KEY: 4 } as const;
export const CKK = { RSA: 0x0, AES: 0x1f } as const;
export const CKM = {
  RSA_KEY_PAIR_GEN: 0x0,
  RSA_PKCS: 0x1,
  RSA_X_509: 0x3,
  RSA_PKCS_OAEP: 0x9,
  RSA_PKCS_PSS: 0xd,
  AES_KEY_GEN: 0x1080,
  AES_CBC: 0x1082,
  AES_CBC_PAD: 0x1085,
  AES_KEY_WRAP_PAD: 0x210a,
  AES_KEY_WRAP_KWP: 0x210b,
} as const;
export const CKZ_DATA_SPECIFIED = 1;
export const PARAMETERS = { RSA_OAEP: 4, RSA_PSS: 5 } as const;

export const INSTALL_HINT = 'run "npm install pkcs11js" beside rsad (it needs a C++ compiler)';

const require = createRequire(import.meta.url);

export function hasPkcs11js(): boolean {
  try {
    return Boolean(require.resolve('pkcs11js'));
  } catch {
    return false;
  }
}

/** Why pkcs11js cannot be used, and what to do about it. Null if it can. */
export function pkcs11jsProblem(): string | null {
  if (!hasPkcs11js()) return `is not installed; ${INSTALL_HINT}`;
  try {
    require('pkcs11js');
    return null;
  } catch (error) {
    const cause =
      (error as NodeJS.ErrnoException).code === 'MODULE_NOT_FOUND'
        ? 'was installed without its native part (pkcs11.node), as happens when install scripts are blocked'
        : 'has a native part (pkcs11.node) that does not load on this machine';
    return `${cause}; allow its install script in your package manager, and run "npm rebuild pkcs11js --ignore-scripts=false" where rsad is installed (it needs a C++ compiler)`;
  }
}

/** Kept for good: pkcs11js unloads a module when its object is collected, whatever sessions are open. */
const modules = new Map<string, Cryptoki>();

export function loadModule(path: string): Cryptoki {
  let module = modules.get(path);
  if (!module) {
    module = new (require('pkcs11js').PKCS11)() as Cryptoki;
    module.load(path);
    modules.set(path, module);
  }
  return module;
}

/** The CKR_* name of an error that came from the module. */
export function returnValueOf(error: unknown): string | undefined {
  return error instanceof Error ? /^CKR_\w+/.exec(error.message)?.[0] : undefined;
}

export function template(attributes: Partial<Record<keyof typeof CK, Template[number]['value']>>): Template {
  return Object.entries(attributes).flatMap(([name, value]) =>
    value === undefined ? [] : { type: CK[name as keyof typeof CK], value },
  );
}
