#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <span>
#include <vector>

namespace hil::links {

using Bytes = std::span<const std::uint8_t>;

/// The bytes from a place where a frame may start.
struct Candidate {
  Bytes bytes;
  bool is_final = true;                    ///< No more will follow, as at the end of a datagram.
  std::optional<std::uint8_t> previous{};  ///< The byte before, unless that belonged to a frame.
};

struct Match {
  /// From the least hopeful to the most.
  enum class Kind { kNone, kCorrupt, kPartial, kWhole };

  Kind kind = Kind::kNone;
  std::size_t size = 0;  ///< Of a whole frame.
};

/// Finds frames among noise. Where a frame fails, the search goes on from its second byte, so that
/// a false start costs no frame that follows it.
class FrameScanner {
 public:
  using Matcher = std::function<Match(const Candidate&)>;
  using StraySink = std::function<void(std::uint8_t)>;

  FrameScanner(Matcher match, StraySink on_stray);

  /// Call it only once next() has given nothing.
  void add(Bytes bytes, bool is_final);

  /// The next frame, which lasts until add(). It is empty where there is none yet.
  Bytes next();

  /// Whether it holds what may be the start of a frame.
  bool is_waiting() const { return start_ < buffer_.size(); }

  /// For a line that has gone quiet: drops that start if a whole frame lies behind it.
  void skip_false_start();

  std::uint64_t corrupt_frames() const { return corrupt_frames_; }

 private:
  Match match_at(std::size_t place) const;
  void skip_byte();

  Matcher match_;
  StraySink on_stray_;
  std::vector<std::uint8_t> buffer_;
  std::size_t start_ = 0;
  bool is_final_ = false;
  std::optional<std::uint8_t> previous_;
  std::uint64_t corrupt_frames_ = 0;
};

}  // namespace hil::links
