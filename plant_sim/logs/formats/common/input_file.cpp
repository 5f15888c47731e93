#include "plant_sim/logs/formats/common/input_file.hpp"

#include <cerrno>
#include <cstring>
#include <utility>

#include "plant_sim/logs/formats/common/bytes.hpp"

namespace hil::sim::formats {

InputFile::InputFile(const std::filesystem::path& file) : stream_(file, std::ios::binary) {
  if (!stream_) throw FormatError(std::strerror(errno));
  std::error_code error;
  size_ = std::filesystem::file_size(file, error);
  if (error) size_ = 0;
}

bool InputFile::ends_with(std::string_view bytes) {
  if (bytes.size() > size_) return false;
  const std::uint64_t before = std::exchange(position_, size_ - bytes.size());
  const bool does = peek(bytes.size()) == bytes;
  position_ = before;
  return does;
}

double InputFile::share_read() const {
  return size_ == 0 ? 1 : static_cast<double>(position_) / static_cast<double>(size_);
}

void InputFile::move_window(std::uint64_t count) {
  // Reading a block beyond what is asked for keeps a search that peeks far ahead linear in time.
  constexpr std::uint64_t kBlockBytes = 128 << 10;
  count = std::min(count + kBlockBytes, remaining());
  if (window_.size() < count) window_.resize(count);
  window_start_ = window_end_ = position_;
  stream_.seekg(static_cast<std::streamoff>(position_));
  if (!stream_.read(window_.data(), static_cast<std::streamsize>(count)))
    throw FormatError("the file cannot be read, or has become shorter");
  window_end_ += count;
}

}  // namespace hil::sim::formats
