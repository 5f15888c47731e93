#include "plant_sim/logs/formats/nmea/reports.hpp"

#include <chrono>
#include <cmath>
#include <limits>

#include "plant_sim/logs/formats/common/bytes.hpp"
#include "plant_sim/logs/formats/common/text.hpp"

// The fields are those of NMEA 0183, as gpsd's drivers/driver_nmea0183.c describes them.
namespace hil::sim::formats::nmea {
namespace {

constexpr double kNone = std::numeric_limits<double>::quiet_NaN();
constexpr double kKnot = 1852.0 / 3600;  // In m/s.

/// Takes a sentence's fields in turn. One that is empty or absent gives NaN.
class Fields {
 public:
  explicit Fields(std::string_view text) : rest_(text) {}

  std::string_view text() { return trimmed(take_until(rest_, ',')); }

  /// Gives the fields from the first that it skips.
  Fields skip(int count) {
    const Fields skipped = *this;
    for (; count > 0; --count) text();
    return skipped;
  }

  double number() {
    std::string_view digits = text();
    if (digits.empty()) return kNone;
    if (digits.starts_with('+')) digits.remove_prefix(1);
    const auto value = to_number<double>(digits, std::chars_format::fixed);
    require(value && !std::isinf(*value));
    return *value;
  }

  /// A number, and the letter of its unit.
  double measure() {
    const double value = number();
    text();
    return value;
  }

  /// As hhmmss.ss. A leap second is the 61st of its minute.
  std::optional<double> time_of_day_s() {
    const double digits = number();
    if (std::isnan(digits)) return std::nullopt;
    const double hours = std::floor(digits / 10'000);
    const double minutes = std::floor(digits / 100) - 100 * hours;
    const double seconds = std::fmod(digits, 100);
    require(digits >= 0 && hours < 24 && minutes < 60 && seconds < 61);
    return 3600 * hours + 60 * minutes + seconds;
  }

  /// As dddmm.mm, and the letter of its side.
  double angle_deg(std::string_view positive, std::string_view negative, double largest) {
    const double digits = number();
    const std::string_view side = text();
    if (std::isnan(digits) || (digits == 0 && side.empty())) return kNone;
    const double minutes = std::fmod(digits, 100);
    const double angle = std::floor(digits / 100) + minutes / 60;
    require(digits >= 0 && minutes <= 60 && angle <= largest);
    require(side == positive || side == negative);
    return side == positive ? angle : -angle;
  }

  /// As ddmmyy, in the hundred years from the start of GPS in 1980.
  std::optional<int> day() {
    const std::optional<unsigned> digits = to_number<unsigned>(text());
    if (!digits || *digits > 311'299) return std::nullopt;
    const std::chrono::year_month_day date(
        std::chrono::year(static_cast<int>(1980 + (*digits + 20) % 100)),
        std::chrono::month(*digits / 100 % 100), std::chrono::day(*digits / 10'000));
    if (!date.ok()) return std::nullopt;
    return static_cast<int>(std::chrono::sys_days(date).time_since_epoch().count());
  }

 private:
  static void require(bool is_valid) {
    if (!is_valid) throw FormatError("a sentence with a field that is not valid");
  }

  std::string_view rest_;
};

// Without a fix, some receivers fill the other fields with nonsense. So they are not parsed.
Report parse_gga(std::string_view text) {
  Fields fields(text);
  Report report{fields.time_of_day_s(), std::nullopt};
  Fields position = fields.skip(4);
  const double quality = fields.number();
  const double satellites = fields.number();
  report.values = {kNone, kNone, kNone, kNone, kNone, quality, satellites};
  if (quality > 0) {
    const double hdop = fields.number();
    report.values = {position.angle_deg("N", "S", 90),
                     position.angle_deg("E", "W", 180),
                     fields.measure(),
                     fields.measure(),
                     hdop,
                     quality,
                     satellites};
  }
  return report;
}

Report parse_rmc(std::string_view text) {
  Fields fields(text);
  Report report{fields.time_of_day_s(), std::nullopt};
  const std::string_view status = fields.text();
  Fields fix = fields.skip(9);
  const std::string_view mode = fields.text();
  report.values.fill(kNone);
  if (status != "V" && mode != "N") {
    report.values = {fix.angle_deg("N", "S", 90), fix.angle_deg("E", "W", 180),
                     kKnot * fix.number(), fix.number()};
    report.day = fix.day();
  }
  return report;
}

Report parse_vtg(std::string_view text) {
  // The first version of the sentence has four numbers with no letters between them.
  const bool has_letters = std::ranges::count(text, ',') > 4;
  Fields fields(text);
  const auto next = [&] { return has_letters ? fields.measure() : fields.number(); };
  const double course = next();
  const double magnetic_course = next();
  const double knots = next();
  const double kilometres_an_hour = next();
  Report report;
  report.values = {std::isnan(knots) ? kilometres_an_hour / 3.6 : kKnot * knots, course,
                   magnetic_course};
  if (fields.text() == "N") report.values.fill(kNone);
  return report;
}

}  // namespace

std::span<const SentenceType> sentence_types() {
  static const LogColumn latitude{"latitude", "deg"};
  static const LogColumn longitude{"longitude", "deg"};
  static const LogColumn speed{"speed", "m/s"};
  static const LogColumn course{"course", "deg"};
  static const std::array<SentenceType, 3> types{{
      {{"GGA",
        {latitude,
         longitude,
         {"altitude", "m"},
         {"geoid_separation", "m"},
         {"hdop"},
         {"quality"},
         {"satellites"}},
        {{"position", {0, 1, 2}}}},
       true,
       parse_gga},
      {{"RMC", {latitude, longitude, speed, course}}, true, parse_rmc},
      {{"VTG", {speed, course, {"magnetic_course", "deg"}}}, false, parse_vtg},
  }};
  return types;
}

}  // namespace hil::sim::formats::nmea
