#pragma once

#include <stdexcept>

namespace hil {

/// A file or an argument is at fault. The message names it, the place in it, and the cause.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The bench itself cannot go on, as when the disk is full.
class BenchError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace hil
