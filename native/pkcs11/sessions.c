// Sessions and the login state, which the agent knows nothing of.
#include "module.h"

#include <stdlib.h>

#define NOBODY (~0UL)

/** A session's place is its handle modulo the size. Handles only grow, so a closed one stays invalid. */
static Session *sessions[MAX_SESSIONS];
static CK_SESSION_HANDLE last_handle;
static CK_ULONG open_count, read_write_count;
/** Shared by all sessions. It opens nothing: whoever can reach the agent's socket can use its keys. */
static CK_USER_TYPE logged_in = NOBODY;

static void session_free(Session *session) {
  pthread_mutex_destroy(&session->lock);
  free(session->found);
  free(session);
}

// ---- These functions need the module's lock.

static CK_RV look_up(CK_SESSION_HANDLE handle, Session **session) {
  if (!module_is_initialized()) return CKR_CRYPTOKI_NOT_INITIALIZED;
  *session = sessions[handle % MAX_SESSIONS];
  return *session && (*session)->handle == handle ? CKR_OK : CKR_SESSION_HANDLE_INVALID;
}

static CK_RV open_session(CK_FLAGS flags, CK_SESSION_HANDLE *handle) {
  if (!module_is_initialized()) return CKR_CRYPTOKI_NOT_INITIALIZED;
  if (!(flags & CKF_RW_SESSION) && logged_in == CKU_SO) return CKR_SESSION_READ_WRITE_SO_EXISTS;
  if (open_count == MAX_SESSIONS) return CKR_SESSION_COUNT;
  Session *session = calloc(1, sizeof *session);
  if (!session) return CKR_HOST_MEMORY;
  do last_handle++;
  while (last_handle == 0 || sessions[last_handle % MAX_SESSIONS]);
  session->handle = last_handle;
  session->flags = flags & (CKF_SERIAL_SESSION | CKF_RW_SESSION);
  pthread_mutex_init(&session->lock, NULL);
  sessions[last_handle % MAX_SESSIONS] = session;
  open_count++;
  if (flags & CKF_RW_SESSION) read_write_count++;
  *handle = last_handle;
  return CKR_OK;
}

static void close_session(Session *session) {
  sessions[session->handle % MAX_SESSIONS] = NULL;
  open_count--;
  if (session->flags & CKF_RW_SESSION) read_write_count--;
  if (open_count == 0) logged_in = NOBODY;
  session->closed = true;
  if (session->users == 0) session_free(session);
}

void sessions_close_all(void) {
  for (size_t i = 0; i < MAX_SESSIONS; i++)
    if (sessions[i]) close_session(sessions[i]);
}

// A session that another thread was using is locked for good in the child, and may be half changed. It is closed, and
// never freed. The others go on working, for a child that does not initialize again.
void sessions_after_fork(void) {
  for (size_t i = 0; open_count > 0 && i < MAX_SESSIONS; i++)
    if (sessions[i] && sessions[i]->users > 0) close_session(sessions[i]);
}

void sessions_count(CK_ULONG *all, CK_ULONG *read_write) {
  *all = open_count;
  *read_write = read_write_count;
}

static CK_ULONG state_of(const Session *session) {
  if (logged_in == CKU_SO) return CKS_RW_SO_FUNCTIONS;
  if (session->flags & CKF_RW_SESSION) return logged_in == CKU_USER ? CKS_RW_USER_FUNCTIONS : CKS_RW_PUBLIC_SESSION;
  return logged_in == CKU_USER ? CKS_RO_USER_FUNCTIONS : CKS_RO_PUBLIC_SESSION;
}

/** Needs the session's lock too. */
static CK_RV log_in(const Session *session, CK_USER_TYPE user) {
  if (session->closed) return CKR_SESSION_HANDLE_INVALID;
  if (user == CKU_CONTEXT_SPECIFIC)
    return session->sign.active || session->decrypt.active ? CKR_OK : CKR_OPERATION_NOT_INITIALIZED;
  if (user != CKU_USER && user != CKU_SO) return CKR_USER_TYPE_INVALID;
  if (logged_in == user) return CKR_USER_ALREADY_LOGGED_IN;
  if (logged_in != NOBODY) return CKR_USER_ANOTHER_ALREADY_LOGGED_IN;
  if (user == CKU_SO && read_write_count < open_count) return CKR_SESSION_READ_ONLY_EXISTS;
  logged_in = user;
  return CKR_OK;
}

// ---- These take it themselves.

CK_RV session_acquire(CK_SESSION_HANDLE handle, Session **session) {
  module_lock();
  CK_RV rv = look_up(handle, session);
  if (rv == CKR_OK) (*session)->users++;
  module_unlock();
  if (rv == CKR_OK) pthread_mutex_lock(&(*session)->lock);
  return rv;
}

void session_release(Session *session) {
  pthread_mutex_unlock(&session->lock);
  module_lock();
  session->users--;
  if (session->closed && session->users == 0) session_free(session);
  module_unlock();
}

// A read-write session is accepted although the token is write-protected, since OpenSSH opens no other kind.
CK_RV C_OpenSession(CK_SLOT_ID slot, CK_FLAGS flags, void *application, CK_NOTIFY notify, CK_SESSION_HANDLE *handle) {
  (void)application;
  (void)notify;
  CK_RV rv = check_slot(slot);
  if (rv != CKR_OK) return rv;
  if (!handle) return CKR_ARGUMENTS_BAD;
  if (!(flags & CKF_SERIAL_SESSION)) return CKR_SESSION_PARALLEL_NOT_SUPPORTED;
  module_lock();
  rv = open_session(flags, handle);
  module_unlock();
  return rv;
}

CK_RV C_CloseSession(CK_SESSION_HANDLE handle) {
  Session *session;
  module_lock();
  CK_RV rv = look_up(handle, &session);
  if (rv == CKR_OK) close_session(session);
  module_unlock();
  return rv;
}

CK_RV C_CloseAllSessions(CK_SLOT_ID slot) {
  CK_RV rv = check_slot(slot);
  if (rv != CKR_OK) return rv;
  module_lock();
  sessions_close_all();
  module_unlock();
  return CKR_OK;
}

CK_RV C_GetSessionInfo(CK_SESSION_HANDLE handle, CK_SESSION_INFO *info) {
  Session *session;
  module_lock();
  CK_RV rv = look_up(handle, &session);
  if (rv == CKR_OK && !info) rv = CKR_ARGUMENTS_BAD;
  if (rv == CKR_OK) *info = (CK_SESSION_INFO){.slotID = SLOT_ID, .state = state_of(session), .flags = session->flags};
  module_unlock();
  return rv;
}

// Any PIN will do, and it is never read.
CK_RV C_Login(CK_SESSION_HANDLE handle, CK_USER_TYPE user, CK_UTF8CHAR *pin, CK_ULONG pin_length) {
  (void)pin;
  (void)pin_length;
  Session *session;
  CK_RV rv = session_acquire(handle, &session);
  if (rv != CKR_OK) return rv;
  module_lock();
  rv = log_in(session, user);
  module_unlock();
  session_release(session);
  return rv;
}

CK_RV C_Logout(CK_SESSION_HANDLE handle) {
  Session *session;
  module_lock();
  CK_RV rv = look_up(handle, &session);
  if (rv == CKR_OK && logged_in == NOBODY) rv = CKR_USER_NOT_LOGGED_IN;
  if (rv == CKR_OK) logged_in = NOBODY;
  module_unlock();
  return rv;
}
