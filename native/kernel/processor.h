// Which back ends this processor runs. Whatever includes this is compiled for any x86-64, so that it can say "none".
#pragma once
#include "kernel.h"

// The fastest first.
static const BackEnd* const kBackEnds[] = {&kIfmaBackEnd, &kAvx512BackEnd, &kAvx2BackEnd, &kModelBackEnd};

// The built-in also asks whether the operating system saves these registers.
static inline bool runsHere(const BackEnd& backEnd) {
  const bool avx2 = __builtin_cpu_supports("avx2") && __builtin_cpu_supports("fma");
  const bool avx512 = avx2 && __builtin_cpu_supports("avx512f");
  if (&backEnd == &kIfmaBackEnd) return avx512 && __builtin_cpu_supports("avx512ifma");
  if (&backEnd == &kAvx512BackEnd) return avx512;
  return &backEnd == &kModelBackEnd || avx2;
}
