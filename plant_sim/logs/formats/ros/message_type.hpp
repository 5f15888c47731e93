#pragma once

#include "plant_sim/logs/formats/ros/layout.hpp"

namespace hil::sim::formats::ros {

/// The type of the samples in the bench's own recording.
inline constexpr std::string_view kBenchSampleType = "hil/Sample";

/// A connection's type: how its messages are decoded, and what their numbers mean.
class MessageType {
 public:
  /// Throws FormatError where its messages cannot be decoded.
  explicit MessageType(const Connection& connection);

  const LogTopic& topic() const { return layout_.topic; }

  /// Fills the row with all columns. Throws FormatError where the message does not fit the type.
  void decode(std::string_view message, std::vector<double>& row) const;

  bool has_header() const { return seconds_ && nanoseconds_; }

  /// The time that a decoded message gives for itself, if its type has one.
  std::optional<long double> stamp_in(std::span<const double> row) const;

 private:
  /// Some columns have no value where another is -1.
  struct Absence {
    std::size_t flag;
    std::vector<std::size_t> columns;
  };

  Encoding encoding_;
  Layout layout_;
  std::vector<Absence> absences_;
  std::optional<std::size_t> seconds_;
  std::optional<std::size_t> nanoseconds_;
  std::optional<std::size_t> microseconds_;
};

}  // namespace hil::sim::formats::ros
