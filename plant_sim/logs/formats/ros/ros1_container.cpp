#include <map>

#include "plant_sim/logs/formats/common/bytes.hpp"
#include "plant_sim/logs/formats/common/decompressor.hpp"
#include "plant_sim/logs/formats/common/input_file.hpp"
#include "plant_sim/logs/formats/common/text.hpp"
#include "plant_sim/logs/formats/ros/bag_reader.hpp"

// Version 2.0 of the format, as ros_comm's rosbag_storage writes it.
namespace hil::sim::formats::ros {
namespace {

constexpr std::string_view kRos1Magic = "#ROSBAG V2.0\n";
constexpr Limit kConnectionCount{65'536, "there are over 65536 connections"};

enum class Op : std::uint8_t { kMessage = 2, kBagHeader = 3, kChunk = 5, kConnection = 7 };

/// A series of fields, each of them NAME=VALUE with its length before it.
class Header {
 public:
  explicit Header(std::string_view fields) : fields_(fields) {}

  std::optional<std::string_view> find(std::string_view name) const {
    for (ByteReader fields(fields_); !fields.is_at_end();) {
      std::string_view field = fields.take_sized();
      if (take_until(field, '=') == name) return field;
    }
    return std::nullopt;
  }

  std::string_view text(std::string_view name) const {
    if (const std::optional<std::string_view> value = find(name)) return *value;
    throw FormatError(std::string("a record lacks the field ").append(name));
  }

  template <typename Number>
  Number number(std::string_view name) const {
    return ByteReader(text(name)).take<Number>();
  }

  Op op() const { return number<Op>("op"); }

 private:
  std::string_view fields_;
};

struct Record {
  Header header;
  std::string_view data;
};

/// Reads from the start, so it needs no index.
class Ros1Reader final : public BagReader {
 public:
  Ros1Reader(const std::filesystem::path& file, Subscriber subscriber, FlawCounter& flaws)
      : file_(file), subscriber_(std::move(subscriber)), flaws_(flaws) {
    file_.skip(kRos1Magic.size());
  }

  std::optional<BagMessage> next() override {
    while (const std::optional<Record> record = next_record()) {
      const Op op = record->header.op();
      if (op == Op::kBagHeader) read_bag_header(record->header);
      if (op == Op::kConnection) add_connection(*record);
      if (op != Op::kMessage) continue;

      const auto topic = topics_.find(record->header.number<std::uint32_t>("conn"));
      if (topic == topics_.end()) throw FormatError("a message has no connection");
      if (!topic->second) continue;
      ByteReader time(record->header.text("time"));
      const long double seconds = time.take<std::uint32_t>();
      return BagMessage{*topic->second, seconds + time.take<std::uint32_t>() / 1e9L, record->data};
    }
    return std::nullopt;
  }

  void list_connections() override {
    const std::optional<Record> first = next_record();
    if (!first || first->header.op() != Op::kBagHeader) throw FormatError("the bag has no header");
    read_bag_header(first->header);
    const std::uint64_t data_position = file_.position();
    if (index_position_ >= data_position && first->header.find("conn_count")) {
      const auto count = first->header.number<std::uint32_t>("conn_count");
      file_.seek(index_position_);
      next();
      if (topics_.size() == count) return;
      file_.seek(data_position);  // The index was cut off.
    }
    next();
  }

  std::string place() const override { return at_byte(start_); }
  double share_read() const override { return file_.share_read(); }

 private:
  std::optional<Record> next_record() {
    while (chunk_.is_at_end()) {
      const std::optional<Record> record = next_in_file();
      if (!record || record->header.op() != Op::kChunk) return record;
      // A recorder fills in the sizes of a chunk when it has finished the chunk.
      if (record->data.empty()) return end_early();
      chunk_ = ByteReader(decompressor_.unpack(record->header.text("compression"), record->data,
                                               record->header.number<std::uint32_t>("size")));
    }
    return take_record(chunk_);
  }

  std::optional<Record> next_in_file() {
    std::optional<std::size_t> header_end;
    do {
      skip_padding();
      start_ = file_.position();
      const bool has_passed_index = index_position_ != 0 && index_position_ <= start_;
      if (file_.remaining() == 0 && has_passed_index) return std::nullopt;
      header_end = end_of_counted(0);
      // A loss of power can leave zeros at the end of a file.
      if (!header_end || *header_end == sizeof(std::uint32_t)) return end_early();
    } while (enter_plain_chunk(*header_end));

    const std::optional<std::size_t> end = end_of_counted(*header_end);
    if (!end) return end_early();
    ByteReader bytes(file_.peek(*end));
    file_.skip(*end);
    return take_record(bytes);
  }

  static Record take_record(ByteReader& bytes) {
    return {Header(bytes.take_sized()), bytes.take_sized()};
  }

  /// Of the bytes whose count is so far ahead. Nothing where the file ends first.
  std::optional<std::size_t> end_of_counted(std::size_t offset) {
    const std::size_t start = offset + sizeof(std::uint32_t);
    if (start > file_.remaining()) return std::nullopt;
    const std::size_t end = start + load<std::uint32_t>(&file_.peek(start)[offset]);
    if (end > file_.remaining()) return std::nullopt;
    enforce(kRecordBytes, end);
    return end;
  }

  /// Some bags have a few zeros before their index.
  void skip_padding() {
    constexpr std::uint64_t kLongestPadding = 4096;
    const std::uint64_t gap = index_position_ - std::min(index_position_, file_.position());
    if (gap <= kLongestPadding && file_.peek(gap).find_first_not_of('\0') == std::string_view::npos)
      file_.skip(gap);
  }

  /// Its records are read where they lie, so one that was never finished loses none of them.
  bool enter_plain_chunk(std::size_t header_end) {
    const Header header(ByteReader(file_.peek(header_end)).take_sized());
    if (header.op() != Op::kChunk || header.text("compression") != "none") return false;
    file_.skip(header_end + sizeof(std::uint32_t));
    return true;
  }

  std::optional<Record> end_early() {
    // The index is written last. Where it is there, all before it was whole.
    if (start_ < index_position_ && index_position_ < file_.size())
      throw FormatError("the size of a record is damaged");
    flaws_.count(kCutEnd, place(), start_ < file_.size() ? 1 : 0);
    return std::nullopt;
  }

  void read_bag_header(const Header& header) {
    if (!header.find("encryptor").value_or("").empty()) throw FormatError("the bag is encrypted");
    index_position_ = header.number<std::uint64_t>("index_pos");
  }

  void add_connection(const Record& record) {
    const auto id = record.header.number<std::uint32_t>("conn");
    if (topics_.contains(id)) return;  // The index repeats each one.
    enforce(kConnectionCount, topics_.size() + 1);
    const Header details(record.data);
    topics_[id] = subscriber_({record.header.text("topic"), details.text("type"), Encoding::kRos1,
                               details.find("message_definition").value_or("")});
  }

  InputFile file_;
  Subscriber subscriber_;
  FlawCounter& flaws_;
  Decompressor decompressor_;
  ByteReader chunk_;
  std::uint64_t start_ = 0;
  std::uint64_t index_position_ = 0;  ///< Zero in a bag that was not closed.
  std::map<std::uint32_t, std::optional<std::size_t>> topics_;
};

}  // namespace

const Container kRos1Container{"ROS 1 bag", kRos1Magic, read_with<Ros1Reader>};

}  // namespace hil::sim::formats::ros
