#pragma once

#include <optional>

#include "plant_sim/logs/formats/common/bytes.hpp"
#include "plant_sim/logs/formats/common/decompressor.hpp"
#include "plant_sim/logs/formats/common/input_file.hpp"
#include "plant_sim/logs/formats/mcap/records.hpp"

namespace hil::sim::formats::mcap {

/// Whether its writer closed the file.
inline bool has_footer(InputFile& file) {
  return file.size() > kMagic.size() && file.ends_with(kMagic);
}

/// Reads an MCAP file from its start and opens its chunks. It needs no index or footer, so it also
/// reads what a killed recorder left behind. Throws FormatError.
class RecordReader {
 public:
  explicit RecordReader(const std::filesystem::path& file);

  /// Nothing at the end of the data, or where the file is cut off. It lasts until the next call.
  std::optional<Record> next();

  /// Before the first next(), moves to the summary that follows the data. False where there is
  /// none.
  bool skip_to_summary();

  /// Whether the file ended before the record that ends its data.
  bool is_cut() const { return is_cut_; }
  bool has_footer() { return mcap::has_footer(file_); }

  /// Where the last record starts, or the chunk that holds it.
  std::uint64_t position() const { return position_; }
  double share_read() const { return file_.share_read(); }

 private:
  std::optional<Record> next_in_file();
  Record next_in_chunk();
  void open_chunk(std::string_view body);

  InputFile file_;
  Decompressor decompressor_;
  ByteReader chunk_;
  std::uint64_t position_ = 0;
  bool is_at_end_ = false;
  bool is_cut_ = false;
};

}  // namespace hil::sim::formats::mcap
