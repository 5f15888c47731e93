#pragma once

#include <array>
#include <map>

#include "plant_sim/logs/formats/common/input_file.hpp"
#include "plant_sim/logs/formats/common/message_source.hpp"

namespace hil::sim::formats::dataflash {

/// Each message starts with these two bytes and the id of its type.
inline constexpr std::string_view kMarker = "\xA3\x95";
inline constexpr std::size_t kHeaderBytes = 3;
inline constexpr std::uint8_t kFormatId = 128;
inline constexpr std::size_t kIdCount = 256;

/// What a FMT message defines.
struct Format {
  std::size_t size = 0;  ///< With the header. Zero where the id has no definition.
  std::string name;
  std::string letters;  ///< One for the type of each member.
  std::string labels;   ///< With commas between them.

  bool operator==(const Format&) const = default;
};

struct Message {
  std::uint8_t id = 0;
  std::string_view body;  ///< It lasts until the reader moves on.
};

/// Text in a member of fixed size ends at the first zero byte, if there is one.
inline std::string_view text_in(std::string_view member) {
  return member.substr(0, member.find('\0'));
}

/// Whether it starts as a ground station writes a log: a line for each message.
inline bool is_text_log(std::string_view head) {
  return head.starts_with("FMT, 128, 89, FMT,") || head.starts_with("FMT,128,89,FMT,");
}

/// Splits a DataFlash file into messages, and goes on past damage. Throws FormatError.
class MessageReader {
 public:
  MessageReader(const std::filesystem::path& file, FlawCounter& flaws);

  /// A message has the size that format_of() gives. FMT messages are not handed on.
  std::optional<Message> next();

  /// The first definition that was met.
  const Format& format_of(std::size_t id) const { return formats_.at(id); }

  std::string place() const { return at_byte(start_); }
  double share_read() const { return file_.share_read(); }

 private:
  std::optional<std::size_t> size_of_next();
  std::optional<Message> next_line();
  void define(std::string_view body);
  void define(std::uint8_t id, const Format& format);

  InputFile file_;
  FlawCounter& flaws_;
  bool is_text_;
  std::string packed_;  ///< A line of text, as it was in binary.
  std::map<std::string, std::uint8_t, std::less<>> ids_;
  std::uint64_t start_ = 0;
  std::array<Format, kIdCount> formats_;
  std::array<std::size_t, kIdCount> sizes_{};  ///< By the latest definition.
  std::array<bool, kIdCount> is_redefined_{};
};

}  // namespace hil::sim::formats::dataflash
