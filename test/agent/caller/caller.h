// A program that calls the module through p11-kit's header. The agent offers "signer", and "inbox" for decryption.
#pragma once
#define _GNU_SOURCE
#include <p11-kit/pkcs11.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define KEY_BYTES 256

extern CK_FUNCTION_LIST *p11;

#define CHECK(condition) \
  ((condition) ? (void)0 : (fprintf(stderr, "%s:%d: not true: %s\n", __FILE__, __LINE__, #condition), abort()))
#define EXPECT(expected, call) expect_code(expected, p11->call, #call, __FILE__, __LINE__)
#define OK(call) EXPECT(CKR_OK, call)
#define MECHANISM(type) (&(CK_MECHANISM){type, NULL, 0})
#define WITH(type, parameters) (&(CK_MECHANISM){type, &(parameters), sizeof(parameters)})

void expect_code(CK_RV expected, CK_RV actual, const char *call, const char *file, int line);
void load(void);
void unload(void);
CK_SESSION_HANDLE open_session(void);
CK_OBJECT_HANDLE find(CK_SESSION_HANDLE session, CK_OBJECT_CLASS class, const char *label);
/** Signs a message that depends on `number`. */
CK_RV sign(CK_SESSION_HANDLE session, CK_OBJECT_HANDLE key, int number, CK_BYTE *signature);

void rules(void);
void threads(void);
void forks(void);
void reloads(void);
void signals(void);
void closed_descriptors(void);
void silent_agent(void);
void mutations(void);
