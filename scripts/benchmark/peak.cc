// Prints the kernel's share of the processor's peak rate of vpmuludq, for each key size.
#include <immintrin.h>
#include <stdio.h>
#include <stdlib.h>

#include <algorithm>
#include <chrono>

#include "../../native/kernel.h"

// The least of many runs, which is the one that nothing disturbed.
template <typename Work>
double seconds(Work work) {
  double least = 1e9;
  for (int run = 0; run < 40; run++) {
    const auto start = std::chrono::steady_clock::now();
    work();
    least = std::min(least, std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count());
  }
  return least;
}

int main() {
  static uint8_t bytes[5 * 256], input[512], output[512];
  for (auto& byte : bytes) byte = rand() | 0x81;
  const double peak = 4e6 / seconds([] {
    for (int i = 0; i < 250000; i++) asm volatile(".rept 4\n.irp r,1,2,3,4\nvpmuludq %%ymm0, %%ymm0, %%ymm\\r\n.endr\n.endr" ::: "xmm1", "xmm2", "xmm3", "xmm4");
  });
  for (size_t primeBytes : {128, 192, 256}) {
    static Key key;
    loadKey(key, bytes, primeBytes, 2 * primeBytes);
    renewBlinding(key, bytes);
    const Request requests[2] = {{&key, input, output}, {&key, input, output}};
    // The products of the exponentiation alone: its squarings, and a multiplication for each window and table entry.
    const double limbs = limbsFor(primeBytes), windows = (primeBytes * 8 - 1) / 5, reduction = limbs * (limbs + 1);
    const double products = 5 * windows * (limbs * (limbs + 1) / 2 + reduction) + (windows + 32) * (limbs * limbs + reduction);
    printf("%zu %.3f\n", primeBytes * 16, products / seconds([&] { privateOperation(requests, 2); }) / peak);
  }
}
