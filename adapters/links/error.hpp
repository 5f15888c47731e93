#pragma once

#include <stdexcept>

namespace hil::links {

/// The target cannot be reached, has fallen silent, or has refused the run.
class LinkError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

/// The way to the target is open, but no firmware replies.
class NoAnswer : public LinkError {
 public:
  using LinkError::LinkError;
};

/// A run has had no answer within the timeout.
class SampleUnanswered : public LinkError {
 public:
  using LinkError::LinkError;
};

/// The target has forgotten the run. Link::resume() takes it up again.
class TargetReset : public LinkError {
 public:
  using LinkError::LinkError;
};

/// The target will not take the run, and has said why.
class Refused : public LinkError {
 public:
  using LinkError::LinkError;
};

/// The target refused a run in binary64, and has only binary32.
class LacksBinary64 : public Refused {
 public:
  using Refused::Refused;
};

/// The other end has closed a stream.
class EndOfStream : public LinkError {
 public:
  using LinkError::LinkError;
};

}  // namespace hil::links
