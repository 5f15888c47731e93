#pragma once

#include <cstddef>
#include <memory>
#include <new>
#include <utility>

namespace hil::filters {

/// Hands out parts of one block of memory, which the caller owns. Nothing is given back or
/// destroyed, so what lives here must hold no resource.
class Arena {
 public:
  Arena(void* memory, std::size_t size) : next_(memory), left_(size) {}

  /// Room for `count` objects that are yet to be constructed, or null.
  template <typename T>
  T* reserve(std::size_t count) {
    if (count > left_ / sizeof(T)) return nullptr;
    const std::size_t size = count * sizeof(T);
    void* place = std::align(alignof(T), size, next_, left_);
    if (place == nullptr) return nullptr;
    next_ = static_cast<std::byte*>(place) + size;
    left_ -= size;
    return static_cast<T*>(place);
  }

  /// A new object, or null.
  template <typename T, typename... Arguments>
  T* make(Arguments&&... arguments) {
    T* place = reserve<T>(1);
    return place == nullptr ? nullptr : new (place) T(std::forward<Arguments>(arguments)...);
  }

 private:
  void* next_;
  std::size_t left_;
};

}  // namespace hil::filters
