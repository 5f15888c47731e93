#include "adapters/links/mavlink/packet.hpp"

#include <boost/crc.hpp>
#include <boost/endian/conversion.hpp>

namespace hil::links::mavlink {
namespace {

constexpr std::uint8_t kStartOfVersion1 = 0xFE;
constexpr std::uint8_t kStartOfVersion2 = 0xFD;
constexpr std::uint8_t kIsSigned = 1;  // The only flag that changes a frame's layout.
constexpr std::size_t kSignatureBytes = 13;
constexpr Component kGroundStation{255, 190};

using Mcrf4xx = boost::crc_optimal<16, 0x1021, 0xFFFF, 0, true, true>;

std::size_t header_size(Bytes frame) {
  return frame[0] == kStartOfVersion2 ? 10 : 6;
}

Mcrf4xx crc_up_to_checksum(Bytes frame) {
  Mcrf4xx crc;
  crc.process_bytes(&frame[1], header_size(frame) - 1 + frame[1]);
  return crc;
}

/// The checksum ends with a byte that stands for the message's definition.
std::uint16_t with_extra(Mcrf4xx crc, std::uint8_t crc_extra) {
  crc.process_byte(crc_extra);
  return crc.checksum();
}

bool has_right_checksum(Bytes frame) {
  const Mcrf4xx crc = crc_up_to_checksum(frame);
  const std::uint16_t sent = boost::endian::load_little_u16(&frame[header_size(frame) + frame[1]]);
  const auto* type = std::ranges::find(kReadTypes, Packet(frame).id, &MessageType::id);
  if (type != kReadTypes.end()) return with_extra(crc, type->crc_extra) == sent;
  // Where that byte is not known, trying each still leaves eight bits of the check.
  for (unsigned extra = 0; extra <= UINT8_MAX; ++extra) {
    if (with_extra(crc, static_cast<std::uint8_t>(extra)) == sent) return true;
  }
  return false;
}

}  // namespace

Match match_packet(const Candidate& candidate) {
  const Bytes bytes = candidate.bytes;
  if (bytes[0] != kStartOfVersion1 && bytes[0] != kStartOfVersion2) return {};
  if (bytes.size() < header_size(bytes)) return {Match::Kind::kPartial};
  const std::uint8_t flags = bytes[0] == kStartOfVersion2 ? bytes[2] : 0;
  if (flags > kIsSigned) return {};
  const std::size_t size = header_size(bytes) + bytes[1] + 2 + flags * kSignatureBytes;
  if (bytes.size() < size) return {Match::Kind::kPartial};
  return {has_right_checksum(bytes) ? Match::Kind::kWhole : Match::Kind::kCorrupt, size};
}

Packet::Packet(Bytes frame) : payload(frame.subspan(header_size(frame), frame[1])) {
  if (frame[0] == kStartOfVersion2) {
    sender = {frame[5], frame[6]};
    id = boost::endian::load_little_u24(&frame[7]);
  } else {
    sender = {frame[3], frame[4]};
    id = frame[5];
  }
}

Bytes PacketWriter::write(const MessageType& type, Bytes payload) {
  while (payload.size() > 1 && payload.back() == 0) payload = payload.first(payload.size() - 1);
  frame_ = {kStartOfVersion2,
            static_cast<std::uint8_t>(payload.size()),
            0,
            0,
            sequence_++,
            kGroundStation.system,
            kGroundStation.component};
  boost::endian::store_little_u24(&frame_[7], type.id);
  std::uint8_t* end = std::ranges::copy(payload, &frame_[header_size(frame_)]).out;
  boost::endian::store_little_u16(end, with_extra(crc_up_to_checksum(frame_), type.crc_extra));
  return Bytes(frame_).first(kFramingBytes + payload.size());
}

}  // namespace hil::links::mavlink
