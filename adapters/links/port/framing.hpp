#pragma once

#include "adapters/links/port/frame_scanner.hpp"

namespace hil::links {

/// How a protocol's frames lie in a stream of bytes. It is all that a port knows of the protocol.
class Framing {
 public:
  static constexpr std::size_t kLongestFrame = 65536;  ///< That of a UDP datagram.

  virtual ~Framing() = default;

  virtual Match match(const Candidate& candidate) = 0;
  /// Sees each frame before any fault does. It gives the sample that the frame carries or answers,
  /// or nothing for a frame that faults spare.
  virtual std::optional<std::uint64_t> sample_in(Bytes frame) = 0;
  /// The part of a frame whose bits a fault may flip. It leaves out delimiters and lengths, so that
  /// a fault corrupts only the frame that it is counted for.
  virtual std::span<std::uint8_t> body_of(std::span<std::uint8_t> frame) const = 0;

 protected:
  /// For a protocol in which every byte belongs to a frame, which ends at `delimiter`.
  static Match match_up_to(Bytes::iterator delimiter, const Candidate& candidate) {
    const Bytes bytes = candidate.bytes;
    if (delimiter != bytes.end())
      return {Match::Kind::kWhole, static_cast<std::size_t>(delimiter - bytes.begin()) + 1};
    const bool has_ended = candidate.is_final || bytes.size() >= kLongestFrame;
    return {has_ended ? Match::Kind::kWhole : Match::Kind::kPartial, bytes.size()};
  }
};

}  // namespace hil::links
