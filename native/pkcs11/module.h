// What the module's files share. The module holds no key and no credential: it passes each signature and decryption to
// `rsad agent`, by the protocol in docs/agent.md.
//
// There are two kinds of lock. A session's is held for the whole of a call on that session. The module's guards
// everything else, is taken after a session's, and is never held while the agent is waited for.
#pragma once
#define _GNU_SOURCE
#include <pthread.h>
#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#include "functions.h"
#include "sha2.h"

#define COUNT(array) (sizeof(array) / sizeof *(array))

#define SLOT_ID 0
#define MAX_SESSIONS 4096
#define KEY_ID_BYTES 20
/** rsad's largest key has 16,384 bits. */
#define MAX_KEY_BYTES 2048
#define MAX_OAEP_LABEL_BYTES 4096

// ---- module.c

void module_lock(void);
void module_unlock(void);
/** Needs the module's lock. */
bool module_is_initialized(void);
/** Checks that the module is initialized, and that the slot is its own. */
CK_RV check_slot(CK_SLOT_ID slot);
/** The rule for output of any length: sets `*room` to `needed`, and says whether an `output` that was given has it. */
CK_RV report_length(const void *output, CK_ULONG *room, size_t needed);

// ---- wire.c

/** Bytes that are read from the front. Reading past their end gives zeros or nothing, and sets `failed`. */
typedef struct {
  const uint8_t *data;
  size_t length;
  bool failed;
} Bytes;

Bytes read_bytes(Bytes *from, size_t length);
uint32_t read_number(Bytes *from);
/** A length, and that many bytes. */
Bytes read_string(Bytes *from);
bool bytes_equal(Bytes bytes, const void *other, size_t length);

typedef enum { REQUEST_LIST = 1, REQUEST_SIGN_PKCS1, REQUEST_SIGN_PSS, REQUEST_DECRYPT_OAEP } RequestType;

/** A whole frame, with room for the largest request. */
typedef struct {
  uint8_t data[128 + MAX_OAEP_LABEL_BYTES + MAX_KEY_BYTES];
  size_t length;
} Request;

void request_start(Request *request, RequestType type);
void request_add_number(Request *request, uint32_t number);
void request_add_string(Request *request, const void *data, size_t length);

// ---- agent.c

typedef enum { STATUS_OK, STATUS_UNCHANGED, STATUS_UNAVAILABLE, STATUS_REFUSED, STATUS_BAD_INPUT } Status;

typedef struct {
  uint32_t status;
  /** What follows the status. It points into `frame`. */
  Bytes body;
  uint8_t *frame;
  size_t frame_length;
} Reply;

/** Reads the environment. Needs the module's lock. */
void agent_configure(void);
/** Sends a request and waits for the reply, until the deadline. After CKR_OK, the caller must call `reply_free`. */
CK_RV agent_call(const Request *request, size_t max_reply_bytes, Reply *reply);
/** Wipes it too, as it may hold a plain text. */
void reply_free(Reply *reply);
/** Closes the idle connections, and the others once their calls end. Needs the module's lock. */
void agent_disconnect(void);
/** Closes a forked child's copies of the connections. Needs the module's lock. */
void agent_after_fork(void);
/** Milliseconds on a clock that never goes back. */
int64_t now_ms(void);

// ---- mechanisms.c

typedef struct {
  CK_MECHANISM_TYPE type;
  CK_ULONG mgf;
  /** Its number in the protocol, which is OpenSSL's. */
  uint32_t nid;
  size_t size;
} Hash;

/** A mechanism with its parameters. */
typedef struct {
  /** What the agent is asked, or 0 for a plain digest. */
  RequestType request;
  /** Whether the module hashes the input with `hash`. */
  bool hashes_input;
  /** Both are null where the mechanism has none. */
  const Hash *hash, *mgf_hash;
  uint32_t salt_length;
  uint8_t label[MAX_OAEP_LABEL_BYTES];
  size_t label_length;
} Scheme;

/** Checks and copies a caller's mechanism. `purpose` is CKF_SIGN, CKF_DECRYPT or CKF_DIGEST. */
CK_RV scheme_from(const CK_MECHANISM *given, CK_FLAGS purpose, Scheme *scheme);

// ---- objects.c

/** What an operation needs to know of its key. */
typedef struct {
  uint8_t id[KEY_ID_BYTES];
  size_t size;
} Key;

/** Finds a key whose attribute `use`, CKA_SIGN or CKA_DECRYPT, is true. */
CK_RV find_key(CK_OBJECT_HANDLE handle, CK_ULONG use, Key *key);

// ---- sessions.c

/** A signature, decryption or digest that is under way. */
typedef struct {
  bool active;
  /** Whether some input has come through an Update function. */
  bool in_parts;
  Scheme scheme;
  Key key;
  /** The input so far: hashed if the scheme hashes it, and otherwise kept. */
  Sha2 sha;
  uint8_t input[MAX_KEY_BYTES];
  size_t input_length;
} Operation;

typedef struct {
  // Guarded by the module's lock.
  CK_SESSION_HANDLE handle;
  CK_FLAGS flags;
  /** The calls that hold its lock or wait for it. The last of them frees a session that was closed meanwhile. */
  unsigned users;
  bool closed;

  // Guarded by its own lock.
  pthread_mutex_t lock;
  Operation sign, decrypt, digest;
  /** The results of a search, or null if none is under way. */
  CK_OBJECT_HANDLE *found;
  size_t found_count, found_given;
} Session;

/** Locks a session. After CKR_OK, the caller must call `session_release`. */
CK_RV session_acquire(CK_SESSION_HANDLE handle, Session **session);
void session_release(Session *session);
/** These three need the module's lock. */
void sessions_count(CK_ULONG *all, CK_ULONG *read_write);
void sessions_close_all(void);
void sessions_after_fork(void);
