#include "tests/plant_sim/logs/log_writers.hpp"

#include <bzlib.h>
#include <lz4frame.h>
#include <sqlite3.h>
#include <zstd.h>

#include <stdexcept>

#include <fmt/format.h>

namespace hil::test {
namespace {

std::string padded(std::string text, std::size_t size) {
  text.resize(size);
  return text;
}

template <typename Value>
std::string ros1_field(std::string_view name, const Value& value) {
  return counted(pack(name, "=", value));
}

std::string ros1_record(char op, std::string_view fields, std::string_view data) {
  return counted(pack(ros1_field("op", op), fields)) + counted(data);
}

}  // namespace

std::string counted(std::string_view bytes) {
  return pack(static_cast<std::uint32_t>(bytes.size()), bytes);
}

std::string compressed(std::string_view method, std::string bytes) {
  std::string out(2 * bytes.size() + 1024, '\0');
  if (method == "zstd")
    return out.erase(ZSTD_compress(out.data(), out.size(), bytes.data(), bytes.size(), 1));
  if (method == "lz4")
    return out.erase(
        LZ4F_compressFrame(out.data(), out.size(), bytes.data(), bytes.size(), nullptr));
  if (method != "bz2") return bytes;
  auto size = static_cast<unsigned>(out.size());
  BZ2_bzBuffToBuffCompress(out.data(), &size, bytes.data(), static_cast<unsigned>(bytes.size()), 1,
                           0, 0);
  return out.erase(size);
}

std::string ulog::header(std::uint64_t incompatible_flags, std::uint64_t appended_offset) {
  return pack("ULog\x01\x12\x35\x01", 0ULL,
              message('B', pack(0ULL, incompatible_flags, appended_offset, 0ULL, 0ULL)));
}

std::string ulog::message(char kind, std::string_view body) {
  return pack(static_cast<std::uint16_t>(body.size()), kind, body);
}

std::string ulog::subscription(std::uint16_t id, std::string_view type, std::uint8_t instance) {
  return message('A', pack(instance, id, type));
}

std::string ulog::data(std::uint16_t id, std::string_view values) {
  return message('D', pack(id, values));
}

std::string ulog::sync_message() {
  return message('S', "\x2F\x73\x13\x20\x25\x0C\xBB\x12");
}

std::string dataflash::header() {
  std::string bytes = format(128, 86, "FMT", "BBnNZ", "Type,Length,Name,Format,Columns") +
                      format(200, 73, "UNIT", "QbZ", "TimeUS,Id,Label") +
                      format(201, 17, "MULT", "Qbd", "TimeUS,Id,Mult") +
                      format(202, 41, "FMTU", "QBNN", "TimeUS,FmtType,UnitIds,MultIds");
  for (const auto& [key, unit] : {std::pair{'-', ""},
                                  {'s', "s"},
                                  {'#', "instance"},
                                  {'G', "Gauss"},
                                  {'d', "deg"},
                                  {'h', "degheading"},
                                  {'D', "deglatitude"},
                                  {'m', "m"}})
    bytes += message(200, pack(0ULL, key, padded(unit, 64)));
  // A board has them as floats.
  for (const auto& [key, multiplier] :
       {std::pair{'-', 0.F}, {'0', 1.F}, {'B', 1e-2F}, {'C', 1e-3F}, {'F', 1e-6F}, {'G', 1e-7F}})
    bytes += message(201, pack(0ULL, key, double{multiplier}));
  return bytes;
}

std::string dataflash::message(std::uint8_t id, std::string_view body) {
  return pack("\xA3\x95", id, body);
}

std::string dataflash::format(std::uint8_t id, std::uint8_t body_size, std::string name,
                              std::string letters, std::string labels) {
  return message(128, pack(id, static_cast<std::uint8_t>(body_size + 3), padded(std::move(name), 4),
                           padded(std::move(letters), 16), padded(std::move(labels), 64)));
}

std::string dataflash::units(std::uint8_t id, std::string unit_keys, std::string multiplier_keys) {
  return message(202, pack(0ULL, id, padded(std::move(unit_keys), 16),
                           padded(std::move(multiplier_keys), 16)));
}

std::string mcap_file::header() {
  return "\x89MCAP0\r\n" + record(1, counted("ros2") + counted(""));
}

std::string mcap_file::record(std::uint8_t op, std::string_view body) {
  return pack(op, std::uint64_t{body.size()}, body);
}

std::string mcap_file::channel(std::uint16_t id, std::string_view topic, std::string_view type,
                               std::string_view definition) {
  return record(3, pack(id, counted(type), counted("ros2msg"), counted(definition))) +
         record(4, pack(id, id, counted(topic), counted("cdr"), 0));
}

std::string mcap_file::message(std::uint16_t id, std::uint64_t receipt_ns, std::string_view data) {
  return record(5, pack(id, 0, receipt_ns, receipt_ns, data));
}

std::string mcap_file::chunk(std::string_view method, const std::string& records,
                             std::uint64_t size) {
  const std::string data = compressed(method, records);
  return record(6, pack(0ULL, 0ULL, size != 0 ? size : records.size(), 0, counted(method),
                        std::uint64_t{data.size()}, data));
}

std::string mcap_file::footer() {
  return record(15, pack(0)) + record(2, pack(0ULL, 0ULL, 0)) + "\x89MCAP0\r\n";
}

std::string ros1::header(std::uint64_t index_position) {
  return "#ROSBAG V2.0\n" +
         ros1_record(3, ros1_field("index_pos", index_position) + ros1_field("conn_count", 1),
                     "    ");
}

std::string ros1::connection(std::uint32_t id, std::string_view topic, std::string_view type,
                             std::string_view definition) {
  return ros1_record(7, ros1_field("conn", id) + ros1_field("topic", topic),
                     ros1_field("type", type) + ros1_field("message_definition", definition));
}

std::string ros1::message(std::uint32_t id, std::uint32_t receipt_s, std::string_view data) {
  return ros1_record(2, ros1_field("conn", id) + ros1_field("time", pack(receipt_s, 0)), data);
}

std::string ros1::chunk(std::string_view method, const std::string& records) {
  const auto size = static_cast<std::uint32_t>(records.size());
  return ros1_record(5, ros1_field("compression", method) + ros1_field("size", size),
                     records.empty() ? "" : compressed(method, records));
}

std::string cdr(std::string_view members) {
  return pack('\0', '\1', '\0', '\0', members);
}

std::string magnetic_field(std::int32_t stamp_s, double x) {
  return cdr(pack(stamp_s, 0, counted(pack("imu", '\0')), x, std::string(11 * sizeof x, '\0')));
}

std::string sqlite_bag_statements() {
  std::string digits;
  for (const char byte : magnetic_field(7, 3))
    digits += fmt::format("{:02X}", static_cast<unsigned char>(byte));
  return fmt::format(R"(
      CREATE TABLE topics(id INTEGER PRIMARY KEY, name, type, serialization_format);
      CREATE TABLE messages(id INTEGER PRIMARY KEY, topic_id, timestamp, data);
      INSERT INTO topics VALUES(1, '/mag', 'sensor_msgs/msg/MagneticField', 'cdr');
      INSERT INTO messages VALUES(1, 1, 9000000000, X'{}');)",
                     digits);
}

void run_sql(const std::filesystem::path& file, const std::string& statements, bool is_killed) {
  sqlite3* database = nullptr;
  sqlite3_open(file.c_str(), &database);
  sqlite3_db_config(database, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, is_killed ? 1 : 0, nullptr);
  const int status = sqlite3_exec(database, statements.c_str(), nullptr, nullptr, nullptr);
  sqlite3_close(database);
  if (status != SQLITE_OK) throw std::runtime_error(sqlite3_errstr(status));
}

std::string sentence(std::string_view text) {
  int sum = 0;
  for (const char letter : text) sum ^= letter;
  return fmt::format("${}*{:02X}\r\n", text, sum);
}

}  // namespace hil::test
