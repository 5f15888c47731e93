#pragma once

#include <array>

#include "plant_sim/logs/log.hpp"

namespace hil::sim::formats::nmea {

/// What one sentence says.
struct Report {
  std::optional<double> time_of_day_s;
  std::optional<int> day;          ///< Since 1970, where the sentence has a date and a fix.
  std::array<double, 8> values{};  ///< In the order of its topic's columns.
};

struct SentenceType {
  LogTopic topic;
  bool has_time = true;
  Report (*parse)(std::string_view fields) = nullptr;  ///< Throws FormatError.
};

/// GGA, RMC and VTG.
std::span<const SentenceType> sentence_types();

}  // namespace hil::sim::formats::nmea
