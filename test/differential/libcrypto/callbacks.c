/* Callbacks that trace their arguments, then do what the built-in method does. ../core-callbacks.ts is their twin. */
#include "driver.h"

/* The callback that fails, or how one goes wrong. */
char fault[32];
/* The private exponent of a key that is held outside, as in an HSM. */
BIGNUM *external_d;
/* The key and input of the raw operation under way. */
const RSA *subject;
BIGNUM *plain_input;

#define BUILT_IN(slot) RSA_meth_get_##slot(RSA_PKCS1_OpenSSL())

static int faulty(const char *name) { return strcmp(fault, name) == 0; }

static const char *method_of(const RSA *rsa) { return RSA_meth_get0_name(RSA_get_method(rsa)); }

static const char *shown(const void *value) { return value ? value : "-"; }

/* Enough of a number to tell it from the key's others. */
static unsigned long brief(const BIGNUM *value) { return BN_mod_word(value, 1000003); }

/* Blinded values are random, so the trace says only whether a slot saw the caller's input. */
static const char *exposure(const BIGNUM *value, const BIGNUM *modulus, BN_CTX *ctx)
{
    BIGNUM *difference = BN_new();
    int plain = plain_input && BN_mod_sub(difference, value, plain_input, modulus, ctx) && BN_is_zero(difference);
    BN_free(difference);
    return plain ? "plain" : "other";
}

#define RAW_SLOT(slot) \
    static int traced_##slot(int length, const unsigned char *from, unsigned char *to, RSA *rsa, int padding) \
    { \
        trace(#slot "(%d,%d)", length, padding); \
        return faulty(#slot) ? -1 : BUILT_IN(slot)(length, from, to, rsa, padding); \
    }
RAW_SLOT(pub_enc)
RAW_SLOT(pub_dec)
RAW_SLOT(priv_enc)
RAW_SLOT(priv_dec)

static int traced_mod_exp(BIGNUM *r, const BIGNUM *i, RSA *rsa, BN_CTX *ctx)
{
    trace("mod_exp(%s)", exposure(i, RSA_get0_n(rsa), ctx));
    if (faulty("mod_exp")) return 0;
    if (faulty("wrong_mod_exp")) return BN_set_word(r, 2);
    return RSA_get0_iqmp(rsa) ? BUILT_IN(mod_exp)(r, i, rsa, ctx) : BN_mod_exp(r, i, external_d, RSA_get0_n(rsa), ctx);
}

static int traced_bn_mod_exp(BIGNUM *r, const BIGNUM *a, const BIGNUM *p, const BIGNUM *m, BN_CTX *ctx,
                             BN_MONT_CTX *mont)
{
    trace("bn_mod_exp(%s,%lu,%lu)", exposure(a, m, ctx), brief(p), brief(m));
    if (faulty("bn_mod_exp")) return 0;
    if (faulty("wrong_bn_mod_exp") || (faulty("wrong_half") && BN_cmp(m, RSA_get0_n(subject))))
        return BN_set_word(r, 2);
    return BUILT_IN(bn_mod_exp)(r, a, p, m, ctx, mont);
}

static int traced_init(RSA *rsa)
{
    trace("init(%s,%d)", method_of(rsa), RSA_test_flags(rsa, ~0));
    return !faulty("init") && BUILT_IN(init)(rsa);
}

static int traced_finish(RSA *rsa)
{
    trace("finish(%s,%d)", method_of(rsa), RSA_get0_engine(rsa) != NULL);
    return !faulty("finish") && BUILT_IN(finish)(rsa);
}

/* A signature is the digest itself. */
static int traced_sign(int type, const unsigned char *m, unsigned length, unsigned char *sig,
                       unsigned *siglen, const RSA *rsa)
{
    trace("sign(%d,%u)", type, length);
    memcpy(sig, m, *siglen = length);
    return !faulty("sign");
}

static int traced_verify(int type, const unsigned char *m, unsigned length, const unsigned char *sig,
                         unsigned siglen, const RSA *rsa)
{
    trace("verify(%d,%u,%u)", type, length, siglen);
    return length == siglen && memcmp(m, sig, length) == 0;
}

static int traced_keygen(RSA *rsa, int bits, BIGNUM *e, BN_GENCB *cb)
{
    trace("keygen(%d,%lu,%d)", bits, brief(e), cb != NULL);
    return !faulty("keygen");
}

static int traced_multi_prime_keygen(RSA *rsa, int bits, int primes, BIGNUM *e, BN_GENCB *cb)
{
    trace("multi_prime_keygen(%d,%d,%lu,%d)", bits, primes, brief(e), cb != NULL);
    return !faulty("multi_prime_keygen");
}

void set_slot(RSA_METHOD *meth, const char *name, int traced)
{
#define SET(slot) if (strcmp(name, #slot) == 0) RSA_meth_set_##slot(meth, traced ? traced_##slot : BUILT_IN(slot));
    SLOTS(SET)
}

/* One letter a slot: empty, traced or built-in. */
void print_slots(const RSA_METHOD *meth)
{
#define PRINT(slot) putchar(!RSA_meth_get_##slot(meth) ? 'e' : RSA_meth_get_##slot(meth) == traced_##slot ? 't' : 'b');
    SLOTS(PRINT)
}

#define ENGINE_CALLBACK(name) \
    static int name(ENGINE *engine) \
    { \
        trace(#name "(%s)", shown(ENGINE_get_id(engine))); \
        return !faulty(#name); \
    }
ENGINE_CALLBACK(engine_init)
ENGINE_CALLBACK(engine_finish)
ENGINE_CALLBACK(engine_destroy)

ENGINE *traced_engine(void)
{
    ENGINE *engine = ENGINE_new();
    ENGINE_set_init_function(engine, engine_init);
    ENGINE_set_finish_function(engine, engine_finish);
    ENGINE_set_destroy_function(engine, engine_destroy);
    return engine;
}

/* An odd argl makes new store a value and dup replace one. */
static void ex_new(void *rsa, void *value, CRYPTO_EX_DATA *ad, int idx, long argl, void *argp)
{
    trace("ex_new(%s,%s,%d,%ld,%s)", method_of(rsa), shown(value), idx, argl, shown(argp));
    if (argl % 2) CRYPTO_set_ex_data(ad, idx, "fresh");
}

static int ex_dup(CRYPTO_EX_DATA *to, const CRYPTO_EX_DATA *from, void **value, int idx, long argl, void *argp)
{
    trace("ex_dup(%s,%s,%d,%ld,%s)", shown(CRYPTO_get_ex_data(to, idx)), shown(*value), idx, argl, shown(argp));
    if (argl % 2) *value = "copied";
    return !faulty("ex_dup");
}

static void ex_free(void *rsa, void *value, CRYPTO_EX_DATA *ad, int idx, long argl, void *argp)
{
    trace("ex_free(%d,%s,%d,%ld,%s)", RSA_get0_n(rsa) != NULL, shown(value), idx, argl, shown(argp));
}

/* The bits of `which` choose the callbacks. */
int traced_index(long argl, const char *argp, int which)
{
    return RSA_get_ex_new_index(argl, strdup(argp), which & 1 ? ex_new : NULL, which & 2 ? ex_dup : NULL,
                                which & 4 ? ex_free : NULL);
}

/* Only stage 3, "prime n is accepted", does not depend on chance. */
static int progress(int stage, int n, BN_GENCB *cb)
{
    if (stage == 3) trace("progress(%d)", n);
    return !(stage == 3 && faulty("progress"));
}

BN_GENCB *traced_progress(void)
{
    BN_GENCB *cb = BN_GENCB_new();
    BN_GENCB_set(cb, progress, NULL);
    return cb;
}
