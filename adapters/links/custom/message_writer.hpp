#pragma once

#include "adapters/links/custom/description.hpp"
#include "adapters/links/messages.hpp"

namespace hil::links::custom {

/// Turns samples into the frames of a description's messages.
class MessageWriter {
 public:
  /// The description must outlive it.
  MessageWriter(const Description& description, const RunConfig& config);

  /// An absent reading keeps its last value, which is zero at first.
  void take(const Sample& sample);

  /// In place of that sample's.
  void set_time(double time_s) { held_.stamp_error_s = time_s - held_.time_s; }

  /// Whether a message goes out with that sample. It then counts as sent.
  bool claim(std::size_t message);

  /// The frame, which lasts until the next call.
  Bytes write(std::size_t message);

  /// Rounds and limits each reading as the first field that carries it does.
  void round(Sample& sample) const;

 private:
  struct Schedule {
    std::uint32_t unsent = 0;  // These two are sets of sensors.
    std::uint32_t sending = 0;
    double next_s = 0;
  };

  double value_for(const Value& value, const Schedule& schedule) const;
  void write_fields(const Message& message, const Schedule& schedule);

  const Description& description_;
  std::vector<SensorChannel> sensors_;
  double period_s_;
  bool is_binary64_;
  Sample held_;
  std::vector<std::int64_t> stamps_us_;  // Of each sensor's last reading.
  std::vector<Schedule> schedules_;
  std::vector<const Field*> carriers_;  // By reading.
  std::vector<std::size_t> starts_;
  std::vector<std::uint8_t> body_;
  std::vector<std::uint8_t> frame_;
  mutable std::vector<std::uint8_t> rounded_;
};

}  // namespace hil::links::custom
