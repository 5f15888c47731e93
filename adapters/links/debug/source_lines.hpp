#pragma once

#include "adapters/links/crash.hpp"
#include "adapters/links/debug/image.hpp"

// From addresses to the source.
namespace hil::links::debug {

/// The function at an address. Those that are inlined there come before it, the innermost first.
std::vector<StackFrame> frames_at(const Image& image, Address address);

/// Where the code of a statement starts.
struct Statement {
  Address address = 0;
  unsigned line = 0;
};

/// By the path of their file.
std::map<std::string, std::vector<Statement>> statements_of(const Image& image);

}  // namespace hil::links::debug
