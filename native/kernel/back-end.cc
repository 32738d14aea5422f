// One back end. build.js compiles this file once for each, with its instruction set and its BACK_END_* macro.
#include "primality.h"
#include "private-operation.h"

namespace {

// Overwrites the stack below the caller, where the compiler spilled registers. No chain of calls here needs as much.
NOINLINE void wipeStack() {
  uint8_t below[16384];
  wipe(below, sizeof below);
}

// Not inlined, so that all of its work lies between the changes to the rounding mode, and below the stack that is wiped.
template <typename Operation, typename Work>
NOINLINE void call(Operation& operation, Work work) {
  work(operation);
}

// An Operation holds all of its working memory, so that one wipe covers it.
template <typename Operation, typename Work>
void with(size_t bytes, Work work) {
  [[maybe_unused]] const VectorState state;
  Operation operation(bytes);
  call(operation, work);
  wipe(&operation, sizeof operation);
  wipeStack();
}

int groupSize(int first, int count) { return count - first < kLanes ? count - first : kLanes; }

void loadPublicKey(PublicKey& key, const uint8_t* n, size_t bytes, uint32_t e) {
  with<PublicOperation>(bytes, [&](PublicOperation& operation) { operation.loadKey(key, n, e); });
}

void loadPrivateKey(PrivateKey& key, const uint8_t* numbers, size_t primeBytes) {
  with<PrivateOperation>(key.publicKey.bytes, [&](PrivateOperation& operation) { operation.loadKey(key, numbers, primeBytes); });
}

void publicOperations(const Request<PublicKey>* requests, int count) {
  with<PublicOperation>(requests->key->bytes, [&](PublicOperation& operation) {
    for (int i = 0; i < count; i += kLanes) operation.run({requests + i, groupSize(i, count)});
  });
}

void privateOperations(const Request<PrivateKey>* requests, int count, Random random) {
  with<PrivateOperation>(requests->key->publicKey.bytes, [&](PrivateOperation& operation) {
    for (int i = 0; i < count; i += kLanes) operation.run({requests + i, groupSize(i, count)}, random);
  });
}

void testPrimes(const uint8_t* pairs, int count, size_t bytes, uint8_t* passed) {
  with<PrimalityTest>(bytes, [&](PrimalityTest& test) {
    for (int i = 0; i < count; i += kLanes) test.run(pairs + 2 * i * bytes, groupSize(i, count), passed + i);
  });
}

constexpr BackEnd named(const char* name) {
  return {name, kLanes, loadPublicKey, loadPrivateKey, publicOperations, privateOperations, testPrimes};
}

}  // namespace

#if defined(BACK_END_IFMA)
const BackEnd kIfmaBackEnd = named("avx512-ifma");
#elif defined(BACK_END_AVX512)
const BackEnd kAvx512BackEnd = named("avx512f");
#elif defined(BACK_END_AVX2)
const BackEnd kAvx2BackEnd = named("avx2");
#else
const BackEnd kModelBackEnd = named("model");
#endif
