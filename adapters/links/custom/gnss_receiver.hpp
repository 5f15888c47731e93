#pragma once

#include "adapters/links/custom/description.hpp"
#include "adapters/links/messages.hpp"

namespace hil::links::custom {

/// Appends NMEA 0183's GGA or RMC, or UBX's NAV-PVT. A run starts at midnight UTC on 1 January
/// 2024, so that its messages are the same each time. A reading that is no place on Earth gives "no
/// fix".
void write_receiver_message(const ReceiverMessage& message, std::span<const double> readings,
                            std::int64_t time_us, std::vector<std::uint8_t>& bytes);

}  // namespace hil::links::custom
