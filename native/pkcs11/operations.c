// Signing, decrypting and hashing. All three have the same steps: start, perhaps add input in parts, and finish.
#include "module.h"

#include <string.h>

/** A status, a length and an output. */
#define MAX_REPLY_BYTES (8 + MAX_KEY_BYTES)

/** What a caller gave to a function that finishes an operation. */
typedef struct {
  /** Whether this is the single-part function, which brings all the input. */
  bool is_single_part;
  const CK_BYTE *input;
  CK_ULONG input_length;
  CK_BYTE *output;
  CK_ULONG *output_length;
} Ending;

static Operation *operation_for(Session *session, CK_FLAGS purpose) {
  if (purpose == CKF_SIGN) return &session->sign;
  return purpose == CKF_DECRYPT ? &session->decrypt : &session->digest;
}

static bool decrypts(const Operation *operation) { return operation->scheme.request == REQUEST_DECRYPT_OAEP; }

/** Whether the key has room for the padding (RFC 8017, 7.1.1 and 9.1.1). */
static bool padding_fits(const Scheme *scheme, size_t key_size) {
  if (scheme->request == REQUEST_SIGN_PSS) return scheme->hash->size + scheme->salt_length + 2 <= key_size;
  return scheme->request != REQUEST_DECRYPT_OAEP || 2 * scheme->hash->size + 2 <= key_size;
}

static CK_RV start(Operation *operation, CK_FLAGS purpose, const CK_MECHANISM *mechanism, CK_OBJECT_HANDLE key) {
  if (operation->active) return CKR_OPERATION_ACTIVE;
  CK_RV rv = scheme_from(mechanism, purpose, &operation->scheme);
  if (rv != CKR_OK) return rv;
  if (purpose != CKF_DIGEST) {
    rv = find_key(key, purpose == CKF_SIGN ? CKA_SIGN : CKA_DECRYPT, &operation->key);
    if (rv != CKR_OK) return rv;
    if (!padding_fits(&operation->scheme, operation->key.size)) return CKR_MECHANISM_PARAM_INVALID;
  }
  if (operation->scheme.hashes_input) sha2_start(&operation->sha, operation->scheme.hash->size);
  operation->input_length = 0;
  operation->in_parts = false;
  operation->active = true;
  return CKR_OK;
}

static CK_RV add_input(Operation *operation, const CK_BYTE *data, CK_ULONG length) {
  if (length == 0) return CKR_OK;
  if (!data) return CKR_ARGUMENTS_BAD;
  if (operation->scheme.hashes_input) {
    sha2_add(&operation->sha, data, length);
    return CKR_OK;
  }
  if (length > operation->key.size - operation->input_length)
    return decrypts(operation) ? CKR_ENCRYPTED_DATA_INVALID : CKR_DATA_LEN_RANGE;
  memcpy(operation->input + operation->input_length, data, length);
  operation->input_length += length;
  return CKR_OK;
}

/** Exact, except for a decryption. */
static size_t largest_output(const Operation *operation) {
  if (!operation->scheme.request) return operation->scheme.hash->size;
  return decrypts(operation) ? operation->key.size - 2 * operation->scheme.hash->size - 2 : operation->key.size;
}

static bool input_length_suits(const Operation *operation) {
  if (operation->scheme.request == REQUEST_SIGN_PSS) return operation->input_length == operation->scheme.hash->size;
  // PKCS #1 v1.5 pads with at least 11 bytes.
  return decrypts(operation) || operation->input_length + 11 <= operation->key.size;
}

/** Each function gets one of the codes that the specification lists for it. */
static CK_RV failure_of(const Operation *operation, uint32_t status) {
  if (status == STATUS_REFUSED) return decrypts(operation) ? CKR_FUNCTION_FAILED : CKR_FUNCTION_REJECTED;
  if (status == STATUS_BAD_INPUT) return decrypts(operation) ? CKR_ENCRYPTED_DATA_INVALID : CKR_DATA_INVALID;
  return CKR_DEVICE_ERROR;
}

static CK_RV take_output(const Operation *operation, Reply *reply, Ending ending) {
  if (reply->status != STATUS_OK) return failure_of(operation, reply->status);
  Bytes output = read_string(&reply->body);
  size_t largest = largest_output(operation);
  bool has_right_length = decrypts(operation) ? output.length <= largest : output.length == largest;
  if (output.failed || reply->body.length > 0 || !has_right_length) return CKR_DEVICE_ERROR;
  CK_RV rv = report_length(ending.output, ending.output_length, output.length);
  if (rv == CKR_OK) memcpy(ending.output, output.data, output.length);
  return rv;
}

static CK_RV ask_agent(const Operation *operation, Ending ending) {
  const Scheme *scheme = &operation->scheme;
  Request request;
  request_start(&request, scheme->request);
  request_add_string(&request, operation->key.id, KEY_ID_BYTES);
  request_add_number(&request, scheme->hash ? scheme->hash->nid : 0);
  request_add_number(&request, scheme->mgf_hash ? scheme->mgf_hash->nid : 0);
  request_add_number(&request, scheme->salt_length);
  request_add_string(&request, scheme->label, scheme->label_length);
  request_add_string(&request, operation->input, operation->input_length);
  Reply reply;
  CK_RV rv = agent_call(&request, MAX_REPLY_BYTES, &reply);
  if (rv != CKR_OK) return rv;
  rv = take_output(operation, &reply, ending);
  reply_free(&reply);
  return rv;
}

static CK_RV finish(Operation *operation, Ending ending) {
  if (!ending.output_length) return CKR_ARGUMENTS_BAD;
  if (ending.is_single_part && operation->in_parts) return CKR_OPERATION_ACTIVE;
  // A question about the size costs no call. Only a plain text may fit in less than the largest size.
  size_t largest = largest_output(operation);
  if (!ending.output || (*ending.output_length < largest && !decrypts(operation)))
    return report_length(ending.output, ending.output_length, largest);

  CK_RV rv = add_input(operation, ending.input, ending.input_length);
  if (rv != CKR_OK) return rv;
  if (operation->scheme.hashes_input) {
    sha2_finish(&operation->sha, operation->input);
    operation->input_length = operation->scheme.hash->size;
  }
  if (!operation->scheme.request) {
    memcpy(ending.output, operation->input, largest);
    *ending.output_length = largest;
    return CKR_OK;
  }
  if (!input_length_suits(operation)) return CKR_DATA_LEN_RANGE;
  rv = ask_agent(operation, ending);
  // A plain text that did not fit is not kept. The caller brings the ciphertext again.
  if (ending.is_single_part) operation->input_length = 0;
  return rv;
}

// ---- The same three steps, on a session.

static CK_RV start_in(CK_SESSION_HANDLE handle, CK_FLAGS purpose, const CK_MECHANISM *mechanism, CK_OBJECT_HANDLE key) {
  Session *session;
  CK_RV rv = session_acquire(handle, &session);
  if (rv != CKR_OK) return rv;
  rv = start(operation_for(session, purpose), purpose, mechanism, key);
  session_release(session);
  return rv;
}

static CK_RV add_in(CK_SESSION_HANDLE handle, CK_FLAGS purpose, const CK_BYTE *data, CK_ULONG length) {
  Session *session;
  CK_RV rv = session_acquire(handle, &session);
  if (rv != CKR_OK) return rv;
  Operation *operation = operation_for(session, purpose);
  rv = operation->active ? add_input(operation, data, length) : CKR_OPERATION_NOT_INITIALIZED;
  if (length > 0) operation->in_parts = true;
  operation->active = rv == CKR_OK;
  session_release(session);
  return rv;
}

static CK_RV finish_in(CK_SESSION_HANDLE handle, CK_FLAGS purpose, Ending ending) {
  Session *session;
  CK_RV rv = session_acquire(handle, &session);
  if (rv != CKR_OK) return rv;
  Operation *operation = operation_for(session, purpose);
  rv = operation->active ? finish(operation, ending) : CKR_OPERATION_NOT_INITIALIZED;
  // It goes on only if the caller has just learned the output's size.
  operation->active = rv == CKR_BUFFER_TOO_SMALL || (rv == CKR_OK && !ending.output);
  session_release(session);
  return rv;
}

// ---- PKCS #11's functions.

CK_RV C_SignInit(CK_SESSION_HANDLE session, CK_MECHANISM *mechanism, CK_OBJECT_HANDLE key) {
  return start_in(session, CKF_SIGN, mechanism, key);
}

CK_RV C_Sign(CK_SESSION_HANDLE session, CK_BYTE *data, CK_ULONG length, CK_BYTE *output, CK_ULONG *output_length) {
  return finish_in(session, CKF_SIGN, (Ending){true, data, length, output, output_length});
}

CK_RV C_SignUpdate(CK_SESSION_HANDLE session, CK_BYTE *data, CK_ULONG length) {
  return add_in(session, CKF_SIGN, data, length);
}

CK_RV C_SignFinal(CK_SESSION_HANDLE session, CK_BYTE *output, CK_ULONG *output_length) {
  return finish_in(session, CKF_SIGN, (Ending){.output = output, .output_length = output_length});
}

CK_RV C_DecryptInit(CK_SESSION_HANDLE session, CK_MECHANISM *mechanism, CK_OBJECT_HANDLE key) {
  return start_in(session, CKF_DECRYPT, mechanism, key);
}

CK_RV C_Decrypt(CK_SESSION_HANDLE session, CK_BYTE *data, CK_ULONG length, CK_BYTE *output, CK_ULONG *output_length) {
  return finish_in(session, CKF_DECRYPT, (Ending){true, data, length, output, output_length});
}

// All the plain text comes from C_DecryptFinal.
CK_RV C_DecryptUpdate(CK_SESSION_HANDLE session, CK_BYTE *data, CK_ULONG length, CK_BYTE *output,
                      CK_ULONG *output_length) {
  // With nowhere to put the length, this fails and ends the operation.
  if (!output_length) return finish_in(session, CKF_DECRYPT, (Ending){0});
  *output_length = 0;
  // After a question about the size, the caller brings the same part again.
  return add_in(session, CKF_DECRYPT, data, output ? length : 0);
}

CK_RV C_DecryptFinal(CK_SESSION_HANDLE session, CK_BYTE *output, CK_ULONG *output_length) {
  return finish_in(session, CKF_DECRYPT, (Ending){.output = output, .output_length = output_length});
}

CK_RV C_DigestInit(CK_SESSION_HANDLE session, CK_MECHANISM *mechanism) {
  return start_in(session, CKF_DIGEST, mechanism, 0);
}

CK_RV C_Digest(CK_SESSION_HANDLE session, CK_BYTE *data, CK_ULONG length, CK_BYTE *output, CK_ULONG *output_length) {
  return finish_in(session, CKF_DIGEST, (Ending){true, data, length, output, output_length});
}

CK_RV C_DigestUpdate(CK_SESSION_HANDLE session, CK_BYTE *data, CK_ULONG length) {
  return add_in(session, CKF_DIGEST, data, length);
}

CK_RV C_DigestFinal(CK_SESSION_HANDLE session, CK_BYTE *output, CK_ULONG *output_length) {
  return finish_in(session, CKF_DIGEST, (Ending){.output = output, .output_length = output_length});
}
