/*
 * Runs libcrypto on a script. Each line of standard input is a call and its arguments: decimal integers, "0x" and
 * hex for bignums, "x" and hex for bytes, "-" for NULL. Each line of output is "result|callbacks|error queue".
 */
#include "driver.h"
#include <stdarg.h>

#define MAX_WORDS 32

static char *words[MAX_WORDS];
static FILE *callbacks;

int is(const char *name) { return strcmp(words[0], name) == 0; }

const char *text(int i) { return strcmp(words[i + 1], "-") == 0 ? NULL : words[i + 1]; }

int number(int i) { return atoi(words[i + 1]); }

BIGNUM *bignum(int i)
{
    BIGNUM *value = NULL;
    if (text(i)) BN_hex2bn(&value, text(i) + 2);
    return value;
}

int bytes(int i, unsigned char *out)
{
    size_t length = 0;
    if (!OPENSSL_hexstr2buf_ex(out, MAX_BYTES, &length, text(i) + 1, '\0')) abort();
    return (int)length;
}

void trace(const char *format, ...)
{
    va_list args;
    va_start(args, format);
    if (ftell(callbacks) > 0) fputc(' ', callbacks);
    vfprintf(callbacks, format, args);
    va_end(args);
}

int main(void)
{
    char *line = NULL, *traced;
    size_t capacity = 0, length;

    while (getline(&line, &capacity, stdin) > 0) {
        for (int i = 0; i < MAX_WORDS; i++) words[i] = strtok(i ? NULL : line, " \n");
        callbacks = open_memstream(&traced, &length);
        if (!run_call()) {
            fprintf(stderr, "unknown call %s\n", words[0]);
            return 1;
        }
        fclose(callbacks);
        printf("|%s|", traced);
        free(traced);
        for (unsigned long error; (error = ERR_get_error());) printf("%lx %s;", error, ERR_reason_error_string(error));
        putchar('\n');
        fflush(stdout);
    }
    /* OpenSSL's exit handler would run engine callbacks, with no line to trace them on. */
    _Exit(0);
}
