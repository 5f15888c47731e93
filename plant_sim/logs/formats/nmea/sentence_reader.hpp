#pragma once

#include "plant_sim/logs/formats/common/input_file.hpp"
#include "plant_sim/logs/formats/common/message_source.hpp"

namespace hil::sim::formats::nmea {

/// Such as "$GPVTG,54.7,T,34.4,M,5.5,N,10.2,K*78".
struct Sentence {
  enum class End { kRightChecksum, kWrongChecksum, kEndOfLine, kBrokenOff };

  std::string_view type;    ///< "VTG", whatever the talker.
  std::string_view fields;  ///< From "54.7" to "K".
  End end = End::kBrokenOff;
  std::string_view talker{};  ///< "GP".
};

/// The standard sentence that the text starts with, if it does. A maker's own sentence is none.
std::optional<Sentence> parse_sentence(std::string_view text);

/// Finds the sentences in a file, whatever lies between them. Throws FormatError.
class SentenceReader {
 public:
  explicit SentenceReader(const std::filesystem::path& file) : file_(file) {}

  /// Its views last until the reader moves on.
  std::optional<Sentence> next();

  /// Whether the last sentence runs to the end of the file.
  bool is_at_last_line() const { return is_at_last_line_; }

  std::string place() const { return "line " + std::to_string(line_); }
  double share_read() const { return file_.share_read(); }

 private:
  InputFile file_;
  std::uint64_t line_ = 1;
  bool is_at_last_line_ = false;
};

}  // namespace hil::sim::formats::nmea
