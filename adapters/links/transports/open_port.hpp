#pragma once

#include <filesystem>

#include "adapters/links/transports/transport.hpp"

namespace hil::links {

/// A port that has been opened, and is closed with this. Failures are std::system_error.
class OpenPort {
 public:
  virtual ~OpenPort() = default;
  virtual int descriptor() const = 0;
  virtual bool has_baud_rate() const { return true; }

  /// For a port that is locked by now: a second user must not change the first one's line.
  virtual void set_line(int baud, const SerialOptions& options) = 0;
};

/// Through libserialport, which takes any baud rate, but refuses links and pseudo-terminals.
std::unique_ptr<OpenPort> open_real_port(const std::filesystem::path& device);

}  // namespace hil::links
