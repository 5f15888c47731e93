#include "adapters/links/text_link.hpp"

#include <algorithm>
#include <charconv>
#include <cstring>

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "adapters/links/faults/faulty_transport.hpp"
#include "adapters/links/line_splitter.hpp"
#include "adapters/links/printable.hpp"
#include "adapters/links/text_lines.hpp"

namespace hil::links {
namespace {

class TextFraming final : public Framing {
 public:
  Match match(const Candidate& candidate) override {
    return match_up_to(std::ranges::find_first_of(candidate.bytes, std::array{'\n', '\r'}),
                       candidate);
  }

  std::optional<std::uint64_t> sample_in(std::span<const std::uint8_t> frame) override {
    std::uint64_t index = 0;
    const auto* first = reinterpret_cast<const char*>(frame.data());
    const auto [end, error] = std::from_chars(first, first + frame.size(), index);
    return error == std::errc() && end != first + frame.size() && *end == ',' ? std::optional(index)
                                                                              : std::nullopt;
  }

  std::span<std::uint8_t> body_of(std::span<std::uint8_t> frame) const override {
    return frame.first(frame.size() - 1);
  }
};

std::unique_ptr<Framing> make_text_framing() {
  return std::make_unique<TextFraming>();
}

std::vector<FrameLoad> text_frames_of(const Sample& sample, const Answer& /*answer*/,
                                      double answer_share, const RunConfig& config) {
  constexpr std::size_t kBytesPerNumber = 8;  // An estimate, as the target chooses its digits.
  std::string line;
  write_sample_line(sample, config.sensors, line);
  return {{Direction::kToTarget, line.size()},
          {Direction::kToBench, kBytesPerNumber * (1 + config.outputs.size()), answer_share}};
}

class TextLink final : public Link {
 public:
  explicit TextLink(Route route) : route_(std::move(route)) {}

  std::optional<Firmware> start(const RunConfig& config, const Timeouts& timeouts,
                                ConsoleSink console) override {
    run_ = {.config = config, .timeouts = timeouts, .console = std::move(console)};
    transport_ = with_faults(route_.connect(run_.timeouts), make_text_framing(), injector_);
    for (const Parameter& parameter : config.parameters) {
      if (!parameter.required) continue;
      throw LinkError(
          fmt::format(R"(the text protocol cannot carry the parameter "{}")", parameter.name));
    }
    line_.reserve(kLongestLine);
    run_.last_stray_line.reserve(kRoomForPrintableLine);
    run_.last_outputs.reserve(config.outputs.size());
    // Whatever waits in the port is from before this run. With nothing sent, none is an answer.
    Answer none;
    receive(none, Clock::now());
    return std::nullopt;
  }

  // The protocol has no reset command, so the target is reset by opening its transport again.
  void restart(std::uint64_t /*index*/) override {
    if (!route_.traits.can_restart ||
        (!route_.reset && transport_->kind() == Transport::Kind::kDatagrams))
      throw LinkError(kCannotReset);
    transport_.reset();
    if (route_.reset) route_.reset();
    run_.unread = {};
    run_.has_answered = false;
    transport_ = with_faults(route_.connect(run_.timeouts), make_text_framing(), injector_);
  }

  bool set_fault_injector(LinkFaultInjector* injector) override {
    injector_ = injector;
    return true;
  }

  void round(Sample& sample) const override {
    if (run_.config.binary64) return;
    for (double& value : sample.readings) value = shortened(value);
    for (double& value : sample.inputs) value = shortened(value);
  }

  // A script may not expect a repeated sample. So it is repeated only after a long wait, and only
  // on a transport that can lose a line.
  void exchange(const Sample& sample, Answer& answer) override {
    const double timeout_s = run_.has_answered ? run_.timeouts.answer_s : run_.timeouts.connect_s;
    const double wait_s = std::min(1.0, timeout_s / 2);
    run_.is_lockstep = true;
    send(sample);
    for (double waited_s = 0; !await_answer(sample.index, answer, wait_s);) {
      waited_s += run_.was_faulted ? 1e-5 : wait_s;
      if (waited_s >= timeout_s) throw SampleUnanswered(explain_silence(timeout_s));
      if (transport_->kind() == Transport::Kind::kPipe && !run_.was_faulted) continue;
      send(sample);
      ++run_.counters.resent;
      run_.repeated_index = run_.was_faulted ? std::nullopt : std::optional(sample.index);
    }
    if (run_.repeated_index == sample.index) run_.last_outputs = answer.outputs;
  }

  void send(const Sample& sample) override {
    write_sample_line(sample, run_.config.sensors, line_);
    if (!run_.is_lockstep) transport_->stamp_departures();
    transport_->write({reinterpret_cast<const std::uint8_t*>(line_.data()), line_.size()});
    run_.sent = sample.index + 1;
  }

  std::optional<std::uint64_t> receive(Answer& answer, Clock::time_point deadline) override {
    answer.outputs.resize(run_.config.outputs.size());
    for (bool has_polled = false;; has_polled = true) {
      while (const std::optional<std::string_view> line = next_line()) {
        // Before the first answer, a line with words is more likely a heading.
        const std::optional<std::uint64_t> index =
            read_answer_line(*line, answer.outputs, run_.has_answered);
        if (index && *index < run_.sent) {
          run_.last_stray_line.clear();
          run_.has_answered = true;
          return index;
        }
        run_.console(printable(*line, run_.last_stray_line));
      }
      if (has_polled && (run_.was_faulted || Clock::now() >= deadline)) return std::nullopt;
      run_.unread = transport_->read(deadline);
      run_.was_faulted = transport_->take_fault_flag() && run_.is_lockstep;
    }
  }

  LinkCounters stop() override {
    if (const auto line = run_.lines.finish()) run_.console(printable(*line));
    if (transport_) run_.counters.reconnections = transport_->reconnections();
    transport_.reset();
    return run_.counters;
  }

  std::string explain_silence(double waited_s) const override {
    const std::string silence =
        fmt::format("{} has not answered for {:g} s.", transport_->name(), waited_s);
    if (transport_->is_away()) return fmt::format("{} {}", silence, transport_->advice());
    if (!run_.last_stray_line.empty()) {
      return fmt::format(
          R"({} Its last line was "{:.200}". An answer is the sample's own seq and a number )"
          "for each of {}, with commas between.",
          silence, run_.last_stray_line, fmt::join(run_.config.outputs, ", "));
    }
    return fmt::format("{} {}", silence,
                       run_.has_answered ? "It may have hung or crashed." : transport_->advice());
  }

  Stamps stamps() const override { return transport_->stamps(); }
  bool is_backed_up() const override { return transport_->is_backed_up(); }

  Traits traits() const override {
    Traits traits = route_.traits;
    traits.protocol = Protocol::kText;
    traits.instructions_per_us = 0;
    return traits;
  }
  Footprint footprint() const override { return route_.image; }

 private:
  static constexpr std::size_t kLongestLine = 16384;

  struct Run {
    RunConfig config{};
    Timeouts timeouts{};
    ConsoleSink console{};
    LineSplitter lines{};
    std::span<const std::uint8_t> unread{};
    std::uint64_t sent = 0;
    bool has_answered = false;
    bool is_lockstep = false;
    bool was_faulted = false;
    std::optional<std::uint64_t> repeated_index{};
    std::vector<double> last_outputs{};  // The first answer to the sample that was repeated.
    std::string last_stray_line{};
    LinkCounters counters{};
  };

  std::optional<std::string_view> next_line() {
    while (!run_.unread.empty()) {
      auto line = run_.lines.add(static_cast<char>(run_.unread.front()));
      run_.unread = run_.unread.subspan(1);
      if (!line && run_.unread.empty() && transport_->kind() == Transport::Kind::kDatagrams) {
        line = run_.lines.finish();
      }
      if (line) return line;
    }
    return std::nullopt;
  }

  bool await_answer(std::uint64_t wanted, Answer& answer, double wait_s) {
    const Clock::time_point deadline = Clock::now() + from_seconds(wait_s);
    run_.was_faulted = false;
    while (const std::optional<std::uint64_t> index = receive(answer, deadline)) {
      if (*index == wanted) return true;
      if (index == run_.repeated_index) require_same_again(*index, answer);
      if (run_.was_faulted || Clock::now() >= deadline) break;
    }
    return false;
  }

  void require_same_again(std::uint64_t index, const Answer& answer) const {
    const std::size_t bytes = answer.outputs.size() * sizeof(double);
    if (std::memcmp(answer.outputs.data(), run_.last_outputs.data(), bytes) == 0) return;
    throw LinkError(fmt::format(
        "{} was slow to answer sample {}, got it again, and stepped twice. It must answer a "
        "repeated seq with its last line",
        transport_->name(), index));
  }

  Route route_;
  LinkFaultInjector* injector_ = nullptr;
  std::unique_ptr<Transport> transport_;
  std::string line_;
  Run run_;
};

}  // namespace

extern const WireProtocol kTextProtocol{
    .name = "text",
    .carries_health = false,
    .carries_step_time = false,
    .is_printable = true,
    .may_skip_answers = true,
    .make_link = [](std::vector<Route> routes) { return make_text_link(std::move(routes[0])); },
    .make_framing = make_text_framing,
    .frames_of = text_frames_of};

std::unique_ptr<Link> make_text_link(Route route) {
  return std::make_unique<TextLink>(std::move(route));
}

std::unique_ptr<Link> make_text_link(TransportOpener open) {
  return make_text_link(Route{std::move(open)});
}

}  // namespace hil::links
