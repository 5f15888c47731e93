#pragma once

#include <cstdint>
#include <memory>
#include <string_view>

namespace hil::sim::formats {

/// Unpacks chunks, one at a time, into memory that it keeps. Throws FormatError.
class Decompressor {
 public:
  /// The method is "zstd", "lz4" or "bz2", and `size` is what the file says will come out. The
  /// result lasts until the next call.
  std::string_view unpack(std::string_view method, std::string_view packed, std::uint64_t size);

  /// For a zstd frame that holds its own size.
  std::string_view unpack_zstd_frame(std::string_view packed);

 private:
  std::unique_ptr<char[]> room_;
  std::uint64_t room_size_ = 0;
};

inline constexpr std::string_view kZstdMagic = "\x28\xB5\x2F\xFD";

}  // namespace hil::sim::formats
