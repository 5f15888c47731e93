#include "plant_sim/logs/formats/formats.hpp"

#include <array>

#include "plant_sim/logs/formats/common/catalogue.hpp"
#include "plant_sim/logs/formats/common/input_file.hpp"
#include "plant_sim/logs/formats/dataflash/dataflash.hpp"
#include "plant_sim/logs/formats/foreign_formats.hpp"
#include "plant_sim/logs/formats/matlab/matlab.hpp"
#include "plant_sim/logs/formats/nmea/nmea.hpp"
#include "plant_sim/logs/formats/ros/ros.hpp"
#include "plant_sim/logs/formats/rtklib/solution.hpp"
#include "plant_sim/logs/formats/telemetry/telemetry.hpp"
#include "plant_sim/logs/formats/ulog/ulog.hpp"

namespace hil::sim {

std::unique_ptr<Log> open_log_with_topics(const std::filesystem::path& file) try {
  // Those that know a file by its first bytes come before those that search for their mark.
  constexpr auto kOpeners = std::to_array<LogOpener>({
      formats::ulog::open,
      formats::ros::open,
      formats::matlab::open,
      formats::dataflash::open,
      formats::telemetry::open_tlog,
      formats::rtklib::open,
      formats::nmea::open,
      formats::telemetry::open_ubx,
  });

  std::error_code ignored;
  if (std::filesystem::is_directory(file, ignored)) return formats::ros::open_folder(file);
  // A look at a pipe would use up its first bytes.
  if (!std::filesystem::is_regular_file(file, ignored)) return nullptr;

  const std::string head(formats::InputFile(file).peek(kLogHeadBytes));
  for (const LogOpener opener : kOpeners) {
    if (std::unique_ptr<Log> log = opener(file, head)) return log;
  }
  formats::refuse_foreign_format(head);
  return nullptr;
} catch (const FormatError& error) {
  formats::refuse(file, error);
}

}  // namespace hil::sim
