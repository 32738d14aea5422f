// The module's life in its host process, and its one slot and token.
#include "list.h"

#include <string.h>

#define MANUFACTURER "rsad"
#define MODULE_VERSION {1, 0}
#define CRYPTOKI_VERSION {2, 40}

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static bool initialized;
/** In a forked child, until it calls C_Initialize for itself. */
static bool inherited;
static bool watches_forks;

void module_lock(void) { pthread_mutex_lock(&lock); }

void module_unlock(void) { pthread_mutex_unlock(&lock); }

bool module_is_initialized(void) { return initialized; }

/** The lock was taken before the fork, so no thread that the child lacks was in the middle of a change. */
static void after_fork_in_child(void) {
  agent_after_fork();
  sessions_after_fork();
  inherited = true;
  module_unlock();
}

/** The C library removes the handlers at dlclose. */
__attribute__((constructor)) static void on_load(void) {
  watches_forks = pthread_atfork(module_lock, module_unlock, after_fork_in_child) == 0;
}

static void finalize(void) {
  initialized = false;
  sessions_close_all();
  agent_disconnect();
  list_forget();
}

/** For a dlclose with no C_Finalize. This also runs at exit, perhaps from a signal handler, and so must not wait. */
__attribute__((destructor)) static void on_unload(void) {
  if (pthread_mutex_trylock(&lock) != 0) return;
  finalize();
  module_unlock();
}

static CK_RV check_arguments(const CK_C_INITIALIZE_ARGS *arguments) {
  if (!arguments) return CKR_OK;
  int functions =
      !!arguments->CreateMutex + !!arguments->DestroyMutex + !!arguments->LockMutex + !!arguments->UnlockMutex;
  if (arguments->pReserved || (functions != 0 && functions != 4)) return CKR_ARGUMENTS_BAD;
  // The module has only the system's locks.
  return functions == 4 && !(arguments->flags & CKF_OS_LOCKING_OK) ? CKR_CANT_LOCK : CKR_OK;
}

CK_RV C_Initialize(void *arguments) {
  CK_RV rv = check_arguments(arguments);
  if (rv != CKR_OK) return rv;
  if (!watches_forks) return CKR_HOST_MEMORY;
  module_lock();
  if (initialized && !inherited) {
    rv = CKR_CRYPTOKI_ALREADY_INITIALIZED;
  } else {
    // A child starts without its parent's sessions. It keeps the list, in case the agent is away just now.
    sessions_close_all();
    agent_configure();
    initialized = true;
    inherited = false;
  }
  module_unlock();
  return rv;
}

CK_RV C_Finalize(void *reserved) {
  if (reserved) return CKR_ARGUMENTS_BAD;
  module_lock();
  CK_RV rv = initialized ? CKR_OK : CKR_CRYPTOKI_NOT_INITIALIZED;
  finalize();
  module_unlock();
  return rv;
}

#define ENTRY(name, ...) name,
static CK_FUNCTION_LIST function_list = {CRYPTOKI_VERSION, CRYPTOKI_FUNCTIONS(ENTRY)};

CK_RV C_GetFunctionList(CK_FUNCTION_LIST **list) {
  if (!list) return CKR_ARGUMENTS_BAD;
  *list = &function_list;
  return CKR_OK;
}

CK_RV check_slot(CK_SLOT_ID slot) {
  module_lock();
  bool is_ready = initialized;
  module_unlock();
  if (!is_ready) return CKR_CRYPTOKI_NOT_INITIALIZED;
  return slot == SLOT_ID ? CKR_OK : CKR_SLOT_ID_INVALID;
}

CK_RV report_length(const void *output, CK_ULONG *room, size_t needed) {
  bool fits = !output || *room >= needed;
  *room = needed;
  return fits ? CKR_OK : CKR_BUFFER_TOO_SMALL;
}

/** PKCS #11 fills its text fields with spaces, and has no terminator. */
static void set_text(CK_UTF8CHAR *field, size_t size, const char *text) {
  memset(field, ' ', size);
  memcpy(field, text, strlen(text));
}
#define SET_TEXT(field, text) set_text(field, sizeof field, text)

CK_RV C_GetInfo(CK_INFO *info) {
  CK_RV rv = check_slot(SLOT_ID);
  if (rv != CKR_OK) return rv;
  if (!info) return CKR_ARGUMENTS_BAD;
  *info = (CK_INFO){.cryptokiVersion = CRYPTOKI_VERSION, .libraryVersion = MODULE_VERSION};
  SET_TEXT(info->manufacturerID, MANUFACTURER);
  SET_TEXT(info->libraryDescription, "rsad agent");
  return CKR_OK;
}

// The token is present even while the agent is away, since callers look only once.
CK_RV C_GetSlotList(CK_BBOOL only_with_token, CK_SLOT_ID *slots, CK_ULONG *count) {
  (void)only_with_token;
  CK_RV rv = check_slot(SLOT_ID);
  if (rv != CKR_OK) return rv;
  if (!count) return CKR_ARGUMENTS_BAD;
  rv = report_length(slots, count, 1);
  if (rv == CKR_OK && slots) slots[0] = SLOT_ID;
  return rv;
}

CK_RV C_GetSlotInfo(CK_SLOT_ID slot, CK_SLOT_INFO *info) {
  CK_RV rv = check_slot(slot);
  if (rv != CKR_OK) return rv;
  if (!info) return CKR_ARGUMENTS_BAD;
  *info = (CK_SLOT_INFO){.flags = CKF_TOKEN_PRESENT, .firmwareVersion = MODULE_VERSION};
  SET_TEXT(info->slotDescription, "rsad agent");
  SET_TEXT(info->manufacturerID, MANUFACTURER);
  return CKR_OK;
}

CK_RV C_GetTokenInfo(CK_SLOT_ID slot, CK_TOKEN_INFO *info) {
  CK_RV rv = check_slot(slot);
  if (rv != CKR_OK) return rv;
  if (!info) return CKR_ARGUMENTS_BAD;
  *info = (CK_TOKEN_INFO){
      .flags = CKF_TOKEN_INITIALIZED | CKF_USER_PIN_INITIALIZED | CKF_WRITE_PROTECTED,
      .ulMaxSessionCount = MAX_SESSIONS,
      .ulMaxRwSessionCount = MAX_SESSIONS,
      .ulMaxPinLen = 255,
      .ulTotalPublicMemory = CK_UNAVAILABLE_INFORMATION,
      .ulFreePublicMemory = CK_UNAVAILABLE_INFORMATION,
      .ulTotalPrivateMemory = CK_UNAVAILABLE_INFORMATION,
      .ulFreePrivateMemory = CK_UNAVAILABLE_INFORMATION,
      .firmwareVersion = MODULE_VERSION,
  };
  SET_TEXT(info->label, "rsad");
  SET_TEXT(info->manufacturerID, MANUFACTURER);
  SET_TEXT(info->model, "agent");
  SET_TEXT(info->serialNumber, "1");
  SET_TEXT(info->utcTime, "");
  module_lock();
  sessions_count(&info->ulSessionCount, &info->ulRwSessionCount);
  module_unlock();
  return CKR_OK;
}

// The slot never changes, so a call that blocks would never return.
CK_RV C_WaitForSlotEvent(CK_FLAGS flags, CK_SLOT_ID *slot, void *reserved) {
  CK_RV rv = check_slot(SLOT_ID);
  if (rv != CKR_OK) return rv;
  if (!slot || reserved) return CKR_ARGUMENTS_BAD;
  return flags & CKF_DONT_BLOCK ? CKR_NO_EVENT : CKR_FUNCTION_NOT_SUPPORTED;
}
