// What a JWT's claims and header may hold. Both are signed as the text that came, so every verifier must read it alike.
import { fail, invalid, isRecord, messageOf, quote } from '../../core/internal.js';
import type { LoadedKey } from '../model/loaded-key.js';

const MAX_CLAIMS_BYTES = 64 * 1024;
/** Room for a chain of several certificates in `x5c`. */
const MAX_HEADER_BYTES = 16 * 1024;
const MAX_TYP_LENGTH = 128;

const TIME_CLAIMS = ['exp', 'nbf', 'iat'];

/** The header parameters that change how a JWT is checked (RFC 7515, 7516 and 7797), each with its reason. */
const FORBIDDEN_PARAMETERS = new Map([
  ['alg', "the call's own algorithm sets it"],
  ['crit', 'it changes the rules by which a JWT is checked'],
  ['b64', 'it changes what the signature covers'],
  ['enc', 'it marks a JWT as encrypted'],
  ['zip', 'it marks the claims as compressed'],
  ['jku', 'it sends the verifier elsewhere for the key'],
  ['x5u', 'it sends the verifier elsewhere for the key'],
]);
const TEXT_PARAMETERS = ['typ', 'cty', 'kid', 'x5t', 'x5t#S256'];
const PRIVATE_JWK_MEMBERS = ['d', 'p', 'q', 'dp', 'dq', 'qi', 'oth'];

/** The position of the quote that closes the string at `start`. */
function endOfString(json: string, start: number): number {
  let at = start + 1;
  while (json[at] !== '"') at += json[at] === '\\' ? 2 : 1;
  return at;
}

/** A name that one object of this valid JSON has twice. JSON.parse keeps the last, and other parsers the first. */
function repeatedName(json: string): string | undefined {
  const openObjects: Set<string>[] = [];
  let lastString = '';
  for (let at = 0; at < json.length; at++) {
    const char = json[at];
    if (char === '"') {
      const end = endOfString(json, at);
      lastString = json.slice(at + 1, end);
      at = end;
    } else if (char === ':') {
      const name: string = lastString.includes('\\') ? JSON.parse(`"${lastString}"`) : lastString;
      const names = openObjects[openObjects.length - 1] as Set<string>;
      if (names.has(name)) return name;
      names.add(name);
    } else if (char === '{') {
      openObjects.push(new Set());
    } else if (char === '}') {
      openObjects.pop();
    }
  }
  return undefined;
}

function parseObject(json: string, what: 'claims' | 'header', maxBytes: number): Record<string, unknown> {
  if (Buffer.byteLength(json) > maxBytes)
    fail('RSAD_R_INPUT_TOO_LARGE', `the limit for a JWT's ${what} is ${maxBytes / 1024} KiB`);
  let parsed: unknown;
  try {
    parsed = JSON.parse(json);
  } catch (error) {
    // Only the position is taken from the parser's message, which may quote the claims.
    const position = / at position (\d+)/.exec(messageOf(error))?.[1];
    const place = position ? ` on line ${json.slice(0, Number(position)).split('\n').length}` : '';
    invalid(what, `a JSON object, but the text ${json ? `has a syntax error${place}` : 'is empty'}`);
  }
  if (!isRecord(parsed)) invalid(what, 'a JSON object');
  const repeated = repeatedName(json);
  if (repeated !== undefined) invalid(`${quote(repeated)} in the ${what}`, 'given only once');
  return parsed;
}

/** Refuses claims that are too long, that repeat a name, or whose times a verifier would not read as times. */
export function checkClaims(json: string): void {
  const claims = parseObject(json, 'claims', MAX_CLAIMS_BYTES);
  for (const name of TIME_CLAIMS) {
    if (claims[name] !== undefined && !Number.isFinite(claims[name]))
      invalid(`the claim "${name}"`, 'a number of seconds since 1970');
  }
}

function isPublicHalfOf({ info }: LoadedKey, jwk: unknown): boolean {
  if (!isRecord(jwk) || PRIVATE_JWK_MEMBERS.some((member) => member in jwk)) return false;
  return jwk.kty === 'RSA' && jwk.n === info.jwk?.n && jwk.e === info.jwk?.e;
}

function parseHeader(json: string, key: LoadedKey): Record<string, unknown> {
  const header = parseObject(json, 'header', MAX_HEADER_BYTES);
  for (const [name, reason] of FORBIDDEN_PARAMETERS) {
    if (name in header) invalid(`the header's "${name}"`, `left out: ${reason}`);
  }
  for (const name of TEXT_PARAMETERS) {
    if (name in header && typeof header[name] !== 'string') invalid(`the header's "${name}"`, 'a string');
  }
  const { x5c, jwk } = header;
  if (x5c !== undefined && !(Array.isArray(x5c) && x5c.every((item) => typeof item === 'string')))
    invalid(`the header's "x5c"`, 'a list of certificates in base64');
  if (jwk !== undefined && !isPublicHalfOf(key, jwk))
    invalid(`the header's "jwk"`, 'the public half of the key version that signs');
  return header;
}

/** A JWT's whole header: `alg`, then `typ` and `kid` unless the caller gave them, then the caller's own parameters. */
export function headerText(key: LoadedKey, alg: string, typ: string, ownJson: string): string {
  if (typ.length > MAX_TYP_LENGTH) invalid('typ', `at most ${MAX_TYP_LENGTH} characters`);
  const own = ownJson ? parseHeader(ownJson, key) : {};
  if (typ && 'typ' in own && own.typ !== typ) invalid(`the header's "typ"`, "left out, or agree with the call's own");
  const standard = JSON.stringify({
    alg,
    typ: 'typ' in own ? undefined : typ || 'JWT',
    kid: 'kid' in own ? undefined : key.info.jwk?.kid,
  });
  // Joined as text, since parsing rounds a 64-bit number.
  return Object.keys(own).length === 0 ? standard : `${standard.slice(0, -1)},${ownJson.trim().slice(1)}`;
}
