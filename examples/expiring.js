// A method whose keys stop signing at a date, which is kept with each key as the ex_data "not-after".
export default function expiring(core) {
  const notAfter = core.RSA_get_ex_new_index('not-after');
  const method = core.RSA_meth_dup(core.RSA_PKCS1_OpenSSL());
  const builtIn = core.RSA_meth_get_priv_enc(method);

  core.RSA_meth_set1_name(method, 'expiring');
  // Every kind of signature goes through priv_enc. Decryption and verification go on working.
  core.RSA_meth_set_priv_enc(method, (from, rsa, padding) => {
    const date = core.RSA_get_ex_data(rsa, notAfter)?.toString().trim();
    // Written so that a missing or unreadable date also refuses.
    if (!(Date.now() < Date.parse(date))) {
      throw new core.RsaError(
        'RSAD_R_USAGE_NOT_ALLOWED',
        `this key signs only until its not-after date (${date ?? 'unset'})`,
      );
    }
    return builtIn(from, rsa, padding);
  });
  core.registerMethod(method);
}
