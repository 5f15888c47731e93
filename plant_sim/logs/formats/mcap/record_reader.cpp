#include "plant_sim/logs/formats/mcap/record_reader.hpp"

#include <libdeflate.h>

namespace hil::sim::formats::mcap {

RecordReader::RecordReader(const std::filesystem::path& file) : file_(file) {
  if (file_.peek(kMagic.size()) != kMagic) throw FormatError("this is not an MCAP file");
  file_.skip(kMagic.size());
}

std::optional<Record> RecordReader::next() {
  while (!is_at_end_) {
    const std::optional<Record> record = chunk_.is_at_end() ? next_in_file() : next_in_chunk();
    if (!record || record->op == Op::kDataEnd || record->op == Op::kFooter) {
      is_at_end_ = true;
      is_cut_ = !record;
    } else if (record->op == Op::kChunk) {
      open_chunk(record->body);
    } else {
      return record;
    }
  }
  return std::nullopt;
}

bool RecordReader::skip_to_summary() {
  constexpr std::size_t kFooterBytes = 20;  // The start of the summary is its first field.
  if (!has_footer() || file_.remaining() < kFooterBytes + kMagic.size()) return false;
  file_.seek(file_.size() - kMagic.size() - kFooterBytes);
  const auto start = ByteReader(file_.peek(kFooterBytes)).take<std::uint64_t>();
  const bool has_summary = start > kMagic.size() && start < file_.size();
  file_.seek(has_summary ? start : kMagic.size());
  return has_summary;
}

std::optional<Record> RecordReader::next_in_file() {
  position_ = file_.position();
  if (file_.remaining() < kRecordPrefix) return std::nullopt;
  ByteReader prefix(file_.peek(kRecordPrefix));
  const auto op = prefix.take<Op>();
  const auto size = prefix.take<std::uint64_t>();
  file_.skip(kRecordPrefix);
  if (size > file_.remaining()) return std::nullopt;

  Record record{op, {}};
  if (op != Op::kAttachment) {
    enforce(kRecordBytes, size);
    record.body = file_.peek(size);
  }
  file_.skip(size);
  return record;
}

Record RecordReader::next_in_chunk() {
  const auto op = chunk_.take<Op>();
  if (op == Op::kChunk) throw FormatError("a chunk is inside a chunk");
  return {op, chunk_.take_sized<std::uint64_t>()};
}

void RecordReader::open_chunk(std::string_view body) {
  ByteReader fields(body);
  fields.take_raw(2 * sizeof(std::uint64_t));  // The times of its first and last message.
  const auto size = fields.take<std::uint64_t>();
  const auto crc = fields.take<std::uint32_t>();
  const std::string_view compression = fields.take_sized();
  std::string_view records = fields.take_sized<std::uint64_t>();
  if (!compression.empty()) records = decompressor_.unpack(compression, records, size);
  if (crc != 0 && crc != libdeflate_crc32(0, records.data(), records.size()))
    throw FormatError("a chunk is damaged: its CRC is wrong");
  chunk_ = ByteReader(records);
}

}  // namespace hil::sim::formats::mcap
