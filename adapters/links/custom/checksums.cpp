#include "adapters/links/custom/checksums.hpp"

#include <algorithm>
#include <array>
#include <cctype>
#include <numeric>
#include <string>

#include <boost/crc.hpp>

namespace hil::links::custom {
namespace {

std::uint32_t xor_of(Bytes bytes) {
  return std::accumulate(bytes.begin(), bytes.end(), 0U, std::bit_xor());
}

std::uint32_t sum_of(Bytes bytes) {
  return std::accumulate(bytes.begin(), bytes.end(), 0U) & 0xFFU;
}

/// NMEA 0183 covers what lies between the sentence's first character and the asterisk.
std::uint32_t nmea_of(Bytes bytes) {
  if (!bytes.empty() && (bytes.front() == '$' || bytes.front() == '!')) bytes = bytes.subspan(1);
  if (!bytes.empty() && bytes.back() == '*') bytes = bytes.first(bytes.size() - 1);
  return xor_of(bytes);
}

/// The 8-bit Fletcher algorithm of RFC 1145, as UBX has it: both sums are modulo 256.
std::uint32_t fletcher_of(Bytes bytes) {
  std::uint32_t a = 0;
  std::uint32_t b = 0;
  for (const std::uint8_t byte : bytes) b += a += byte;
  return (b & 0xFFU) << 8U | (a & 0xFFU);
}

template <std::size_t Bits, std::uint32_t Polynomial, std::uint32_t Start, std::uint32_t FinalXor,
          bool IsReflected>
std::uint32_t crc_of(Bytes bytes) {
  boost::crc_optimal<Bits, Polynomial, Start, FinalXor, IsReflected, IsReflected> crc;
  crc.process_bytes(bytes.data(), bytes.size());
  return static_cast<std::uint32_t>(crc.checksum());
}

// The parameters are those of Greg Cook's catalogue of CRC algorithms. There, crc8 is CRC-8/SMBUS,
// crc16_ccitt is CRC-16/IBM-3740, and crc32 is CRC-32/ISO-HDLC.
constexpr std::array kChecksums{
    Checksum{"xor8", 1, false, xor_of},
    Checksum{"sum8", 1, false, sum_of},
    Checksum{kNmeaChecksum, 1, false, nmea_of},
    Checksum{"ubx", 2, false, fletcher_of},
    Checksum{"fletcher", 2, false, fletcher_of},
    Checksum{"crc8", 1, false, crc_of<8, 0x07, 0, 0, false>},
    Checksum{"crc8_dvb_s2", 1, false, crc_of<8, 0xD5, 0, 0, false>},
    Checksum{"crc8_maxim", 1, false, crc_of<8, 0x31, 0, 0, true>},
    Checksum{"crc8_sae_j1850", 1, false, crc_of<8, 0x1D, 0xFF, 0xFF, false>},
    Checksum{"crc16_ccitt", 2, true, crc_of<16, 0x1021, 0xFFFF, 0, false>},
    Checksum{"crc16_xmodem", 2, true, crc_of<16, 0x1021, 0, 0, false>},
    Checksum{"crc16_kermit", 2, false, crc_of<16, 0x1021, 0, 0, true>},
    Checksum{"crc16_mcrf4xx", 2, false, crc_of<16, 0x1021, 0xFFFF, 0, true>},
    Checksum{"crc16_modbus", 2, false, crc_of<16, 0x8005, 0xFFFF, 0, true>},
    Checksum{"crc32", 4, false, crc_of<32, 0x04C11DB7, 0xFFFFFFFF, 0xFFFFFFFF, true>},
};

std::string letters_and_digits(std::string_view name) {
  std::string plain;
  for (const char character : name) {
    const auto code = static_cast<unsigned char>(character);
    if (std::isalnum(code) != 0) plain += static_cast<char>(std::tolower(code));
  }
  return plain;
}

}  // namespace

std::span<const Checksum> checksums() {
  return kChecksums;
}

const Checksum* find_checksum(std::string_view name) {
  const auto* found =
      std::ranges::find(kChecksums, letters_and_digits(name),
                        [](const auto& known) { return letters_and_digits(known.name); });
  return found == kChecksums.end() ? nullptr : found;
}

}  // namespace hil::links::custom
