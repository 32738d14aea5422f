// Every way in which a script may find core and libcrypto to differ. docs/porting.md explains them to users.
import type { Outcome, Step } from './script.js';

interface Difference {
  why: string;
  call: RegExp;
  /** One of the step's notes must match. */
  note?: RegExp;
  /** Each side's result, then the text of its queued reasons: "fail: first, second". */
  libcrypto: RegExp;
  core: RegExp;
  /** What else must hold. By default, that the callbacks were the same. */
  also?: (libcrypto: Outcome, core: Outcome) => boolean;
}

const SILENT = /^fail$/;
const OK = /^ok$/;
const BYTES = /^x[0-9a-f]*$/;
const OPERATION = /^RSA_(public|private)_/;
const KEYGEN = /^RSA_generate_/;
const PRIVATE_COPY = /^(i2d_RSAPrivateKey|RSAPrivateKey_dup)$/;

const withoutLastReason = ({ errors }: Outcome) => errors.replace(/[^;]*;$/, '');
const firstCode = ({ errors }: Outcome) => errors.split(' ')[0];

// biome-ignore format: a table, kept compact
export const DIFFERENCES: Difference[] = [
  // libcrypto reports success for a wrong result.
  { why: 'a wrong result from a slot is caught', call: OPERATION, note: /^fault wrong_(bn_)?mod_exp$/,
    libcrypto: BYTES, core: /^fail: wrong result$/ },
  { why: 'a key whose halves do not match is refused', call: OPERATION, note: /^halves do not match$/,
    libcrypto: BYTES, core: /^fail: d e not congruent to 1$/ },
  { why: 'a digest of the wrong length throws', call: /^RSA_(sign|verify)$/, note: /^wrong digest length$/,
    libcrypto: /^(x[0-9a-f]+|false: bad signature)$/, core: /^fail: invalid (digest|message) length$/ },
  { why: 'a failed init undoes RSA_set_method', call: /^RSA_set_method$/, note: /^fault init$/,
    libcrypto: OK, core: /^fail: init fail$/ },
  { why: 'generation replaces every number', call: /^RSA_get_version$/, note: /^generated over three primes$/,
    libcrypto: /^1$/, core: /^0$/ },
  { why: 'a written key has right CRT values', call: /^i2d_RSAPrivateKey$/, note: /^wrong dmp1$/,
    libcrypto: BYTES, core: BYTES },
  { why: 'a negative index always fails, once', call: /^RSA_set_ex_data$/, note: /^negative index$/,
    libcrypto: /^(ok: |fail: passed invalid argument, )passed invalid argument$/,
    core: /^fail: passed invalid argument$/ },

  // core is stricter.
  // The scripts' badly padded blocks are filled with ff, which must not come back as the message.
  { why: 'implicit rejection', call: /^RSA_private_decrypt$/, note: /^PKCS1 padding$/,
    libcrypto: /^fail: pkcs decoding error, padding check failed$/, core: /^x(?!(ff){2,}$)[0-9a-f]*$/ },
  { why: 'an unknown NID throws in RSA_verify', call: /^RSA_verify$/, note: /^unknown NID$/,
    libcrypto: /^false: /, core: /^fail: /, also: (libcrypto, core) => libcrypto.errors === core.errors },
  { why: 'MD4 does not sign', call: /^RSA_sign$/, note: /^MD4$/,
    libcrypto: BYTES, core: /^fail: the asn1 object identifier is not known for this md$/ },
  { why: 'generation bounds e', call: KEYGEN, note: /^e of 257 bits$/,
    libcrypto: OK, core: /^fail: pub exponent out of range$/ },
  { why: 'ex_data indexes are bounded', call: /^RSA_set_ex_data$/, note: /^index of 2\^20$/,
    libcrypto: OK, core: /^fail: passed invalid argument$/ },
  { why: 'the built-in method is read-only', call: /^RSA_meth_set/, note: /^built-in method$/,
    libcrypto: OK, core: /^fail: passed invalid argument$/ },
  { why: 'blinding never bypasses bn_mod_exp', call: /^RSA_blinding_on$/, note: /^unused key$/,
    libcrypto: OK, core: OK, also: (libcrypto, core) => libcrypto.trace === '' && /^bn_mod_exp\S+$/.test(core.trace) },
  { why: 'ENGINE_by_id registers nothing', call: /^ENGINE_get_default_RSA$/, note: /^after the first ENGINE_by_id$/,
    libcrypto: /^test$/, core: /^-$/, also: (_, core) => core.trace === '' },

  // core succeeds where libcrypto does not.
  { why: 'every X9.31 signature can be read back', call: /^RSA_public_decrypt$/, note: /^X9.31 of 0 or k-3 bytes$/,
    libcrypto: /^fail: invalid (padding|trailer), padding check failed$/, core: BYTES },
  { why: 'a partial private key can be written and copied', call: PRIVATE_COPY, note: /^partial key$/,
    libcrypto: /^fail: illegal zero content/, core: /^(ok|x[0-9a-f]+)$/ },
  { why: 'EVP_PKEY_dup needs no reserved index', call: /^EVP_PKEY_dup$/, note: /^no index reserved$/,
    libcrypto: /^fail: malloc failure$/, core: OK },
  { why: 'blinding can be turned on before the key is set', call: /^RSA_blinding_on$/, note: /^empty key$/,
    libcrypto: /^fail: no public exponent$/, core: OK },
  { why: 'a failed engine finish leaks no reference', call: /^ENGINE_free$/, note: /^after a failed finish$/,
    libcrypto: OK, core: OK, also: (libcrypto, core) => libcrypto.trace === '' && core.trace === 'engine_destroy(-)' },

  // Both fail, and libcrypto gives no reason.
  { why: 'a callback failed', call: /^(RSA_(public|private|sign|generate)|EVP_PKEY_dup)/, note: /^fault (?!wrong)/,
    libcrypto: SILENT, core: /^fail: method failed$/ },
  { why: "an engine's init failed", call: /^ENGINE_init$/, note: /^fault engine_init$/,
    libcrypto: SILENT, core: /^fail: init failed$/ },
  { why: 'a number is missing', call: /^RSA_(set0_(key|factors|crt_params)|get0_multi_prime_\w+)$/,
    libcrypto: SILENT, core: /^fail: value missing$/ },
  { why: 'no extra primes were given', call: /^RSA_set0_multi_prime_params$/,
    libcrypto: SILENT, core: /^fail: passed invalid argument$/ },
  { why: 'a keygen slot makes only two primes', call: /^RSA_generate_multi_prime_key$/,
    libcrypto: SILENT, core: /^fail: key prime num invalid$/ },
  { why: 'a key on another method cannot be copied whole', call: /^EVP_PKEY_dup$/,
    libcrypto: SILENT, core: /^fail: rsa operations not supported$/ },

  // Both fail, and libcrypto's reasons are those of its own layers.
  { why: 'the progress callback failed', call: KEYGEN, note: /^fault progress$/,
    libcrypto: /^fail: BN lib$/, core: /^fail: method failed$/ },
  { why: 'n is even', call: OPERATION, note: /^even n$/,
    libcrypto: /^fail: no inverse$/, core: /^fail: invalid modulus$/ },
  { why: 'the key has no room for padding', call: /^RSA_private_decrypt$/, note: /^tiny key$/,
    libcrypto: /^fail: pkcs decoding error, padding check failed$/, core: /^fail: key size too small$/ },
  { why: 'RSA_check_key queues no arithmetic error', call: /^RSA_check_key$/,
    libcrypto: /^fail: .*, (no inverse|div by zero)$/, core: /^fail: /,
    also: (libcrypto, core) => core.errors.startsWith(withoutLastReason(libcrypto)) },
  { why: 'the DER is malformed', call: /^d2i_/, note: /^cut short$/,
    libcrypto: /^fail: /, core: /^fail: bad key file$/ },
  { why: 'the key is public', call: PRIVATE_COPY, note: /^public key$/,
    libcrypto: /^fail: illegal zero content/, core: /^fail: missing private key$/ },
  { why: 'a copy does not go through DER', call: /^RSAP\w+Key_dup$/,
    libcrypto: /^fail: ENGINE lib, aux error, nested asn1 error$/, core: /^fail: ENGINE lib$/ },
  { why: 'no shared library is searched for an engine', call: /^ENGINE_by_id$/,
    libcrypto: /^fail: .*dso not found, no such engine$/, core: /^fail: no such engine$/ },
  { why: 'the engine list queues one reason, in the words of its name', call: /^ENGINE_(add|remove)$/,
    libcrypto: /^fail: ('id' or 'name' missing|[^,]+, internal list error)$/, core: /^fail: [^,]+$/,
    also: (libcrypto, core) => firstCode(libcrypto) === firstCode(core) },
];

function summary({ result, errors }: Outcome) {
  const reasons = [...errors.matchAll(/\w+ ([^;]*);/g)].map(([, text]) => text);
  return reasons.length > 0 ? `${result}: ${reasons.join(', ')}` : result;
}

/** The intended difference that a step shows, if any. */
export function explain({ line, notes, core }: Step, libcrypto: Outcome) {
  return DIFFERENCES.find(
    (difference) =>
      difference.call.test(line.split(' ')[0]) &&
      (!difference.note || notes.some((note) => difference.note.test(note))) &&
      difference.libcrypto.test(summary(libcrypto)) &&
      difference.core.test(summary(core)) &&
      (difference.also?.(libcrypto, core) ?? libcrypto.trace === core.trace),
  );
}
