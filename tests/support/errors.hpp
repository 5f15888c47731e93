#pragma once

#include <string>

namespace hil::test {

/// The message of the Error that `work` throws.
template <typename Error, typename Work>
std::string message_of(const Work& work) {
  try {
    work();
  } catch (const Error& error) {
    return error.what();
  }
  return "(nothing was thrown)";
}

}  // namespace hil::test
