// `caller MODULE SCENARIO`. It aborts at the first thing that is wrong.
#include "caller.h"

#include <dlfcn.h>

CK_FUNCTION_LIST *p11;
static const char *path;
static void *library;

void expect_code(CK_RV expected, CK_RV actual, const char *call, const char *file, int line) {
  if (actual == expected) return;
  fprintf(stderr, "%s:%d: %s gave %#lx, not %#lx\n", file, line, call, actual, expected);
  abort();
}

void load(void) {
  library = dlopen(path, RTLD_NOW);
  CHECK(library);
  CK_C_GetFunctionList get_list = (CK_C_GetFunctionList)dlsym(library, "C_GetFunctionList");
  CHECK(get_list(&p11) == CKR_OK);
}

void unload(void) {
  CHECK(dlclose(library) == 0);
  CHECK(!dlopen(path, RTLD_NOW | RTLD_NOLOAD));
}

CK_SESSION_HANDLE open_session(void) {
  CK_SESSION_HANDLE session;
  OK(C_OpenSession(0, CKF_SERIAL_SESSION, NULL, NULL, &session));
  return session;
}

CK_OBJECT_HANDLE find(CK_SESSION_HANDLE session, CK_OBJECT_CLASS class, const char *label) {
  CK_ATTRIBUTE template[] = {{CKA_CLASS, &class, sizeof class}, {CKA_LABEL, (char *)label, strlen(label)}};
  CK_OBJECT_HANDLE objects[2];
  CK_ULONG found;
  OK(C_FindObjectsInit(session, template, 2));
  OK(C_FindObjects(session, objects, 2, &found));
  OK(C_FindObjectsFinal(session));
  CHECK(found == 1);
  return objects[0];
}

CK_RV sign(CK_SESSION_HANDLE session, CK_OBJECT_HANDLE key, int number, CK_BYTE *signature) {
  CK_RV rv = p11->C_SignInit(session, MECHANISM(CKM_SHA256_RSA_PKCS), key);
  return rv ? rv : p11->C_Sign(session, (CK_BYTE *)&number, sizeof number, signature, &(CK_ULONG){KEY_BYTES});
}

#define SCENARIO(name) {#name, name}
static const struct {
  const char *name;
  void (*run)(void);
} SCENARIOS[] = {SCENARIO(rules),   SCENARIO(threads),      SCENARIO(forks),     SCENARIO(reloads),
                 SCENARIO(signals), SCENARIO(silent_agent), SCENARIO(mutations), SCENARIO(closed_descriptors)};

int main(int argc, char **argv) {
  CHECK(argc == 3 && getenv("RSAD_AGENT_SOCKET"));
  path = argv[1];
  for (size_t i = 0; i < sizeof SCENARIOS / sizeof *SCENARIOS; i++) {
    if (strcmp(argv[2], SCENARIOS[i].name) != 0) continue;
    load();
    SCENARIOS[i].run();
    puts("passed");
    return 0;
  }
  return 2;
}
