// write-log-seeds FORMAT FOLDER: small logs that use most of a format, for a fuzzer to start from.
#include <fstream>
#include <iostream>
#include <map>
#include <vector>

#include "tests/plant_sim/logs/log_writers.hpp"

namespace hil::test {
namespace {

using Seeds = std::vector<std::string>;

constexpr std::string_view kNestedType =
    "Header header\nint8 K=1\nstring[] names\nPart[] parts\nPart[2] pair\n===\n"
    "MSG: lab/Part\nint16[] counts\nint16[2] two\n";

/// The members of kNestedType after the header. They need no padding.
std::string nested_members() {
  return pack(1, counted("abcd"), 1, 0, 5, 0, 6, 2, 7, 8);
}

Seeds ulog_seeds() {
  using namespace ulog;
  const std::string values = data(0, pack(1ULL, 1.F, 2.F, 3.F, 4.F, "ab", 5.F, 6.F));
  const std::string body = message('F',
                                   "sensor_gyro:uint64_t timestamp;float x;float y;float z;part[1] "
                                   "p;float[2] v;uint8_t[2] _padding0;") +
                           message('F', "part:float heat;char[2] name;") +
                           subscription(0, "sensor_gyro", 1) + values + message('O', "..") +
                           sync_message() + values + values.substr(0, 9);
  return {header(1, header().size() + body.size()) + body + values};
}

Seeds dataflash_seeds() {
  using namespace dataflash;
  return {header() + format(1, 21, "MAG", "QBhhcLg", "TimeUS,I,MagX,MagY,MagZ,Lat,g") +
              units(1, "s#GGGD-", "F-CCCG-") + message(1, std::string(21, '\1')),
          format(2, 72, "GPS", "IIa", "Week,T,a") + message(2, std::string(72, '\2')),
          "FMT, 128, 89, FMT, BBnNZ, Type,Length,Name,Format,Columns\n"
          "FMT, 1, 38, GPS, QBLcgMZ, TimeUS,Status,Lat,Spd,g,Mode,Text\n"
          "FMT, 2, 19, POS, QLe, TimeUS,Lat,Alt\nPOS, 1000, 47.5, 500.25\n"};
}

Seeds ros1_seeds() {
  using namespace ros1;
  const std::string records = connection(0, "/nested", "lab/Nested", kNestedType) +
                              message(0, 1, pack(0, 0, 0, 0, nested_members())) +
                              message(0, 2, pack(0, 20, 0, 0, nested_members()));
  Seeds seeds;
  for (const char* method : {"none", "bz2", "lz4"}) {
    const std::string body = chunk(method, records);
    seeds.push_back(header(header().size() + body.size()) + body +
                    connection(1, "/imu", "sensor_msgs/Imu", ""));
  }
  return seeds;
}

Seeds ros2_seeds() {
  using namespace mcap_file;
  const std::string records = channel(1, "/nested", "lab/msg/Nested", kNestedType) +
                              channel(2, "/mag", "sensor_msgs/msg/MagneticField", "") +
                              channel(4, "/joints", "sensor_msgs/msg/JointState", "") +
                              channel(5, "/tf", "tf2_msgs/msg/TFMessage", "") +
                              message(4, 1, cdr(pack(1, 0, 0, 1, 4, "abcd", 1, 0, 0.5, 0, 0))) +
                              message(5, 1, cdr(pack(1, 1, 0, 0, 0, 0, std::string(56, '\0')))) +
                              channel(3, "/samples", "hil/msg/Sample", "float64 t") +
                              message(1, 1, cdr(pack(0, 0, 0, nested_members()))) +
                              message(2, 2, compressed("zstd", magnetic_field(7, 3))) +
                              message(3, 3, cdr(pack(0.5)));
  Seeds seeds{header() + records};
  for (const char* method : {"", "zstd", "lz4"})
    seeds.push_back(header() + chunk(method, records) + footer());
  return seeds;
}

Seeds nmea_seeds() {
  const std::string gga = "GPGGA,235959.5,4830.0,N,01115.0,W,1,08,0.9,545.4,M,46.9,M,,";
  const std::string rmc = "GNRMC,000000,A,4830.0,S,01115.0,E,36.0,84.4,010125,,,A";
  const std::string vtg = "GPVTG,54.7,T,,M,5.5,N,10.2,K,A";
  // With no checksums, the fuzzer's changes get past them.
  return {sentence(gga) + sentence(rmc) + sentence(vtg),
          pack("$", gga, "\n$", rmc, "\n$", vtg, "\n")};
}

/// ATTITUDE, with all its values zero.
Seeds tlog_seeds() {
  const std::string record = std::string("\0\6\x0A\x24\x18\x1E\x40\0\xFE\x1C\0\1\1\x1E", 14) +
                             std::string(28, '\0') + "\xE5\xCC";
  return {record + record + record};
}

/// NAV-POSLLH, likewise.
Seeds ubx_seeds() {
  const std::string frame =
      std::string("\xB5\x62\1\2\x1C\0", 6) + std::string(28, '\0') + "\x1F\xA6";
  return {frame + frame + frame};
}

Seeds pos_seeds() {
  return {"% GPST latitude(deg) longitude(deg) height(m) Q\n2025/01/02 03:04:05.6 47.1 8.2 500 1\n",
          "% UTC,latitude(d'\"),longitude(d'\"),height(m),Q\n2300,12.5,-0,1,2.5,8,3,4,500,2\n"};
}

void write_seeds(std::string_view format, const std::filesystem::path& folder) {
  if (format == "sqlite") {
    return run_sql(folder / "bag", "PRAGMA page_size = 512;" + sqlite_bag_statements() + R"(
        CREATE TABLE message_definitions(topic_type, encoding, encoded_message_definition);
        INSERT INTO message_definitions VALUES('lab/msg/Level', 'ros2msg', 'int8 level');)");
  }
  const std::map<std::string_view, Seeds (*)()> formats{
      {"ulog", ulog_seeds}, {"dataflash", dataflash_seeds},
      {"ros1", ros1_seeds}, {"ros2", ros2_seeds},
      {"nmea", nmea_seeds}, {"tlog", tlog_seeds},
      {"ubx", ubx_seeds},   {"pos", pos_seeds}};
  int count = 0;
  for (const std::string& seed : formats.at(format)())
    std::ofstream(folder / std::to_string(++count), std::ios::binary) << seed;
}

}  // namespace
}  // namespace hil::test

int main(int count, char** arguments) try {
  if (count != 3) return 2;
  hil::test::write_seeds(arguments[1], arguments[2]);
} catch (const std::exception& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
