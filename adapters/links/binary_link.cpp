#include "adapters/links/binary_link.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "adapters/links/faults/faulty_transport.hpp"
#include "adapters/links/handshake.hpp"
#include "adapters/links/wire_answer.hpp"

namespace hil::links {
namespace {

class BinaryFraming final : public Framing {
 public:
  /// A leading zero belongs to the frame that follows it.
  Match match(const Candidate& candidate) override {
    return match_up_to(std::find(candidate.bytes.begin() + 1, candidate.bytes.end(), 0), candidate);
  }

  std::optional<std::uint64_t> sample_in(std::span<const std::uint8_t> frame) override {
    frame = frame.subspan(frame.front() == 0 ? 1 : 0);
    std::size_t size = 0;
    if (frame.empty() || frame.size() > kLongestFrame ||
        hil_frame_decode(frame.data(), frame.size() - 1, message_.get(), &size) != HIL_FRAME_OK)
      return std::nullopt;
    hil_codec codec = hil_reader(message_.get(), size);
    hil_header header{};
    hil_code_header(&codec, &header);
    return header.type == HIL_SAMPLE || header.type == HIL_ANSWER ? std::optional(header.sequence)
                                                                  : std::nullopt;
  }

  std::span<std::uint8_t> body_of(std::span<std::uint8_t> frame) const override {
    return frame.first(frame.size() - 1).subspan(frame.front() == 0 ? 1 : 0);
  }

 private:
  static_assert(HIL_FRAME_OCTETS(HIL_REPLY_OCTETS) <= kLongestFrame);

  std::unique_ptr<std::uint8_t[]> message_ =
      std::make_unique_for_overwrite<std::uint8_t[]>(kLongestFrame);
};

std::unique_ptr<Framing> make_binary_framing() {
  return std::make_unique<BinaryFraming>();
}

/// The longest frame for a message whose fields `code` writes.
template <typename Code>
std::size_t bytes_of_frame(const Code& code) {
  std::vector<std::uint8_t> message(HIL_REPLY_OCTETS);
  hil_codec codec = hil_writer(message.data(), message.size());
  code(&codec);
  return HIL_FRAME_OCTETS(HIL_HEADER_OCTETS + codec.position);
}

std::size_t bytes_of_binary_sample(const Sample& sample, const RunConfig& config) {
  const hil_layout layout = layout_of(config);
  hil_sample wire{};
  wire.present = sample.present;
  // A sample does without its first zero.
  return bytes_of_frame([&](hil_codec* codec) { hil_code_sample(codec, &layout, &wire); }) - 1;
}

std::size_t bytes_of_binary_answer(const Answer& answer, const RunConfig& config) {
  const hil_layout layout = layout_of(config);
  const auto wire = std::make_unique<hil_answer>();
  write_wire_answer(answer, 1, *wire);
  return bytes_of_frame([&](hil_codec* codec) { hil_code_answer(codec, &layout, wire.get()); });
}

std::vector<FrameLoad> binary_frames_of(const Sample& sample, const Answer& answer,
                                        double /*answer_share*/, const RunConfig& config) {
  return {{Direction::kToTarget, bytes_of_binary_sample(sample, config)},
          {Direction::kToBench, bytes_of_binary_answer(answer, config)}};
}

class BinaryLink final : public Link {
 public:
  explicit BinaryLink(Route route) : route_(std::move(route)) {}

  std::optional<Firmware> start(const RunConfig& config, const Timeouts& timeouts,
                                ConsoleSink console) override {
    config_ = config;
    timeouts_ = timeouts;
    has_agreed_ = false;
    footprint_ = route_.image;
    console_ = std::move(console);
    before_restart_ = {};
    open(0);
    return agreement_.firmware;
  }

  void resume(std::uint64_t index) override {
    session_->renew();
    agree(index);
  }

  void restart(std::uint64_t index) override {
    before_restart_ += session_->finish();
    session_.reset();
    if (route_.reset) route_.reset();
    open(index);
  }

  bool set_fault_injector(LinkFaultInjector* injector) override {
    injector_ = injector;
    return true;
  }

  void round(Sample& sample) const override {
    if (agreement_.layout.options & HIL_OPTION_BINARY64) return;
    round_to_binary32(sample.readings);
    round_to_binary32(sample.inputs);
  }

  void exchange(const Sample& sample, Answer& answer) override {
    compose(sample);
    newest_index_ = sample.index;
    auto reply = session_->ask(from_seconds(timeouts_.answer_s));
    if (!reply) throw SampleUnanswered(explain_silence(timeouts_.answer_s));
    read_answer(reply->body, answer);
  }

  void prepare_to_send(const Sample& sample) override {
    compose(sample);
    session_->seal();
    session_->transport().stamp_departures();
    prepared_index_ = sample.index;
  }

  void send(const Sample& sample) override {
    if (prepared_index_ != sample.index) prepare_to_send(sample);
    prepared_index_.reset();
    newest_index_ = sample.index;
    session_->send();
  }

  std::optional<std::uint64_t> receive(Answer& answer, Clock::time_point deadline) override {
    while (auto reply = session_->receive(deadline)) {
      const std::uint64_t age = (newest_index_ - reply->header.sequence) & HIL_SEQUENCE_MASK;
      if (reply->header.type == HIL_ANSWER && age <= newest_index_) {
        read_answer(reply->body, answer);
        return newest_index_ - age;
      }
      if (Clock::now() >= deadline) break;
    }
    return std::nullopt;
  }

  LinkCounters stop() override {
    if (!session_) return before_restart_;
    const hil_counters at_target = has_agreed_ ? take_leave() : hil_counters{};
    LinkCounters link_counters = session_->finish() += before_restart_;
    session_.reset();
    link_counters.corrupt_frames += at_target.corrupt_frames;
    link_counters.foreign_frames += at_target.foreign_frames;
    link_counters.overflown_octets += at_target.overflown_octets;
    return link_counters;
  }

  std::string explain_silence(double waited_s) const override {
    const Transport& transport = session_->transport();
    return fmt::format(
        "{} has not answered for {:g} s. {}", transport.name(), waited_s,
        transport.is_away() ? transport.advice() : "The firmware may have hung or crashed");
  }

  Stamps stamps() const override { return session_->transport().stamps(); }
  Traits traits() const override { return route_.traits; }
  Footprint footprint() const override { return footprint_; }

 private:
  void open(std::uint64_t first_index) {
    session_.emplace(with_faults(route_.connect(timeouts_), make_binary_framing(), injector_),
                     console_, route_.least_resend_s);
    agree(first_index);
  }

  void agree(std::uint64_t first_index) {
    has_agreed_ = false;
    prepared_index_.reset();
    agreement_ = shake_hands(*session_, config_, timeouts_, first_index);
    has_agreed_ = true;
  }

  void compose(const Sample& sample) {
    prepared_index_.reset();
    sample_.time_us = static_cast<std::uint32_t>(sample.time_us());
    sample_.present = sample.present;
    std::ranges::copy(sample.readings, sample_.readings);
    std::ranges::copy(sample.inputs, sample_.inputs);
    hil_code_sample(session_->compose(HIL_SAMPLE, sample.index), &agreement_.layout, &sample_);
  }

  void read_answer(hil_codec& body, Answer& answer) {
    hil_code_answer(&body, &agreement_.layout, &answer_);
    const auto has = [&](std::uint32_t part) { return (answer_.has & part) != 0; };
    const std::uint32_t outputs = agreement_.layout.outputs;
    const std::uint32_t rows = has(HIL_HAS_COVARIANCE) ? answer_.covariance_rows : 0;
    if (body.malformed || rows > outputs) {
      throw LinkError(
          fmt::format("{} sent an answer that does not fit the run's {} outputs{}",
                      session_->transport().name(), outputs,
                      body.malformed ? "" : fmt::format(": its covariance_rows is {}", rows)));
    }
    answer.outputs.assign(answer_.outputs, answer_.outputs + outputs);
    answer.covariance.assign(answer_.covariance, answer_.covariance + triangle(rows));
    answer.nis_degrees = has(HIL_HAS_NIS) ? answer_.nis_degrees : 0;
    answer.nis = has(HIL_HAS_NIS) ? answer_.nis : 0;
    answer.log_likelihood =
        has(HIL_HAS_LOG_LIKELIHOOD) ? std::optional(answer_.log_likelihood) : std::nullopt;
    answer.health = has(HIL_HAS_HEALTH) ? std::optional(answer_.health) : std::nullopt;
    answer.step_us = has(HIL_HAS_STEP_TIME) ? step_us(answer_.step_ticks) : std::nullopt;
  }

  std::optional<double> step_us(std::uint32_t ticks) const {
    if (agreement_.clock_hz == 0) return std::nullopt;
    if (!route_.instructions_per_tick) return 1e6 * ticks / agreement_.clock_hz;
    if (route_.traits.instructions_per_us == 0) return std::nullopt;
    return std::round(ticks * *route_.instructions_per_tick) / route_.traits.instructions_per_us;
  }

  /// The run's result is settled by now, so a target that is gone is no further error.
  hil_counters take_leave() {
    hil_counters counters{};
    try {
      session_->compose(HIL_STOP, newest_index_ + 1);
      if (auto reply = session_->ask(std::chrono::milliseconds(500))) {
        hil_code_goodbye(&reply->body, &counters);
        std::uint32_t stack_bytes = 0;
        hil_code_stack_peak(&reply->body, &stack_bytes);
        footprint_.stack_bytes = stack_bytes;
      }
    } catch (const LinkError&) {
    }
    return counters;
  }

  Route route_;
  RunConfig config_;
  Timeouts timeouts_;
  ConsoleSink console_;
  LinkFaultInjector* injector_ = nullptr;
  LinkCounters before_restart_;
  Footprint footprint_;
  std::optional<BinarySession> session_;
  Agreement agreement_;
  bool has_agreed_ = false;
  std::uint64_t newest_index_ = 0;
  std::optional<std::uint64_t> prepared_index_;  // Of the sample that the session holds unsent.
  hil_sample sample_{};
  hil_answer answer_{};
};

}  // namespace

extern const WireProtocol kBinaryProtocol{
    .name = "binary",
    .has_handshake = true,
    .carries_covariance = true,
    .make_link = [](std::vector<Route> routes) { return make_binary_link(std::move(routes[0])); },
    .make_framing = make_binary_framing,
    .frames_of = binary_frames_of};

std::unique_ptr<Link> make_binary_link(Route route) {
  return std::make_unique<BinaryLink>(std::move(route));
}

std::unique_ptr<Link> make_binary_link(TransportOpener open) {
  return make_binary_link(Route{std::move(open)});
}

}  // namespace hil::links
