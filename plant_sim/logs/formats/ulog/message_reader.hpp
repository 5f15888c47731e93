#pragma once

#include "plant_sim/logs/formats/common/input_file.hpp"
#include "plant_sim/logs/formats/common/message_source.hpp"

namespace hil::sim::formats::ulog {

inline constexpr std::string_view kMagic = "ULog\x01\x12\x35";

/// Those that a reader of topics acts on.
enum class Kind : char {
  kFlags = 'B',
  kFormat = 'F',
  kSubscription = 'A',
  kData = 'D',
  kDropout = 'O',
};

struct Message {
  Kind kind;
  std::string_view body;  ///< It lasts until the reader moves on.
};

/// Splits a ULog file into messages, across appended data and past damage. Throws FormatError.
class MessageReader {
 public:
  MessageReader(const std::filesystem::path& file, FlawCounter& flaws);

  /// A data message has an id that was subscribed to, and a size that suits it.
  std::optional<Message> next();

  /// Declares how many bytes may follow the id in a data message.
  void subscribe(std::uint16_t id, std::size_t fewest_bytes, std::size_t most_bytes);

  std::string place() const { return at_byte(start_); }
  double share_read() const { return file_.share_read(); }

 private:
  struct Sizes {
    std::size_t fewest = 1;
    std::size_t most = 0;
  };

  void read_flags(std::string_view body);
  std::string_view peek_in_section(std::size_t count);
  std::string_view peek_message_and_what_follows();
  bool is_expected(std::string_view head) const;
  bool is_intact(std::string_view bytes) const;
  void skip_damage();

  InputFile file_;
  FlawCounter& flaws_;
  std::uint64_t start_ = 0;
  std::vector<std::uint64_t> section_ends_;  ///< The nearest is last.
  std::vector<Sizes> sizes_;                 ///< By id.
};

}  // namespace hil::sim::formats::ulog
