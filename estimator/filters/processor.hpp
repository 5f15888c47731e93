#pragma once

#include <type_traits>

// All that depends on the kind of processor. None of it changes more than speed and rounding.
namespace hil::filters::processor {

#if defined(__AVX512F__)
inline constexpr int kSimdBytes = 64;
#elif defined(__AVX__)
inline constexpr int kSimdBytes = 32;
#elif defined(__SSE2__) || defined(__aarch64__)
inline constexpr int kSimdBytes = 16;
#else
inline constexpr int kSimdBytes = 0;
#endif

/// How many numbers one SIMD register holds. It is 1 with no SIMD, or for the generator's symbols.
template <typename Scalar>
inline constexpr int kSimdLanes = std::is_floating_point_v<Scalar> && sizeof(Scalar) < kSimdBytes
                                      ? kSimdBytes / static_cast<int>(sizeof(Scalar))
                                      : 1;

/// Whether there is room for unrolled copies of the smallest filters, as on a PC.
inline constexpr bool kHasRoomToUnroll = sizeof(void*) == 8;

/// Moves a cache line to this core for writing, which takes it out of other cores' caches at once.
inline void prefetch_for_writing(const void* place) {
#if defined(__x86_64__) && defined(__GNUC__)
  asm volatile("prefetchw %0" : : "m"(*static_cast<const char*>(place)));
#elif defined(__GNUC__)
  __builtin_prefetch(place, 1);
#endif
}

}  // namespace hil::filters::processor
