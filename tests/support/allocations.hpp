#pragma once

#include <cstddef>

namespace hil::test {

/// How often the calling thread has taken memory from the heap, by `new` or by `malloc`.
std::size_t allocations();

template <typename Work>
std::size_t allocations_during(const Work& work) {
  const std::size_t before = allocations();
  work();
  return allocations() - before;
}

}  // namespace hil::test
