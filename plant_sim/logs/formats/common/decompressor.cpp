#include "plant_sim/logs/formats/common/decompressor.hpp"

#include <bzlib.h>
#include <lz4frame.h>
#include <zstd.h>

#include <span>

#include <fmt/format.h>

#include "plant_sim/logs/formats/common/bytes.hpp"
#include "plant_sim/logs/formats/common/text.hpp"

namespace hil::sim::formats {
namespace {

// Each gives whether the data was valid and filled the room exactly.

bool unpack_zstd(std::string_view packed, std::span<char> room) {
  return ZSTD_decompress(room.data(), room.size(), packed.data(), packed.size()) == room.size();
}

bool unpack_lz4(std::string_view packed, std::span<char> room) {
  LZ4F_dctx* context = nullptr;
  if (LZ4F_isError(LZ4F_createDecompressionContext(&context, LZ4F_VERSION))) throw std::bad_alloc();
  const std::unique_ptr<LZ4F_dctx, decltype(&LZ4F_freeDecompressionContext)> owner(
      context, LZ4F_freeDecompressionContext);
  while (true) {
    std::size_t written = room.size();
    std::size_t read = packed.size();
    const std::size_t still_wanted =
        LZ4F_decompress(context, room.data(), &written, packed.data(), &read, nullptr);
    if (LZ4F_isError(still_wanted) || read + written == 0) return false;
    room = room.subspan(written);
    packed.remove_prefix(read);
    if (still_wanted == 0 && room.empty()) return true;
  }
}

bool unpack_bz2(std::string_view packed, std::span<char> room) {
  auto written = static_cast<unsigned>(room.size());
  // The library only reads its input, although it does not declare it const.
  const int status =
      BZ2_bzBuffToBuffDecompress(room.data(), &written, const_cast<char*>(packed.data()),
                                 static_cast<unsigned>(packed.size()), 0, 0);
  return status == BZ_OK && written == room.size();
}

auto find_method(std::string_view method) {
  if (method == "zstd") return &unpack_zstd;
  if (method == "lz4") return &unpack_lz4;
  if (method == "bz2") return &unpack_bz2;
  throw FormatError(
      fmt::format("the compression \"{}\" is not known", printable(method.substr(0, 16))));
}

}  // namespace

std::string_view Decompressor::unpack(std::string_view method, std::string_view packed,
                                      std::uint64_t size) {
  const auto unpack_into = find_method(method);
  enforce(kUnpackedBytes, size);
  // The room is not filled in, so a size that is a lie costs no memory.
  if (!room_ || room_size_ < size) {
    room_.reset();
    room_ = std::make_unique_for_overwrite<char[]>(size);
    room_size_ = size;
  }
  if (!unpack_into(packed, {room_.get(), size}))
    throw FormatError(fmt::format("{} data is damaged, or not of its stated size", method));
  return {room_.get(), size};
}

std::string_view Decompressor::unpack_zstd_frame(std::string_view packed) {
  const std::uint64_t size = ZSTD_getFrameContentSize(packed.data(), packed.size());
  if (size == ZSTD_CONTENTSIZE_UNKNOWN || size == ZSTD_CONTENTSIZE_ERROR)
    throw FormatError("zstd data is damaged, or does not state its size");
  return unpack("zstd", packed, size);
}

}  // namespace hil::sim::formats
