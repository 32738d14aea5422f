import type { RpcName } from '../../proto/index.js';
import type { Action } from './grants.js';
import type { Principal } from './principal.js';

/**
 * What an RPC needs, beyond a principal:
 * - an action, or 'any' grant, on the name of the request's key. A scratch key has no name, and only its creator finds it.
 * - 'admin': the admin grant.
 * - 'own': nothing, as it touches only what is the caller's or what the server has loaded.
 * - 'operation': whatever each operation in it needs, which the executor checks.
 */
export type Rule = Action | 'any' | 'admin' | 'own' | 'operation';

export const RULES: Record<RpcName, Rule> = {
  Sign: 'operation',
  Verify: 'operation',
  SignPss: 'operation',
  VerifyPss: 'operation',
  PublicEncrypt: 'operation',
  PrivateDecrypt: 'operation',
  PrivateEncrypt: 'operation',
  PublicDecrypt: 'operation',
  Batch: 'operation',
  Stream: 'operation',
  SignJwt: 'operation',
  CreateCsr: 'operation',
  SelfSign: 'operation',

  NewRsa: 'own',
  RenewLeases: 'own',
  NewExIndex: 'own',
  UpRef: 'any',
  Free: 'any',
  GetSize: 'any',
  GetPrimeCount: 'any',
  GetNumbers: 'any',
  GetKeyMethod: 'any',
  TestFlags: 'any',
  CheckKey: 'read',
  GetExData: 'read',
  GetFactors: 'export',
  GetExtraPrimes: 'export',
  GenerateKey: 'manage',
  SetNumbers: 'manage',
  SetFactors: 'manage',
  SetCrtParams: 'manage',
  SetExtraPrimes: 'manage',
  SetKeyMethod: 'manage',
  ChangeFlags: 'manage',
  SetExData: 'manage',

  DecodeKey: 'own',
  EncodePublicKey: 'any',
  CopyPublicKey: 'any',
  EncodePrivateKey: 'export',
  CopyPrivateKey: 'export',

  ListMethods: 'own',
  GetMethod: 'own',
  GetDefaults: 'own',
  ListEngines: 'own',
  GetEngine: 'own',
  InitEngine: 'own',
  SetDefaultMethod: 'admin',
  ChangeEngineTable: 'admin',

  CreateKey: 'create',
  ImportKey: 'create',
  // The device may hold keys that are not rsad's to hand out.
  AdoptKey: 'admin',
  GetKey: 'any',
  ListKeys: 'own',
  ListKeyVersions: 'any',
  UpdateKey: 'manage',
  RotateKey: 'rotate',
  // Whoever chooses a version's numbers can sign and decrypt with them, so `rotate` is not enough.
  ImportKeyVersion: 'import',
  // Its handler asks for some grant to import.
  GetWrappingKey: 'own',
  SetCertificateChain: 'manage',
  GetCertificateChain: 'any',
  GetServerPolicy: 'own',
  RetireKeyVersion: 'manage',
  DisableKey: 'manage',
  EnableKey: 'manage',
  DeleteKey: 'delete',
  RestoreKey: 'delete',

  WhoAmI: 'own',
  CreatePrincipal: 'admin',
  ListPrincipals: 'admin',
  RevokePrincipal: 'admin',
  ListAuditEvents: 'admin',
  VerifyAudit: 'admin',
  FindOrphans: 'admin',
  Backup: 'admin',
  CreateWorkloadPrincipal: 'admin',
  CreateIssuer: 'admin',
  UpdateIssuer: 'admin',
  ListIssuers: 'admin',
  DeleteIssuer: 'admin',
  GetDataKey: 'admin',
  RotateDataKey: 'admin',
};

/** Whether this reply can hold private numbers. `GetNumbers` checks the grant for `d` itself. */
export function mayReturnPrivateKey(rpc: RpcName, reply: unknown): boolean {
  return RULES[rpc] === 'export' || (rpc === 'GetNumbers' && Boolean((reply as { d?: Uint8Array }).d?.length));
}

export interface Target {
  key?: { name: string; id: string } | null;
  name?: string;
}

/** The name of the key that a request is about. Null for a scratch key, and for an RPC that is about none. */
export function keyNameOf(rpc: RpcName, request: Target): string | null {
  const rule = RULES[rpc];
  if (rule === 'own' || rule === 'admin') return null;
  return 'key' in request ? request.key?.name || null : (request.name ?? null);
}

/** The checks that need only the call's headers, so that its body is not even read. */
export function authorizeCall(rpc: RpcName, principal: Principal): void {
  if (RULES[rpc] === 'admin') principal.requireAdmin(rpc);
}

/** The rest. It runs before the handler, and so before anything is looked up. */
export function authorizeRequest(rpc: RpcName, request: Target, principal: Principal): void {
  const rule = RULES[rpc];
  if (rule === 'own' || rule === 'operation' || rule === 'admin') return;
  const name = keyNameOf(rpc, request);
  if (name !== null) principal.require(rule, name);
}
