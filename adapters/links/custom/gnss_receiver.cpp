#include "adapters/links/custom/gnss_receiver.hpp"

#include <chrono>

#include <fmt/format.h>

#include "adapters/links/custom/numbers.hpp"
#include "estimator/filters/constants.hpp"

namespace hil::links::custom {
namespace {

namespace chrono = std::chrono;

constexpr int kSatellites = 12;

struct Fix {
  Fix(const ReceiverMessage& message, std::span<const double> readings, std::int64_t time_us)
      : utc(chrono::sys_days(chrono::January / 1 / 2024) +
            chrono::round<chrono::milliseconds>(chrono::microseconds(time_us))),
        date(chrono::floor<chrono::days>(utc)),
        time(utc - chrono::sys_days(date)),
        latitude_deg(readings[message.latitude]),
        longitude_deg(readings[message.latitude + 1]),
        altitude_m(readings[message.latitude + 2]),
        accuracy(message.accuracy) {
    if (message.stated_accuracy)
      std::ranges::copy(readings.subspan(*message.stated_accuracy, 3), accuracy.begin());
    for (std::size_t i = 0; const auto& [reading, sign] : message.velocity)
      velocity.at(i++) = sign * readings[reading];
  }

  double speed() const { return std::hypot(velocity[0], velocity[1]); }
  double course_deg() const {
    return std::fmod(filters::to_degrees(std::atan2(velocity[1], velocity[0])) + 360, 360);
  }
  bool is_valid() const {
    return std::abs(latitude_deg) <= 90 && std::abs(longitude_deg) <= 180 &&
           std::abs(altitude_m) < 1e6 && speed() < 1e5;
  }

  chrono::sys_time<chrono::milliseconds> utc;
  chrono::year_month_day date;
  chrono::hh_mm_ss<chrono::milliseconds> time;
  double latitude_deg;
  double longitude_deg;
  double altitude_m;
  std::array<double, 3> accuracy;
  std::array<double, 3> velocity{};
};

using ByteSink = std::back_insert_iterator<std::vector<std::uint8_t>>;

/// Degrees and then minutes to five places, which is 2 cm and keeps a sentence within 82
/// characters.
void write_nmea_angle(double degrees, int digits, const char* hemispheres, ByteSink out) {
  constexpr long long kPerMinute = 100'000;
  const long long count = std::llround(std::abs(degrees) * 60 * kPerMinute);
  fmt::format_to(out, "{:0{}}{:02}.{:05},{},", count / (60 * kPerMinute), digits,
                 count / kPerMinute % 60, count % kPerMinute, hemispheres[degrees < 0 ? 1 : 0]);
}

void write_nmea_place(const Fix& fix, ByteSink out) {
  write_nmea_angle(fix.latitude_deg, 2, "NS", out);
  write_nmea_angle(fix.longitude_deg, 3, "EW", out);
}

void write_gga(const Fix& fix, ByteSink out) {
  if (!fix.is_valid()) {
    fmt::format_to(out, ",,,,0,00,99.99,,,,,,");
    return;
  }
  write_nmea_place(fix, out);
  fmt::format_to(out, "1,{},1.0,{:.2f},M,0.0,M,,", kSatellites, fix.altitude_m);
}

void write_rmc(const Fix& fix, ByteSink out) {
  constexpr double kKnotsPerSi = 3600.0 / 1852;
  fmt::format_to(out, "{}", fix.is_valid() ? "A," : "V,,,,,,,");
  if (fix.is_valid()) {
    write_nmea_place(fix, out);
    fmt::format_to(out, "{:.3f},{:.2f},", fix.speed() * kKnotsPerSi,
                   std::fmod(std::round(100 * fix.course_deg()), 36'000) / 100);
  }
  fmt::format_to(out, "{:02}{:02}{:02},,,{}", static_cast<unsigned>(fix.date.day()),
                 static_cast<unsigned>(fix.date.month()), static_cast<int>(fix.date.year()) % 100,
                 fix.is_valid() ? 'A' : 'N');
}

/// The error of a range, the error ellipse and its bearing, and then the errors of the latitude,
/// the longitude and the altitude.
void write_gst(const Fix& fix, ByteSink out) {
  constexpr double kLargestM = 9999;  // It keeps the sentence within 82 characters.
  if (!fix.is_valid() || std::isnan(fix.accuracy[0] + fix.accuracy[1])) {
    fmt::format_to(out, ",,,,,,");
    return;
  }
  fmt::format_to(out, "{0:.3f},{0:.3f},{0:.3f},0.0,{0:.3f},{0:.3f},{1:.3f}",
                 std::clamp(fix.accuracy[0], 0.0, kLargestM),
                 std::clamp(fix.accuracy[1], 0.0, kLargestM));
}

void write_nmea(ReceiverMessage::Kind kind, const Fix& fix, std::vector<std::uint8_t>& bytes) {
  using enum ReceiverMessage::Kind;
  const std::size_t start = bytes.size();
  const ByteSink out(bytes);
  const auto write = [&](std::string_view name, void (*write_fields)(const Fix&, ByteSink)) {
    fmt::format_to(out, "$GP{},{:02}{:02}{:02}.{:02},", name, fix.time.hours().count(),
                   fix.time.minutes().count(), fix.time.seconds().count(),
                   fix.time.subseconds().count() / 10);
    write_fields(fix, out);
  };
  if (kind == kGga) write("GGA", write_gga);
  if (kind == kRmc) write("RMC", write_rmc);
  if (kind == kGst) write("GST", write_gst);
  static const Checksum& nmea = *find_checksum(kNmeaChecksum);
  fmt::format_to(out, "*{:02X}\r\n", nmea.of(Bytes(bytes).subspan(start)));
}

/// The layout is that of the u-blox M8 receiver description, UBX-NAV-PVT.
void write_nav_pvt(const Fix& fix, std::vector<std::uint8_t>& bytes) {
  const auto writer = [&](Coding::Kind kind) {
    return [&bytes, kind](std::size_t size, std::initializer_list<double> values) {
      const Field field{.coding = {kind, size}};
      for (const double value : values) write_value(field, value, true, bytes);
    };
  };
  const auto put_unsigned = writer(Coding::Kind::kUnsigned);
  const auto put_signed = writer(Coding::Kind::kSigned);
  const auto number = [](auto part) { return static_cast<double>(part); };

  constexpr chrono::seconds kLeapSeconds(18);
  const chrono::milliseconds time_of_week =
      (fix.utc + kLeapSeconds - chrono::sys_days(chrono::January / 6 / 1980)) % chrono::weeks(1);
  constexpr double kDateAndTimeAreValid = 0x07;
  constexpr double kTimeAccuracyNs = 30;
  const double has_fix = fix.is_valid() ? 1 : 0;
  const double course_sigma_deg = filters::to_degrees(std::atan2(fix.accuracy[2], fix.speed()));

  put_unsigned(1, {0xB5, 0x62});
  const std::size_t start = bytes.size();
  put_unsigned(1, {0x01, 0x07, 92, 0});  // Class, identifier and length.
  put_unsigned(4, {number(time_of_week.count())});
  put_unsigned(2, {number(static_cast<int>(fix.date.year()))});
  put_unsigned(1, {number(static_cast<unsigned>(fix.date.month())),
                   number(static_cast<unsigned>(fix.date.day())), number(fix.time.hours().count()),
                   number(fix.time.minutes().count()), number(fix.time.seconds().count()),
                   kDateAndTimeAreValid});
  put_signed(4, {kTimeAccuracyNs, 1e6 * number(fix.time.subseconds().count())});
  put_unsigned(1, {3 * has_fix, has_fix, 0, kSatellites * has_fix});  // fixType to numSV.
  put_signed(4, {1e7 * fix.longitude_deg, 1e7 * fix.latitude_deg, 1e3 * fix.altitude_m,
                 1e3 * fix.altitude_m});
  put_unsigned(4, {1e3 * fix.accuracy[0], 1e3 * fix.accuracy[1]});
  put_signed(4, {1e3 * fix.velocity[0], 1e3 * fix.velocity[1], 1e3 * fix.velocity[2],
                 1e3 * fix.speed(), 1e5 * fix.course_deg()});
  put_unsigned(4, {1e3 * fix.accuracy[2], 1e5 * course_sigma_deg});
  put_unsigned(2, {100, 0, 0, 0, 0, 0, 0, 0});  // A PDOP of 1, and no heading of the vehicle.
  static const Checksum& fletcher = *find_checksum("ubx");
  put_unsigned(2, {number(fletcher.of(Bytes(bytes).subspan(start)))});
}

}  // namespace

void write_receiver_message(const ReceiverMessage& message, std::span<const double> readings,
                            std::int64_t time_us, std::vector<std::uint8_t>& bytes) {
  const Fix fix(message, readings, time_us);
  if (message.kind == ReceiverMessage::Kind::kNavPvt) return write_nav_pvt(fix, bytes);
  write_nmea(message.kind, fix, bytes);
}

}  // namespace hil::links::custom
