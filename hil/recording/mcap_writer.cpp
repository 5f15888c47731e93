#include "hil/recording/mcap_writer.hpp"

#include <zstd.h>

#include <algorithm>

#include "hil/error.hpp"

namespace hil::mcap {
namespace {

constexpr std::size_t kChunkOctets = 1 << 20;
constexpr std::string_view kCompression = "zstd";

/// It halves a run's samples. Level 1 takes a further third off, but in three times as long, and
/// then the recorder holds up a fast run.
constexpr int kCompressionLevel = -8;

void put_prefix(Op op, std::uint64_t length, OctetWriter& out) {
  out.put(static_cast<std::uint8_t>(op), length);
}

void put_record(Op op, const OctetWriter& content, OctetWriter& out) {
  put_prefix(op, content.size(), out);
  out.put_raw(content.view());
}

void put_map(const KeyValues& values, OctetWriter& out) {
  OctetWriter pairs;
  for (const auto& [key, value] : values) {
    pairs.put_sized(key);
    pairs.put_sized(value);
  }
  out.put_sized(pairs.view());
}

}  // namespace

class Writer::Compressor {
 public:
  /// The result lasts until the next call.
  std::string_view pack(std::string_view chunk) {
    room_.resize(std::max(room_.size(), ZSTD_compressBound(chunk.size())));
    const std::size_t size = ZSTD_compressCCtx(context_.get(), room_.data(), room_.size(),
                                               chunk.data(), chunk.size(), kCompressionLevel);
    if (ZSTD_isError(size) != 0)
      throw BenchError(std::string("the recording cannot be compressed: ") +
                       ZSTD_getErrorName(size));
    return {room_.data(), size};
  }

 private:
  std::unique_ptr<ZSTD_CCtx, decltype(&ZSTD_freeCCtx)> context_{ZSTD_createCCtx(), ZSTD_freeCCtx};
  std::string room_;
};

void Writer::TimeSpan::include(std::uint64_t time_ns) {
  first = std::min(first, time_ns);
  last = std::max(last, time_ns);
}

Writer::Writer(const std::filesystem::path& file)
    : file_(file), compressor_(std::make_shared<Compressor>()) {
  file_.claim();
  write(kMagic);
  OctetWriter header;
  header.put_sized("ros2");
  header.put_sized("hil " HIL_VERSION);
  write_record(Op::kHeader, header);
}

std::uint16_t Writer::add_channel(std::string_view topic, std::string_view type,
                                  std::string_view definition) {
  const auto id = static_cast<std::uint16_t>(channels_.size() + 1);  // Its schema's too.
  channels_.emplace_back().id = id;
  OctetWriter schema;
  schema.put(id);
  for (const std::string_view text : {type, std::string_view("ros2msg"), definition}) {
    schema.put_sized(text);
  }
  write_record(Op::kSchema, schema);
  put_record(Op::kSchema, schema, summary_[Op::kSchema]);

  OctetWriter channel;
  channel.put(id, id);
  channel.put_sized(topic);
  channel.put_sized("cdr");
  put_map({{"offered_qos_profiles", ""}}, channel);
  write_record(Op::kChannel, channel);
  put_record(Op::kChannel, channel, summary_[Op::kChannel]);
  return id;
}

void Writer::add_metadata(std::string_view name, const KeyValues& values) {
  write_chunk();  // A reader then meets everything in the order in which it was added.
  OctetWriter metadata;
  metadata.put_sized(name);
  put_map(values, metadata);

  OctetWriter index;
  index.put(position_, kRecordPrefix + metadata.size());
  index.put_sized(name);
  put_record(Op::kMetadataIndex, index, summary_[Op::kMetadataIndex]);
  write_record(Op::kMetadata, metadata);
  ++metadata_;
}

void Writer::add_message(std::uint16_t channel, std::uint64_t time_ns, std::string_view cdr) {
  Channel& state = channels_[channel - 1U];
  const auto sequence = static_cast<std::uint32_t>(state.messages++);
  state.index.put(time_ns, chunk_.size());
  put_prefix(Op::kMessage, sizeof channel + sizeof sequence + 2 * sizeof time_ns + cdr.size(),
             chunk_);
  chunk_.put(channel, sequence, time_ns, time_ns);
  chunk_.put_raw(cdr);
  chunk_times_.include(time_ns);
  if (chunk_.size() >= kChunkOctets) write_chunk();
}

void Writer::flush() {
  write_chunk();
  file_.flush();
}

void Writer::write_chunk() {
  if (chunk_.size() == 0) return;
  const std::uint64_t start = position_;
  OctetWriter head;
  head.put(chunk_times_.first, chunk_times_.last, chunk_.size(), checksum(chunk_.view()));
  const std::string_view packed = compressor_->pack(chunk_.view());
  const std::uint64_t packed_size = packed.size();
  head.put_sized(kCompression);
  head.put(packed_size);
  OctetWriter prefix;
  put_prefix(Op::kChunk, head.size() + packed_size, prefix);
  for (const std::string_view part : {prefix.view(), head.view(), packed}) write(part);
  const std::uint64_t end = position_;

  OctetWriter index_offsets;
  for (auto& [id, messages, entries] : channels_) {
    if (entries.size() == 0) continue;
    index_offsets.put(id, position_);
    OctetWriter index;
    index.put(id);
    index.put_sized(entries.view());
    write_record(Op::kMessageIndex, index);
    entries.clear();
  }

  OctetWriter index;
  index.put(chunk_times_.first, chunk_times_.last, start, end - start);
  index.put_sized(index_offsets.view());
  index.put(position_ - end);
  index.put_sized(kCompression);
  index.put(packed_size, chunk_.size());
  put_record(Op::kChunkIndex, index, summary_[Op::kChunkIndex]);

  ++chunks_;
  all_times_.include(chunk_times_.first);
  all_times_.include(chunk_times_.last);
  chunk_times_ = {};
  chunk_.clear();
}

OctetWriter Writer::statistics() const {
  OctetWriter counts;
  std::uint64_t messages = 0;
  for (const Channel& channel : channels_) {
    counts.put(channel.id, channel.messages);
    messages += channel.messages;
  }
  constexpr std::uint32_t kAttachments = 0;
  OctetWriter statistics;
  statistics.put(messages, static_cast<std::uint16_t>(channels_.size()),
                 static_cast<std::uint32_t>(channels_.size()), kAttachments, metadata_, chunks_,
                 std::min(all_times_.first, all_times_.last), all_times_.last);
  statistics.put_sized(counts.view());
  return statistics;
}

void Writer::close() {
  write_chunk();
  OctetWriter data_end;
  data_end.put(std::uint32_t{0});  // No checksum of the whole: each chunk has its own.
  write_record(Op::kDataEnd, data_end);
  put_record(Op::kStatistics, statistics(), summary_[Op::kStatistics]);

  OctetWriter tail;
  OctetWriter offsets;
  for (const auto& [op, group] : summary_) {
    OctetWriter offset;
    offset.put(static_cast<std::uint8_t>(op), position_ + tail.size(), group.size());
    put_record(Op::kSummaryOffset, offset, offsets);
    tail.put_raw(group.view());
  }
  const std::uint64_t offsets_start = position_ + tail.size();
  tail.put_raw(offsets.view());
  put_prefix(Op::kFooter, 2 * sizeof(std::uint64_t) + sizeof(std::uint32_t), tail);
  tail.put(position_, offsets_start);
  tail.put(checksum(tail.view()));
  tail.put_raw(kMagic);
  write(tail.view());
  file_.close();
}

void Writer::write(std::string_view octets) {
  file_.write(octets);
  position_ += octets.size();
}

void Writer::write_record(Op op, const OctetWriter& content) {
  OctetWriter record;
  put_record(op, content, record);
  write(record.view());
}

}  // namespace hil::mcap
