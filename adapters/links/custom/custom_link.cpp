#include <algorithm>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "adapters/links/can/can_bus.hpp"
#include "adapters/links/custom/answer_fields.hpp"
#include "adapters/links/custom/message_reader.hpp"
#include "adapters/links/custom/message_writer.hpp"
#include "adapters/links/custom/stuffing.hpp"
#include "adapters/links/custom/ubx_commands.hpp"
#include "adapters/links/foreign/message_link.hpp"
#include "adapters/links/transports/readiness.hpp"
#include "adapters/links/wire_protocol.hpp"

namespace hil::links {
namespace custom {
namespace {

const Description& description_in(const RunConfig& config) {
  if (const auto* description = std::any_cast<Description>(&config.protocol_settings))
    return *description;
  throw LinkError("the custom protocol needs a scenario with link.send and link.receive");
}

bool any_has(const std::vector<Message>& messages, Value::Kind kind) {
  return std::ranges::any_of(messages, [&](const Message& message) { return message.find(kind); });
}

TargetClock::Settings clock_settings(const Description& description, double period_s) {
  // Firmware that is not told the time can still count samples, from zero.
  const double answer_period_s = static_cast<double>(description.samples_per_answer) * period_s;
  TargetClock::Settings settings{
      .period_s = period_s,
      .usual_lag_s = any_has(description.sent, Value::Kind::kTime) ||
                             any_has(description.sent, Value::Kind::kStamp)
                         ? std::max(0.25, 10 * answer_period_s)
                         : 2 * period_s,
      .source = description.clock};
  for (const Message& message : description.received) {
    const Field* field = message.find(Value::Kind::kTime);
    if (field == nullptr) continue;
    settings.tick_s = 1 / field->factor;
    if (field->coding.is_text() || !field->coding.is_integer()) continue;
    // Where the messages differ in width, the narrowest is a divisor of the others.
    const double wrap_s = field->coding.modulus() / field->factor;
    settings.wrap_s = settings.wrap_s > 0 ? std::min(settings.wrap_s, wrap_s) : wrap_s;
  }
  return settings;
}

/// Gathers an estimate from the messages that carry its outputs.
class EstimateParts {
 public:
  EstimateParts(std::size_t outputs, std::uint64_t samples_per_answer)
      : samples_per_answer_(samples_per_answer), indices_(outputs) {
    answer_.outputs.resize(outputs);
  }

  /// `index` is that of the message's sample, where that is known.
  void add(const MessageReader& reader, std::optional<std::uint64_t> index) {
    if (index) index_ = index;
    for (const Field& field : reader.message().fields) {
      put_in_answer(field, reader.number_in(field), answer_);
      if (field.value.kind == Value::Kind::kOutput)
        indices_[field.value.index] = index.value_or(kAnySample);
    }
  }

  /// A part from an earlier period does not count, or one lost message would leave every later
  /// estimate made of two.
  std::optional<std::uint64_t> take(Answer& answer) {
    const auto is_fresh = [&](std::optional<std::uint64_t> index) {
      return index && (*index == kAnySample || *index + samples_per_answer_ > *index_);
    };
    if (!index_ || !std::ranges::all_of(indices_, is_fresh)) return std::nullopt;
    std::ranges::fill(indices_, std::nullopt);
    answer = answer_;
    return std::exchange(index_, std::nullopt);
  }

  std::vector<std::string> missing(const std::vector<std::string>& names) const {
    std::vector<std::string> missing;
    for (std::size_t i = 0; i < names.size(); ++i) {
      if (!indices_[i]) missing.push_back(names[i]);
    }
    return missing;
  }

 private:
  static constexpr std::uint64_t kAnySample = UINT64_MAX;

  std::uint64_t samples_per_answer_;
  Answer answer_;
  std::vector<std::optional<std::uint64_t>> indices_;
  std::optional<std::uint64_t> index_;
};

class CustomLink final : public MessageLink {
 public:
  using MessageLink::MessageLink;

  void round(Sample& sample) const override { run_->writer.round(sample); }

  Expectation expectation() const override {
    if (run_->description.prompt)
      return run_->has_prompted ? Expectation::kOwed : Expectation::kNone;
    // A clock of its own is fitted to the arrivals, so those must be prompt from the start.
    const bool names_its_sample =
        run_->has_sequence || (run_->clock.has_stamps() && !run_->clock.is_own());
    return names_its_sample ? Expectation::kUnknown : Expectation::kMaybe;
  }

  bool is_alive() const override {
    return !run_->has_answered && to_seconds(Clock::now() - run_->began) < timeouts().connect_s;
  }

  std::string explain_silence(double waited_s) const override {
    std::vector<std::string> sentences;
    for (std::size_t line = 0; line < routes().size(); ++line) {
      const auto is_here = [&](const Message& message) {
        return message.line.value_or(line) == line;
      };
      if (std::ranges::none_of(run_->description.received, is_here)) continue;
      sentences.push_back(fmt::format("{} has not answered for {:g} s. {}",
                                      port(line).transport().name(), waited_s, likely_cause(line)));
    }
    return fmt::format("{}", fmt::join(sentences, " "));
  }

  Caveats caveats() const override {
    if (!run_) return {};
    const bool is_by_own_clock = !run_->has_sequence && run_->clock.is_own();
    Caveats caveats{run_->description.notes, !run_->is_stamped || is_by_own_clock};
    if (!run_->is_stamped) {
      caveats.notes.emplace_back(
          "Estimates have no t or seq, so each is scored at the time when it arrived.");
    } else if (is_by_own_clock) {
      caveats.notes.emplace_back(
          "The firmware's t is from its own clock, which was matched to the run's by arrival "
          "times.");
    }
    if (!any_has(run_->description.received, Value::Kind::kStepUs))
      caveats.notes.emplace_back("The messages give no step time.");
    caveats.notes.emplace_back(
        "The messages do not restart the firmware or resend a lost sample, so a repeat of the run "
        "may differ.");
    return caveats;
  }

 private:
  struct Run {
    explicit Run(const RunConfig& config)
        : description(description_in(config)),
          writer(description, config),
          reader(description),
          parts(config.outputs.size(), description.samples_per_answer),
          clock(clock_settings(description, 1 / config.rate_hz)),
          has_sequence(any_has(description.received, Value::Kind::kSequence)),
          is_stamped(has_sequence || any_has(description.received, Value::Kind::kTime)) {}

    const Description& description;
    MessageWriter writer;
    MessageReader reader;
    EstimateParts parts;
    TargetClock clock;
    bool has_sequence;
    bool is_stamped;
    Clock::time_point began = Clock::now();
    double last_sequence = 0;
    double sequence_turn = 0;
    std::uint64_t next_unanswered = 0;
    double last_stamp_s = NAN;
    bool has_prompted = false;
    bool has_matched = false;
    bool is_at_ubx_command = false;  ///< Whether the frame that matched last was one.
    bool has_answered = false;
  };

  void prepare() override { run_ = std::make_unique<Run>(config()); }

  bool needs_peer(std::size_t line) const override {
    return port(line).transport().kind() != Transport::Kind::kDatagrams ||
           std::ranges::any_of(run_->description.sent, [&](const Message& message) {
             return message.line.value_or(0) == line;
           });
  }

  std::optional<Firmware> greet() override {
    // Whatever waits in the ports is from before this run.
    Answer stale;
    while (receive(stale, {}) && Clock::now() - run_->began < std::chrono::seconds(1)) {
    }
    for (std::size_t i = 0; const Message& message : run_->description.sent) {
      if (message.is_sent_once)
        write_without_faults(message.line.value_or(0), run_->writer.write(i));
      ++i;
    }
    return std::nullopt;
  }

  void write_sample(const Sample& sample) override {
    run_->writer.take(sample);
    run_->has_prompted = false;
    for (std::size_t i = 0; i < run_->description.sent.size(); ++i) {
      if (!run_->writer.claim(i)) continue;
      write(run_->description.sent[i].line.value_or(0), run_->writer.write(i));
      run_->has_prompted = run_->has_prompted || run_->description.prompt == i;
    }
  }

  bool is_can(std::size_t line) const { return routes()[line].traits.can.has_value(); }

  Match match(std::size_t line, const Candidate& candidate) override {
    const Match own = run_->reader.match(line, is_can(line), candidate);
    const bool may_be_command = own.kind != Match::Kind::kWhole && is_ubx_receiver(line);
    const Match command = may_be_command ? match_ubx(candidate) : Match();
    run_->is_at_ubx_command = command.kind == Match::Kind::kWhole;
    return command.kind > own.kind ? command : own;
  }

  bool is_ubx_receiver(std::size_t line) const {
    return std::ranges::any_of(run_->description.sent, [&](const Message& message) {
      return message.receiver && message.receiver->kind == ReceiverMessage::Kind::kNavPvt &&
             message.line.value_or(0) == line;
    });
  }

  std::span<std::uint8_t> body_of(std::size_t line, std::span<std::uint8_t> frame) const override {
    if (is_can(line)) return frame.subspan(kCanIdBytes);
    const bool is_delimited = run_->description.stuffing != Stuffing::kNone || frame.back() == '\n';
    return frame.first(frame.size() - (is_delimited ? 1 : 0));
  }

  // This and take() follow a match of the same frame, whose numbers the reader still holds.
  std::optional<std::uint64_t> sample_index_of(std::size_t /*line*/, Bytes /*frame*/) override {
    if (run_->is_at_ubx_command) return std::nullopt;
    run_->has_matched = true;
    if (times().is_empty()) return std::nullopt;
    if (const auto stamp = stamp_s(); stamp && !run_->clock.observe(*stamp, times().now_s()))
      count_reset();
    return named_sample().value_or(times().newest());
  }

  std::optional<std::uint64_t> take(std::size_t line, Bytes frame, Answer& answer) override {
    if (run_->is_at_ubx_command) {
      if (const auto reply = reply_to_ubx(frame); !reply.empty()) write_without_faults(line, reply);
      return std::nullopt;
    }
    if (times().is_empty()) return std::nullopt;
    const Message& message = run_->reader.message();
    const std::optional<std::uint64_t> index = run_->is_stamped ? named_sample() : times().newest();
    if (!index && (message.find(Value::Kind::kTime) != nullptr ||
                   message.find(Value::Kind::kSequence) != nullptr))
      return std::nullopt;
    run_->parts.add(run_->reader, index);
    const std::optional<std::uint64_t> answered = run_->parts.take(answer);
    if (!answered) return std::nullopt;
    run_->has_answered = true;
    run_->reader.expect_words_for_numbers();
    if (run_->has_sequence) return answered;
    const std::uint64_t confirmed =
        confirm_sample(apart_from_the_last(*answered), answer, run_->clock);
    run_->next_unanswered = confirmed + 1;
    return confirmed;
  }

  /// A coarse or jittery stamp may name the sample that the last estimate has already answered.
  std::uint64_t apart_from_the_last(std::uint64_t index) const {
    constexpr double kUsualTickS = 0.999e-3;
    const std::optional<double> stamp = stamp_s();
    if (!stamp) return index;
    // A copy with a slightly later stamp is no further estimate.
    const bool is_new =
        std::abs(*stamp - std::exchange(run_->last_stamp_s, *stamp)) > times().period_s() / 4;
    const std::uint64_t next = run_->next_unanswered;
    if (index >= next || next > times().newest()) return index;
    const double early_by_s = times().told_s(next) - run_->clock.to_run_time(*stamp);
    return early_by_s < kUsualTickS + (is_new ? times().period_s() : 0) ? next : index;
  }

  std::optional<double> stamp_s() const {
    const Field* field = run_->reader.message().find(Value::Kind::kTime);
    if (field == nullptr) return std::nullopt;
    return value_of(*field, run_->reader.number_in(*field));
  }

  std::optional<std::uint64_t> named_sample() const {
    const Field* field = run_->reader.message().find(Value::Kind::kSequence);
    if (field == nullptr) {
      const std::optional<double> stamp = stamp_s();
      return stamp ? times().find(run_->clock.to_run_time(*stamp)) : std::nullopt;
    }
    const auto newest = static_cast<double>(times().newest());
    const double sequence = std::round(value_of(*field, run_->reader.number_in(*field)));
    // Text does not say how wide the firmware's counter is, until that steps back by a whole turn.
    const double back = std::exchange(run_->last_sequence, sequence) - sequence;
    for (const double turn : {0x1p8, 0x1p15, 0x1p16}) {
      if (back > 0.75 * turn && back < turn && sequence + back < turn) run_->sequence_turn = turn;
    }
    const Coding& coding = field->coding;
    const double turn =
        !coding.is_text() && coding.is_integer() ? coding.modulus() : run_->sequence_turn;
    double age = newest - sequence;
    if (turn > 0) age -= turn * std::floor(age / turn);
    if (age >= 0 && age <= newest) return static_cast<std::uint64_t>(newest - age);
    return std::nullopt;
  }

  std::string likely_cause(std::size_t line) const {
    const std::vector<Bytes> pieces = port(line).first_bytes().pieces();
    if (pieces.empty() || port(line).transport().is_away()) return port(line).transport().advice();
    if (run_->has_answered) return "It may have hung or crashed.";
    if (!run_->has_matched) return run_->reader.explain_mismatch(line, is_can(line), pieces);
    return fmt::format("Some of its messages matched, but none gave {} for a sample of this run.",
                       fmt::join(run_->parts.missing(config().outputs), ", "));
  }

  std::unique_ptr<Run> run_;
};

/// Of a received message, whose text the firmware writes as it likes.
std::size_t likely_size(const Message& message) {
  constexpr std::size_t kBytesPerNumber = 7;
  std::size_t size = 0;
  for (const Field& field : message.fields) {
    if (field.kind == Field::Kind::kLiteral) {
      size += field.literal.size();
    } else if (field.coding.is_text()) {
      size += field.checksum != nullptr ? 2 * field.checksum->size : kBytesPerNumber;
    } else {
      size += field.coding.size;
    }
  }
  return size;
}

std::vector<FrameLoad> custom_frames_of(const Sample& sample, const Answer& /*answer*/,
                                        double answer_share, const RunConfig& config) {
  const Description& description = description_in(config);
  std::vector<FrameLoad> frames;
  const auto add = [&](const Message& message, Direction direction, std::size_t bytes,
                       double share) {
    frames.push_back({direction, bytes, share, message.line.value_or(0),
                      (message.can_id.value_or(0) & kExtendedId) != 0});
  };
  MessageWriter writer(description, config);
  writer.take(sample);
  for (std::size_t i = 0; i < description.sent.size(); ++i) {
    const Message& message = description.sent[i];
    if (message.is_sent_once || (message.sensors != 0 && (message.sensors & sample.present) == 0))
      continue;
    add(message, Direction::kToTarget, writer.write(i).size() - (message.can_id ? kCanIdBytes : 0),
        message.rate_hz ? *message.rate_hz / message.chances_hz : 1);
  }
  for (const Message& message : description.received) {
    const bool is_stuffed = description.stuffing != Stuffing::kNone && !message.can_id;
    add(message, Direction::kToBench, likely_size(message) + (is_stuffed ? 2 : 0), answer_share);
  }
  return frames;
}

}  // namespace
}  // namespace custom

extern const WireProtocol kCustomProtocol{
    .name = "custom",
    .may_skip_answers = true,
    .is_foreign = true,
    .has_can_identifiers = true,
    .most_lines = kMostAwaited,
    .make_link = [](std::vector<Route> routes) -> std::unique_ptr<Link> {
      return std::make_unique<custom::CustomLink>(std::move(routes));
    },
    .frames_of = custom::custom_frames_of};

}  // namespace hil::links
