#pragma once

#include "adapters/links/custom/description.hpp"

namespace hil::links::custom {

/// Matches bytes against a description's received messages.
class MessageReader {
 public:
  /// The description must outlive it.
  explicit MessageReader(const Description& description);

  /// On a CAN bus the bytes are one frame, with its identifier first.
  Match match(std::size_t line, bool is_can, const Candidate& candidate);

  /// After a whole match: the message, and the number in each of its fields as it was on the wire.
  const Message& message() const { return *message_; }
  double number_in(const Field& field) const {
    return numbers_[static_cast<std::size_t>(&field - message_->fields.data())];
  }

  /// From now on, any word in place of an output stands for NaN. Before the first estimate, such a
  /// line is more likely a heading.
  void expect_words_for_numbers() { expects_words_ = true; }

  /// A sentence on the message that these bytes follow furthest, and on where they leave it.
  std::string explain_mismatch(std::size_t line, bool is_can, std::span<const Bytes> pieces);

 private:
  /// How far some bytes followed a message.
  struct Progress {
    const Message* message = nullptr;
    std::size_t field = 0;  // One past the last where the bytes went on too long.
    std::size_t bytes = 0;
    std::size_t field_start = 0;
    std::optional<std::uint32_t> right_checksum{};
    bool is_recognised = false;  // A name or a number has matched.
  };

  Match match_can(std::size_t line, const Candidate& candidate);
  Match match_stuffed(std::size_t line, const Candidate& candidate);
  Match match_any(std::size_t line, std::optional<std::uint32_t> can_id, const Candidate& candidate,
                  bool must_fill);
  Match match_message(const Message& message, const Candidate& candidate, bool must_fill);
  Match match_field(const Message& message, const Candidate& candidate, Progress& progress);
  Match match_word(const Progress& progress, Bytes bytes, bool is_final) const;
  void note(const Progress& progress, Bytes bytes);

  const Description& description_;
  const Message* message_ = nullptr;
  std::vector<double> numbers_;
  std::vector<std::size_t> starts_;
  std::vector<std::uint8_t> unstuffed_;

  bool expects_words_ = false;
  bool is_explaining_ = false;
  Progress furthest_;
  std::vector<std::uint8_t> furthest_bytes_;
};

}  // namespace hil::links::custom
