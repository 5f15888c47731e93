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
  Fix(const ReceiverMessage& message, const Sample& sample)
      : utc(chrono::sys_days(chrono::January / 1 / 2024) +
            chrono::round<chrono::milliseconds>(chrono::microseconds(sample.time_us()))),
        date(chrono::floor<chrono::days>(utc)),
        time(utc - chrono::sys_days(date)),
        latitude_deg(sample.readings[message.latitude]),
        longitude_deg(sample.readings[message.latitude + 1]),
        altitude_m(sample.readings[message.latitude + 2]) {
    for (std::size_t i = 0; const auto& [reading, sign] : message.velocity)
      velocity.at(i++) = sign * sample.readings[reading];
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

void write_nmea(bool is_gga, const Fix& fix, std::vector<std::uint8_t>& bytes) {
  constexpr double kKnotsPerSi = 3600.0 / 1852;
  const std::size_t start = bytes.size();
  const ByteSink out(bytes);
  fmt::format_to(out, "$GP{},{:02}{:02}{:02}.{:02},", is_gga ? "GGA" : "RMC",
                 fix.time.hours().count(), fix.time.minutes().count(), fix.time.seconds().count(),
                 fix.time.subseconds().count() / 10);
  if (!is_gga) fmt::format_to(out, "{},", fix.is_valid() ? 'A' : 'V');
  if (fix.is_valid()) {
    write_nmea_angle(fix.latitude_deg, 2, "NS", out);
    write_nmea_angle(fix.longitude_deg, 3, "EW", out);
    if (is_gga) {
      fmt::format_to(out, "1,{},1.0,{:.2f},M,0.0,M,,", kSatellites, fix.altitude_m);
    } else {
      fmt::format_to(out, "{:.3f},{:.2f},", fix.speed() * kKnotsPerSi,
                     std::fmod(std::round(100 * fix.course_deg()), 36'000) / 100);
    }
  } else {
    fmt::format_to(out, "{}", is_gga ? ",,,,0,00,99.99,,,,,," : ",,,,,,");
  }
  if (!is_gga) {
    fmt::format_to(out, "{:02}{:02}{:02},,,{}", static_cast<unsigned>(fix.date.day()),
                   static_cast<unsigned>(fix.date.month()), static_cast<int>(fix.date.year()) % 100,
                   fix.is_valid() ? 'A' : 'N');
  }
  static const Checksum& nmea = *find_checksum(kNmeaChecksum);
  fmt::format_to(out, "*{:02X}\r\n", nmea.of(Bytes(bytes).subspan(start)));
}

/// The layout is that of the u-blox M8 receiver description, UBX-NAV-PVT.
void write_nav_pvt(const ReceiverMessage& message, const Fix& fix,
                   std::vector<std::uint8_t>& bytes) {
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
  const double course_sigma_deg = filters::to_degrees(std::atan2(message.speed_sigma, fix.speed()));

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
  put_unsigned(4, {1e3 * message.horizontal_sigma_m, 1e3 * message.vertical_sigma_m});
  put_signed(4, {1e3 * fix.velocity[0], 1e3 * fix.velocity[1], 1e3 * fix.velocity[2],
                 1e3 * fix.speed(), 1e5 * fix.course_deg()});
  put_unsigned(4, {1e3 * message.speed_sigma, 1e5 * course_sigma_deg});
  put_unsigned(2, {100, 0, 0, 0, 0, 0, 0, 0});  // A PDOP of 1, and no heading of the vehicle.
  static const Checksum& fletcher = *find_checksum("ubx");
  put_unsigned(2, {number(fletcher.of(Bytes(bytes).subspan(start)))});
}

}  // namespace

void write_receiver_message(const ReceiverMessage& message, const Sample& sample,
                            std::vector<std::uint8_t>& bytes) {
  const Fix fix(message, sample);
  if (message.kind == ReceiverMessage::Kind::kNavPvt) return write_nav_pvt(message, fix, bytes);
  write_nmea(message.kind == ReceiverMessage::Kind::kGga, fix, bytes);
}

}  // namespace hil::links::custom
