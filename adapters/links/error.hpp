#pragma once

#include <stdexcept>

namespace hil::links {

/// The target cannot be reached, has fallen silent, or has refused the run.
class LinkError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The other end has closed a stream.
class EndOfStream : public LinkError {
 public:
  using LinkError::LinkError;
};

}  // namespace hil::links
