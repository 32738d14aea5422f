// The kernel for JavaScript: an object of functions for each back end that this processor runs.
#define NAPI_VERSION 8
#include <node_api.h>
#include <stdlib.h>
#include <sys/random.h>
#include <unistd.h>

#include "processor.h"
#include "sieve.h"

namespace {

const napi_type_tag kKeyTag = {0x727361646b65726eULL, 0x656c206b65790002ULL};
// As many as a worker's task holds.
constexpr uint32_t kMaxRequests = 512;

// What JavaScript holds. A key is for one of the two operations, and a wiped key has neither pointer.
struct Handle {
  const BackEnd* backEnd;
  PublicKey* publicKey;
  PrivateKey* privateKey;

  size_t bytes() const { return privateKey ? privateKey->publicKey.bytes : publicKey->bytes; }

  void clear() {
    if (privateKey) wipe(privateKey, sizeof(PrivateKey));
    free(privateKey);
    free(publicKey);
    publicKey = nullptr;
    privateKey = nullptr;
  }
};

template <typename Element>
struct Array {
  Element* data = nullptr;
  size_t length = 0;
};

// The arguments of a call. A reader gives nothing for one of the wrong type.
class Call {
 public:
  const BackEnd* backEnd;
  napi_value values[5];

  Call(napi_env env, napi_callback_info info) : env(env) {
    size_t count = 5;
    void* data;
    napi_get_cb_info(env, info, &count, values, nullptr, &data);
    backEnd = static_cast<const BackEnd*>(data);
  }

  Array<uint8_t> bytes(int i) const { return array<uint8_t>(i, napi_uint8_array); }
  Array<uint16_t> indexes(int i) const { return array<uint16_t>(i, napi_uint16_array); }

  uint32_t number(int i) const {
    uint32_t value = 0;
    napi_get_value_uint32(env, values[i], &value);
    return value;
  }

  // Null also for a key that was wiped, or that another back end loaded.
  Handle* key(napi_value value) const {
    void* pointer = nullptr;
    bool tagged = false;
    if (napi_get_value_external(env, value, &pointer) == napi_ok) napi_check_object_type_tag(env, value, &kKeyTag, &tagged);
    Handle* key = tagged ? static_cast<Handle*>(pointer) : nullptr;
    return key && key->backEnd == backEnd && (key->publicKey || key->privateKey) ? key : nullptr;
  }

  napi_value refuse() const {
    napi_throw_type_error(env, nullptr, "the kernel was given a wrong argument");
    return nullptr;
  }

 private:
  napi_env env;

  template <typename Element>
  Array<Element> array(int i, napi_typedarray_type expected) const {
    size_t length;
    void* data;
    napi_typedarray_type type;
    if (napi_get_typedarray_info(env, values[i], &type, &length, &data, nullptr, nullptr) != napi_ok || type != expected) return {};
    return {static_cast<Element*>(data), length};
  }
};

template <typename T>
T* allocate() {
  T* memory = static_cast<T*>(calloc(1, sizeof(T)));
  if (!memory) napi_fatal_error("rsad kernel", NAPI_AUTO_LENGTH, "out of memory", NAPI_AUTO_LENGTH);
  return memory;
}

void destroy(napi_env, void* key, void*) {
  static_cast<Handle*>(key)->clear();
  free(key);
}

// If the system has no randomness to give, the factors are zero, and so the results fail their check.
void systemRandom(uint8_t* bytes, size_t length) {
  constexpr size_t kMostAtOnce = 256;
  for (size_t at = 0; at < length; at += kMostAtOnce) {
    if (getentropy(bytes + at, length - at < kMostAtOnce ? length - at : kMostAtOnce) == 0) continue;
    memset(bytes, 0, length);
    return;
  }
}

// loadKey(n, e[, numbers]): a key for the public operation or, with `numbers`, for the private one.
napi_value loadKey(napi_env env, napi_callback_info info) {
  const Call call(env, info);
  const Array<uint8_t> n = call.bytes(0), numbers = call.bytes(2);
  const uint32_t e = call.number(1);
  const size_t primeBytes = numbers.length / 5;
  if (!limbsFor(n.length) || n.data[0] < 0x80 || n.data[n.length - 1] % 2 == 0 || e < 3 || e % 2 == 0) return call.refuse();
  if (numbers.length > 0 && (numbers.length % 5 || primeBytes < n.length / 2 || primeBytes > n.length / 2 + kSparePrimeBytes)) {
    return call.refuse();
  }
  Handle* key = allocate<Handle>();
  napi_value result;
  if (napi_create_external(env, key, destroy, nullptr, &result) != napi_ok) {
    free(key);
    return call.refuse();
  }
  napi_type_tag_object(env, result, &kKeyTag);
  key->backEnd = call.backEnd;
  if (numbers.length > 0) {
    key->privateKey = allocate<PrivateKey>();
    call.backEnd->loadPublicKey(key->privateKey->publicKey, n.data, n.length, e);
    call.backEnd->loadPrivateKey(*key->privateKey, numbers.data, primeBytes);
  } else {
    key->publicKey = allocate<PublicKey>();
    call.backEnd->loadPublicKey(*key->publicKey, n.data, n.length, e);
  }
  return result;
}

// operate(keys, keyIndexes, inputs, outputs, confirmed): one operation for each index, with its bytes laid end to end.
// Neighbours of one kind and size share vectors.
napi_value operate(napi_env env, napi_callback_info info) {
  const Call call(env, info);
  const Array<uint16_t> indexes = call.indexes(1);
  const Array<uint8_t> inputs = call.bytes(2), outputs = call.bytes(3), confirmed = call.bytes(4);
  const size_t count = indexes.length;
  uint32_t keyCount = 0;
  napi_get_array_length(env, call.values[0], &keyCount);
  if (keyCount > kMaxRequests || count > kMaxRequests || confirmed.length != count) return call.refuse();

  Handle* keys[kMaxRequests];
  for (uint32_t i = 0; i < keyCount; i++) {
    napi_value element;
    keys[i] = napi_get_element(env, call.values[0], i, &element) == napi_ok ? call.key(element) : nullptr;
    if (!keys[i]) return call.refuse();
  }
  size_t total = 0;
  for (size_t i = 0; i < count; i++) {
    if (indexes.data[i] >= keyCount) return call.refuse();
    total += keys[indexes.data[i]]->bytes();
  }
  if (inputs.length != total || outputs.length != total || inputs.data == outputs.data) return call.refuse();

  Request<PublicKey> publicRequests[kMaxRequests];
  Request<PrivateKey> privateRequests[kMaxRequests];
  for (size_t i = 0, offset = 0; i < count;) {
    const Handle& first = *keys[indexes.data[i]];
    int alike = 0;
    for (; i < count; i++, alike++, offset += first.bytes()) {
      const Handle& key = *keys[indexes.data[i]];
      if (key.bytes() != first.bytes() || !key.privateKey != !first.privateKey) break;
      confirmed.data[i] = 1;
      publicRequests[alike] = {key.publicKey, inputs.data + offset, outputs.data + offset, nullptr};
      privateRequests[alike] = {key.privateKey, inputs.data + offset, outputs.data + offset, confirmed.data + i};
    }
    if (first.privateKey) call.backEnd->privateOperations(privateRequests, alike, systemRandom);
    else call.backEnd->publicOperations(publicRequests, alike);
  }
  return nullptr;
}

// sieve(candidates, passed): for each byte of `passed`, whether that candidate is free of small factors.
napi_value sieve(napi_env env, napi_callback_info info) {
  static const Sieve divisors;
  const Call call(env, info);
  const Array<uint8_t> candidates = call.bytes(0), passed = call.bytes(1);
  if (passed.length == 0 || candidates.length % passed.length) return call.refuse();
  const size_t bytes = candidates.length / passed.length;
  if (!limbsFor(2 * bytes)) return call.refuse();
  for (size_t i = 0; i < passed.length; i++) passed.data[i] = !divisors.hasSmallFactor(candidates.data + i * bytes, bytes);
  return nullptr;
}

// testPrimes(pairs, passed): one Miller-Rabin round for each byte of `passed`.
napi_value testPrimes(napi_env env, napi_callback_info info) {
  const Call call(env, info);
  const Array<uint8_t> pairs = call.bytes(0), passed = call.bytes(1);
  if (passed.length == 0 || passed.length > kMaxRequests || pairs.length % passed.length) return call.refuse();
  const size_t pairBytes = pairs.length / passed.length;
  if (!limbsFor(pairBytes)) return call.refuse();
  call.backEnd->testPrimes(pairs.data, passed.length, pairBytes / 2, passed.data);
  return nullptr;
}

// wipeKey(key), which does not wait for the garbage collector.
napi_value wipeKey(napi_env env, napi_callback_info info) {
  const Call call(env, info);
  if (Handle* key = call.key(call.values[0])) key->clear();
  return nullptr;
}

}  // namespace

NAPI_MODULE_INIT() {
  for (const BackEnd* backEnd : kBackEnds) {
    if (!runsHere(*backEnd)) continue;
    const auto function = [&](const char* name, napi_callback callback) -> napi_property_descriptor {
      return {name, nullptr, callback, nullptr, nullptr, nullptr, napi_default_jsproperty, const_cast<BackEnd*>(backEnd)};
    };
    const napi_property_descriptor functions[] = {
        function("loadKey", loadKey),       function("operate", operate), function("sieve", sieve),
        function("testPrimes", testPrimes), function("wipeKey", wipeKey),
    };
    napi_value object;
    napi_create_object(env, &object);
    napi_define_properties(env, object, sizeof functions / sizeof *functions, functions);
    napi_set_named_property(env, exports, backEnd->name, object);
  }
  return exports;
}
