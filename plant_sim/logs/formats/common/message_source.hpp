#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "plant_sim/logs/log.hpp"

namespace hil::sim::formats {

inline constexpr std::string_view kCutEnd = "a cut-off end";
inline constexpr std::string_view kDamage = "damaged bytes";

/// Counts what one pass over a log has skipped.
class FlawCounter {
 public:
  void count(std::string_view what, std::string_view place, std::uint64_t skipped = 1);
  const std::vector<LogFlaw>& flaws() const { return flaws_; }

 private:
  std::vector<LogFlaw> flaws_;
};

std::string at_byte(std::uint64_t position);

/// One pass over the messages of a log. It is all that a format adds to a stream. Throws
/// FormatError.
class MessageSource {
 public:
  virtual ~MessageSource() = default;

  /// Moves to the next message and gives the index of its topic. It may skip unselected topics.
  virtual std::optional<std::size_t> next() = 0;

  /// Fills in that message's values and gives its time, or counts a flaw and gives nothing.
  virtual std::optional<long double> decode(std::span<const std::size_t> columns,
                                            std::span<double> values) = 0;

  /// As in LogStream.
  virtual std::string place() const = 0;
  virtual double share_read() const = 0;
};

}  // namespace hil::sim::formats
