#pragma once

#include <limits>
#include <memory>
#include <vector>

#include "hil/recording/mcap.hpp"
#include "hil/recording/octets.hpp"
#include "hil/text/files.hpp"

namespace hil::mcap {

/// Writes an indexed MCAP file of ROS 2 messages, with its chunks in zstd. Throws BenchError.
class Writer {
 public:
  explicit Writer(const std::filesystem::path& file);

  /// `definition` is in the ros2msg form. Gives the channel's id.
  std::uint16_t add_channel(std::string_view topic, std::string_view type,
                            std::string_view definition);

  void add_metadata(std::string_view name, const KeyValues& values);
  void add_message(std::uint16_t channel, std::uint64_t time_ns, std::string_view cdr);

  /// Ends the chunk. All that was added so far then survives the death of this process.
  void flush();

  /// Writes the indexes and the footer.
  void close();

 private:
  class Compressor;

  struct TimeSpan {
    std::uint64_t first = std::numeric_limits<std::uint64_t>::max();
    std::uint64_t last = 0;
    void include(std::uint64_t time_ns);
  };

  struct Channel {
    std::uint16_t id = 0;
    std::uint64_t messages = 0;
    OctetWriter index;  // Of its messages in the open chunk.
  };

  void write(std::string_view octets);
  void write_record(Op op, const OctetWriter& content);
  void write_chunk();
  OctetWriter statistics() const;

  OutputFile file_;
  std::shared_ptr<Compressor> compressor_;
  std::uint64_t position_ = 0;
  std::vector<Channel> channels_;
  OctetWriter chunk_;
  TimeSpan chunk_times_;
  TimeSpan all_times_;
  std::uint32_t chunks_ = 0;
  std::uint32_t metadata_ = 0;
  std::map<Op, OctetWriter> summary_;  // The records of each kind, which must lie together.
};

}  // namespace hil::mcap
