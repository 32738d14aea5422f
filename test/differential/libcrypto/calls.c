/* One branch for each call of a script. ../core-calls.ts is its twin. The process is short, so it frees little. */
#include "driver.h"

#define HANDLES 16
#define MAX_EXTRA 8

/* Scripts name objects by their place in these. Method 0 is the built-in one. */
static RSA *keys[HANDLES];
static RSA_METHOD *methods[HANDLES];
static ENGINE *engines[HANDLES];
static unsigned char in[MAX_BYTES], out[MAX_BYTES];

#define KEY(i) (text(i) ? keys[number(i)] : NULL)
#define METHOD(i) (!text(i) ? NULL : number(i) ? methods[number(i)] : (RSA_METHOD *)RSA_PKCS1_OpenSSL())
#define ENGINE_AT(i) (text(i) ? engines[number(i)] : NULL)

static void status(int ok) { printf(ok > 0 ? "ok" : "fail"); }

static void print_text(const char *value) { printf("%s", value ? value : "-"); }

static void print_engine(const ENGINE *engine) { print_text(engine ? ENGINE_get_id(engine) : NULL); }

static void print_bytes(int length)
{
    printf(length < 0 ? "fail" : "x");
    for (int i = 0; i < length; i++) printf("%02x", out[i]);
}

static void print_bignums(const BIGNUM **values, int count)
{
    for (int i = 0; i < count; i++) printf("%s%s", i ? "," : "", values[i] ? BN_bn2dec(values[i]) : "-");
}

static void keep_key(RSA *rsa) { status((keys[number(0)] = rsa) != NULL); }

static RSA *copy_whole(RSA *rsa)
{
    EVP_PKEY *original = EVP_PKEY_new(), *copy;
    EVP_PKEY_set1_RSA(original, rsa);
    copy = EVP_PKEY_dup(original);
    rsa = copy ? EVP_PKEY_get1_RSA(copy) : NULL;
    EVP_PKEY_free(original);
    EVP_PKEY_free(copy);
    return rsa;
}

static int life_cycle_call(void)
{
    if (is("RSA_new")) keep_key(RSA_new());
    else if (is("RSA_new_method")) keep_key(RSA_new_method(ENGINE_AT(1)));
    else if (is("RSAPublicKey_dup")) keep_key(RSAPublicKey_dup(KEY(1)));
    else if (is("RSAPrivateKey_dup")) keep_key(RSAPrivateKey_dup(KEY(1)));
    else if (is("EVP_PKEY_dup")) keep_key(copy_whole(KEY(1)));
    else if (is("RSA_up_ref")) status(RSA_up_ref(KEY(0)));
    else if (is("RSA_free")) RSA_free(KEY(0)), status(1);
    else if (is("RSA_set_method")) status(RSA_set_method(KEY(0), METHOD(1)));
    else if (is("RSA_get_method")) print_text(RSA_meth_get0_name(RSA_get_method(KEY(0))));
    else if (is("RSA_get0_engine")) print_engine(RSA_get0_engine(KEY(0)));
    else if (is("RSA_set_default_method")) RSA_set_default_method(METHOD(0)), status(1);
    else if (is("RSA_get_default_method")) print_text(RSA_meth_get0_name(RSA_get_default_method()));
    else if (is("RSA_flags")) printf("%d", RSA_flags(KEY(0)));
    else if (is("RSA_test_flags")) printf("%d", RSA_test_flags(KEY(0), number(1)));
    else if (is("RSA_set_flags")) RSA_set_flags(KEY(0), number(1)), status(1);
    else if (is("RSA_clear_flags")) RSA_clear_flags(KEY(0), number(1)), status(1);
    else if (is("RSA_blinding_on")) status(RSA_blinding_on(KEY(0), NULL));
    else if (is("RSA_blinding_off")) RSA_blinding_off(KEY(0)), status(1);
    else if (is("RSA_get_ex_new_index")) printf("%d", traced_index(number(0), text(1), number(2)));
    else if (is("RSA_set_ex_data")) status(RSA_set_ex_data(KEY(0), number(1), text(2) ? strdup(text(2)) : NULL));
    else if (is("RSA_get_ex_data")) print_text(RSA_get_ex_data(KEY(0), number(1)));
    else if (is("RSA_set_app_data")) status(RSA_set_app_data(KEY(0), strdup(text(1))));
    else if (is("RSA_get_app_data")) print_text(RSA_get_app_data(KEY(0)));
    else return 0;
    return 1;
}

static int method_call(void)
{
    if (is("RSA_meth_new")) status((methods[number(0)] = RSA_meth_new(text(1), number(2))) != NULL);
    else if (is("RSA_meth_dup")) status((methods[number(0)] = RSA_meth_dup(METHOD(1))) != NULL);
    else if (is("RSA_meth_set1_name")) status(RSA_meth_set1_name(METHOD(0), text(1)));
    else if (is("RSA_meth_get0_name")) print_text(RSA_meth_get0_name(METHOD(0)));
    else if (is("RSA_meth_set_flags")) status(RSA_meth_set_flags(METHOD(0), number(1)));
    else if (is("RSA_meth_get_flags")) printf("%d", RSA_meth_get_flags(METHOD(0)));
    else if (is("RSA_meth_set0_app_data")) status(RSA_meth_set0_app_data(METHOD(0), strdup(text(1))));
    else if (is("RSA_meth_get0_app_data")) print_text(RSA_meth_get0_app_data(METHOD(0)));
    else if (is("set_slot")) set_slot(METHOD(0), text(1), number(2)), status(1);
    else if (is("get_slots")) print_slots(METHOD(0));
    else if (is("set_fault")) snprintf(fault, sizeof fault, "%s", text(0)), status(1);
    else if (is("set_external_d")) external_d = bignum(0), status(1);
    else return 0;
    return 1;
}

/* Each library has built-in engines of its own, so only the script's are listed. */
static void print_engines(ENGINE *engine, ENGINE *(*step)(ENGINE *))
{
    for (; engine; engine = step(engine))
        if (strncmp(ENGINE_get_id(engine), "test", 4) == 0) printf("%s,", ENGINE_get_id(engine));
}

static int engine_call(void)
{
    ENGINE *found;

    if (is("ENGINE_new")) status((engines[number(0)] = traced_engine()) != NULL);
    else if (is("ENGINE_set_id")) status(ENGINE_set_id(ENGINE_AT(0), strdup(text(1))));
    else if (is("ENGINE_set_name")) status(ENGINE_set_name(ENGINE_AT(0), strdup(text(1))));
    else if (is("ENGINE_get_name")) print_text(ENGINE_get_name(ENGINE_AT(0)));
    else if (is("ENGINE_set_RSA")) status(ENGINE_set_RSA(ENGINE_AT(0), METHOD(1)));
    else if (is("ENGINE_get_RSA"))
        print_text(ENGINE_get_RSA(ENGINE_AT(0)) ? RSA_meth_get0_name(ENGINE_get_RSA(ENGINE_AT(0))) : NULL);
    else if (is("ENGINE_up_ref")) status(ENGINE_up_ref(ENGINE_AT(0)));
    else if (is("ENGINE_free")) status(ENGINE_free(ENGINE_AT(0)));
    else if (is("ENGINE_init")) status(ENGINE_init(ENGINE_AT(0)));
    else if (is("ENGINE_finish")) status(ENGINE_finish(ENGINE_AT(0)));
    else if (is("ENGINE_add")) status(ENGINE_add(ENGINE_AT(0)));
    else if (is("ENGINE_remove")) status(ENGINE_remove(ENGINE_AT(0)));
    else if (is("ENGINE_register_RSA")) status(ENGINE_register_RSA(ENGINE_AT(0)));
    else if (is("ENGINE_unregister_RSA")) ENGINE_unregister_RSA(ENGINE_AT(0)), status(1);
    else if (is("ENGINE_set_default_RSA")) status(ENGINE_set_default_RSA(ENGINE_AT(0)));
    else if (is("ENGINE_get_default_RSA")) print_engine(found = ENGINE_get_default_RSA()), ENGINE_finish(found);
    else if (is("ENGINE_by_id"))
        print_text((found = ENGINE_by_id(text(0))) ? ENGINE_get_name(found) : "fail"), ENGINE_free(found);
    else if (is("ENGINE_get_next")) print_engines(ENGINE_get_first(), ENGINE_get_next);
    else if (is("ENGINE_get_prev")) print_engines(ENGINE_get_last(), ENGINE_get_prev);
    else return 0;
    return 1;
}

/* The arguments are the key, the count, then a prime, an exponent and a coefficient for each. */
static int set_extra_primes(void)
{
    BIGNUM *columns[3][MAX_EXTRA];
    for (int i = 0; i < 3 * number(1); i++) columns[i % 3][i / 3] = bignum(2 + i);
    return RSA_set0_multi_prime_params(KEY(0), columns[0], columns[1], columns[2], number(1));
}

static int component_call(void)
{
    const BIGNUM *v[2 * MAX_EXTRA];
    int extra = KEY(0) ? RSA_get_multi_prime_extra_count(KEY(0)) : 0;

    if (is("RSA_set0_key")) status(RSA_set0_key(KEY(0), bignum(1), bignum(2), bignum(3)));
    else if (is("RSA_set0_factors")) status(RSA_set0_factors(KEY(0), bignum(1), bignum(2)));
    else if (is("RSA_set0_crt_params")) status(RSA_set0_crt_params(KEY(0), bignum(1), bignum(2), bignum(3)));
    else if (is("RSA_set0_multi_prime_params")) status(set_extra_primes());
    else if (is("RSA_get0_key")) RSA_get0_key(KEY(0), v, v + 1, v + 2), print_bignums(v, 3);
    else if (is("RSA_get0_factors")) RSA_get0_factors(KEY(0), v, v + 1), print_bignums(v, 2);
    else if (is("RSA_get0_crt_params")) RSA_get0_crt_params(KEY(0), v, v + 1, v + 2), print_bignums(v, 3);
    else if (is("RSA_get0_multi_prime_factors"))
        RSA_get0_multi_prime_factors(KEY(0), v) ? print_bignums(v, extra) : status(0);
    else if (is("RSA_get0_multi_prime_crt_params"))
        RSA_get0_multi_prime_crt_params(KEY(0), v, v + extra) ? print_bignums(v, 2 * extra) : status(0);
    else if (is("RSA_get_multi_prime_extra_count")) printf("%d", extra);
    else if (is("RSA_get_version")) printf("%d", RSA_get_version(KEY(0)));
    else if (is("RSA_bits")) printf("%d", RSA_bits(KEY(0)));
    else if (is("RSA_size")) printf("%d", RSA_size(KEY(0)));
    else if (is("RSA_check_key")) status(RSA_check_key(KEY(0)));
    else if (is("RSA_generate_key_ex"))
        status(RSA_generate_key_ex(KEY(0), number(1), bignum(2), number(3) ? traced_progress() : NULL));
    else if (is("RSA_generate_multi_prime_key"))
        status(RSA_generate_multi_prime_key(KEY(0), number(1), number(2), bignum(3), number(4) ? traced_progress() : NULL));
    else return 0;
    return 1;
}

static void raw(int (*operation)(int, const unsigned char *, unsigned char *, RSA *, int))
{
    int length = bytes(0, in);
    subject = KEY(1);
    plain_input = BN_bin2bn(in, length, NULL);
    length = operation(length, in, out, KEY(1), number(2));
    plain_input = NULL;
    /* Of a randomised ciphertext, only the length can be compared. */
    if (length >= 0 && operation == RSA_public_encrypt && number(2) != RSA_NO_PADDING) printf("%d", length);
    else print_bytes(length);
}

static void encode(int (*i2d)(const RSA *, unsigned char **))
{
    unsigned char *cursor = out;
    print_bytes(i2d(KEY(0), &cursor));
}

static void decode(RSA *(*d2i)(RSA **, const unsigned char **, long))
{
    const unsigned char *cursor = in;
    keep_key(d2i(NULL, &cursor, bytes(1, in)));
}

static int operation_call(void)
{
    unsigned length;

    if (is("RSA_public_encrypt")) raw(RSA_public_encrypt);
    else if (is("RSA_private_decrypt")) raw(RSA_private_decrypt);
    else if (is("RSA_private_encrypt")) raw(RSA_private_encrypt);
    else if (is("RSA_public_decrypt")) raw(RSA_public_decrypt);
    else if (is("RSA_sign"))
        print_bytes(RSA_sign(number(0), in, bytes(1, in), out, &length, KEY(2)) ? (int)length : -1);
    else if (is("RSA_verify"))
        print_text(RSA_verify(number(0), in, bytes(1, in), out, bytes(2, out), KEY(3)) ? "true" : "false");
    else if (is("i2d_RSAPrivateKey")) encode(i2d_RSAPrivateKey);
    else if (is("i2d_RSAPublicKey")) encode(i2d_RSAPublicKey);
    else if (is("i2d_RSA_PUBKEY")) encode(i2d_RSA_PUBKEY);
    else if (is("d2i_RSAPrivateKey")) decode(d2i_RSAPrivateKey);
    else if (is("d2i_RSAPublicKey")) decode(d2i_RSAPublicKey);
    else if (is("d2i_RSA_PUBKEY")) decode(d2i_RSA_PUBKEY);
    else return 0;
    return 1;
}

int run_call(void)
{
    return life_cycle_call() || method_call() || engine_call() || operation_call() || component_call();
}
