/** The members of a JWK that are secret, for RSA, elliptic-curve, symmetric and ML-DSA keys. */
const PRIVATE_MEMBERS = ['d', 'p', 'q', 'dp', 'dq', 'qi', 'oth', 'k', 'priv'];

/** Whether a JWK holds more than a public key. The client asks too, so that no such key is sent. */
export function hasPrivateMembers(jwk: unknown): boolean {
  return typeof jwk === 'object' && jwk !== null && PRIVATE_MEMBERS.some((name) => name in jwk);
}
