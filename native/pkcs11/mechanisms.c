// The mechanisms that the module lists, and their parameters.
#include "module.h"

#include <string.h>

/** The smallest key that a server can be set to hold. */
#define MIN_KEY_BITS 512

/** For the parameters of PSS and OAEP. The module itself computes only the last three. */
static const Hash HASHES[] = {
    {CKM_SHA_1, CKG_MGF1_SHA1, 64, 20},     {CKM_SHA224, CKG_MGF1_SHA224, 675, 28},
    {CKM_SHA256, CKG_MGF1_SHA256, 672, 32}, {CKM_SHA384, CKG_MGF1_SHA384, 673, 48},
    {CKM_SHA512, CKG_MGF1_SHA512, 674, 64},
};

typedef struct {
  CK_MECHANISM_TYPE type;
  CK_FLAGS purpose;
  RequestType request;
  /** The hash that the module applies to the input, or 0. */
  CK_MECHANISM_TYPE hash;
} Mechanism;

static const Mechanism MECHANISMS[] = {
    {CKM_RSA_PKCS, CKF_SIGN, REQUEST_SIGN_PKCS1, 0},
    {CKM_SHA256_RSA_PKCS, CKF_SIGN, REQUEST_SIGN_PKCS1, CKM_SHA256},
    {CKM_SHA384_RSA_PKCS, CKF_SIGN, REQUEST_SIGN_PKCS1, CKM_SHA384},
    {CKM_SHA512_RSA_PKCS, CKF_SIGN, REQUEST_SIGN_PKCS1, CKM_SHA512},
    {CKM_RSA_PKCS_PSS, CKF_SIGN, REQUEST_SIGN_PSS, 0},
    {CKM_SHA256_RSA_PKCS_PSS, CKF_SIGN, REQUEST_SIGN_PSS, CKM_SHA256},
    {CKM_SHA384_RSA_PKCS_PSS, CKF_SIGN, REQUEST_SIGN_PSS, CKM_SHA384},
    {CKM_SHA512_RSA_PKCS_PSS, CKF_SIGN, REQUEST_SIGN_PSS, CKM_SHA512},
    {CKM_RSA_PKCS_OAEP, CKF_DECRYPT, REQUEST_DECRYPT_OAEP, 0},
    // Java signs with PSS only on a token that also has the digest.
    {CKM_SHA256, CKF_DIGEST, 0, CKM_SHA256},
    {CKM_SHA384, CKF_DIGEST, 0, CKM_SHA384},
    {CKM_SHA512, CKF_DIGEST, 0, CKM_SHA512},
};

static const Mechanism *find_mechanism(CK_MECHANISM_TYPE type) {
  for (size_t i = 0; i < COUNT(MECHANISMS); i++)
    if (MECHANISMS[i].type == type) return &MECHANISMS[i];
  return NULL;
}

static const Hash *find_hash(CK_MECHANISM_TYPE type) {
  for (size_t i = 0; i < COUNT(HASHES); i++)
    if (HASHES[i].type == type) return &HASHES[i];
  return NULL;
}

static const Hash *find_mgf_hash(CK_ULONG mgf) {
  for (size_t i = 0; i < COUNT(HASHES); i++)
    if (HASHES[i].mgf == mgf) return &HASHES[i];
  return NULL;
}

/** Copied, since some bindings pass a structure as bytes with no alignment. */
static bool copy_parameters(const CK_MECHANISM *given, void *parameters, size_t size) {
  if (!given->pParameter || given->ulParameterLen != size) return false;
  memcpy(parameters, given->pParameter, size);
  return true;
}

static bool read_pss(const CK_MECHANISM *given, Scheme *scheme) {
  CK_RSA_PKCS_PSS_PARAMS pss;
  if (!copy_parameters(given, &pss, sizeof pss) || pss.sLen > MAX_KEY_BYTES) return false;
  if (scheme->hashes_input && pss.hashAlg != scheme->hash->type) return false;
  scheme->hash = find_hash(pss.hashAlg);
  scheme->mgf_hash = find_mgf_hash(pss.mgf);
  scheme->salt_length = (uint32_t)pss.sLen;
  return scheme->hash && scheme->mgf_hash;
}

static bool read_oaep(const CK_MECHANISM *given, Scheme *scheme) {
  CK_RSA_PKCS_OAEP_PARAMS oaep;
  if (!copy_parameters(given, &oaep, sizeof oaep)) return false;
  // With no label, many callers leave the source as 0.
  if (oaep.source != CKZ_DATA_SPECIFIED && (oaep.source != 0 || oaep.ulSourceDataLen > 0)) return false;
  if (oaep.ulSourceDataLen > 0) {
    if (!oaep.pSourceData || oaep.ulSourceDataLen > MAX_OAEP_LABEL_BYTES) return false;
    memcpy(scheme->label, oaep.pSourceData, oaep.ulSourceDataLen);
  }
  scheme->label_length = oaep.ulSourceDataLen;
  scheme->hash = find_hash(oaep.hashAlg);
  scheme->mgf_hash = find_mgf_hash(oaep.mgf);
  return scheme->hash && scheme->mgf_hash;
}

CK_RV scheme_from(const CK_MECHANISM *given, CK_FLAGS purpose, Scheme *scheme) {
  if (!given) return CKR_ARGUMENTS_BAD;
  const Mechanism *mechanism = find_mechanism(given->mechanism);
  if (!mechanism || mechanism->purpose != purpose) return CKR_MECHANISM_INVALID;
  const Hash *hash = find_hash(mechanism->hash);
  *scheme = (Scheme){.request = mechanism->request, .hashes_input = hash != NULL, .hash = hash};
  bool is_valid = given->ulParameterLen == 0;
  if (mechanism->request == REQUEST_SIGN_PSS) is_valid = read_pss(given, scheme);
  if (mechanism->request == REQUEST_DECRYPT_OAEP) is_valid = read_oaep(given, scheme);
  return is_valid ? CKR_OK : CKR_MECHANISM_PARAM_INVALID;
}

CK_RV C_GetMechanismList(CK_SLOT_ID slot, CK_MECHANISM_TYPE *types, CK_ULONG *count) {
  CK_RV rv = check_slot(slot);
  if (rv != CKR_OK) return rv;
  if (!count) return CKR_ARGUMENTS_BAD;
  rv = report_length(types, count, COUNT(MECHANISMS));
  if (rv != CKR_OK || !types) return rv;
  for (size_t i = 0; i < COUNT(MECHANISMS); i++) types[i] = MECHANISMS[i].type;
  return CKR_OK;
}

CK_RV C_GetMechanismInfo(CK_SLOT_ID slot, CK_MECHANISM_TYPE type, CK_MECHANISM_INFO *info) {
  CK_RV rv = check_slot(slot);
  if (rv != CKR_OK) return rv;
  if (!info) return CKR_ARGUMENTS_BAD;
  const Mechanism *mechanism = find_mechanism(type);
  if (!mechanism) return CKR_MECHANISM_INVALID;
  *info = (CK_MECHANISM_INFO){.flags = mechanism->purpose};
  if (mechanism->purpose != CKF_DIGEST) {
    info->ulMinKeySize = MIN_KEY_BITS;
    info->ulMaxKeySize = MAX_KEY_BYTES * 8;
  }
  return CKR_OK;
}
