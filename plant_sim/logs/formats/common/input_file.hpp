#pragma once

#include <algorithm>
#include <cstdint>
#include <filesystem>
#include <fstream>
#include <string_view>
#include <vector>

namespace hil::sim::formats {

/// A window that moves over a file, which it reads in large blocks. What is added to the file after
/// it was opened is not seen. Throws FormatError.
class InputFile {
 public:
  explicit InputFile(const std::filesystem::path& file);

  /// The next bytes: fewer only at the end of the file. They last until the next peek.
  std::string_view peek(std::uint64_t count) {
    count = std::min(count, remaining());
    if (position_ < window_start_ || position_ + count > window_end_) move_window(count);
    return {window_.data() + (position_ - window_start_), count};
  }

  void skip(std::uint64_t count) { position_ += std::min(count, remaining()); }
  void seek(std::uint64_t position) { position_ = std::min(position, size_); }

  bool ends_with(std::string_view bytes);

  std::uint64_t position() const { return position_; }
  std::uint64_t size() const { return size_; }
  std::uint64_t remaining() const { return size_ - position_; }
  double share_read() const;

 private:
  void move_window(std::uint64_t count);

  std::ifstream stream_;
  std::uint64_t size_ = 0;
  std::uint64_t position_ = 0;
  std::vector<char> window_;
  std::uint64_t window_start_ = 0;
  std::uint64_t window_end_ = 0;
};

}  // namespace hil::sim::formats
