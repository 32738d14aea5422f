#define OPENSSL_SUPPRESS_DEPRECATED
#include <openssl/engine.h>
#include <openssl/err.h>
#include <openssl/rsa.h>
#include <openssl/x509.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define MAX_BYTES 8192
#define SLOTS(X) \
    X(pub_enc) X(pub_dec) X(priv_enc) X(priv_dec) X(mod_exp) X(bn_mod_exp) \
    X(init) X(finish) X(sign) X(verify) X(keygen) X(multi_prime_keygen)

/* driver.c: the current line. Arguments count from 0. */
int is(const char *name);
const char *text(int i);
int number(int i);
BIGNUM *bignum(int i);
int bytes(int i, unsigned char *out);
void trace(const char *format, ...);

/* callbacks.c */
extern char fault[32];
extern BIGNUM *external_d, *plain_input;
extern const RSA *subject;
void set_slot(RSA_METHOD *meth, const char *slot, int traced);
void print_slots(const RSA_METHOD *meth);
ENGINE *traced_engine(void);
int traced_index(long argl, const char *argp, int which);
BN_GENCB *traced_progress(void);

/* calls.c: runs the current line and prints its result. Returns 0 for an unknown call. */
int run_call(void);
