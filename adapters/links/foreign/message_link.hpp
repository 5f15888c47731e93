#pragma once

#include "adapters/links/foreign/sample_times.hpp"
#include "adapters/links/foreign/target_clock.hpp"
#include "adapters/links/port/framed_port.hpp"
#include "adapters/links/route.hpp"

namespace hil::links {

/// What the protocols of unchanged firmware share: several lines to one target, frames among noise,
/// and the faults of a link. A protocol adds what its frames are, and what they mean.
class MessageLink : public Link {
 public:
  explicit MessageLink(std::vector<Route> routes) : routes_(std::move(routes)) {}

  std::optional<Firmware> start(const RunConfig& config, const Timeouts& timeouts,
                                ConsoleSink console) final;
  void restart(std::uint64_t index) final;
  void exchange(const Sample& sample, Answer& answer) final;
  void send(const Sample& sample) final;
  std::optional<std::uint64_t> receive(Answer& answer, Clock::time_point deadline) final;
  LinkCounters stop() final;

  bool set_fault_injector(LinkFaultInjector* injector) final;
  void set_epoch(Clock::time_point epoch) final { times_->set_epoch(epoch); }
  void set_referee(const Referee& referee) final { referee_ = referee; }
  bool is_backed_up() const final;
  Traits traits() const final;
  Footprint footprint() const final { return routes_.front().image; }

 protected:
  /// Before the lines are opened, for a run or after a reset.
  virtual void prepare() = 0;

  /// Whether the run waits for the other end of this line to connect.
  virtual bool needs_peer(std::size_t line) const = 0;

  /// Once they are open. It may write_without_faults() and receive().
  virtual std::optional<Firmware> greet() = 0;

  /// Calls write() for each of the sample's frames.
  virtual void write_sample(const Sample& sample) = 0;

  /// These three are the Framing of each line.
  virtual Match match(std::size_t line, const Candidate& candidate) = 0;
  virtual std::optional<std::uint64_t> sample_index_of(std::size_t line, Bytes frame) = 0;
  virtual std::span<std::uint8_t> body_of(std::size_t line,
                                          std::span<std::uint8_t> frame) const = 0;
  /// Gives a sample's index where the frame completes an answer.
  virtual std::optional<std::uint64_t> take(std::size_t line, Bytes frame, Answer& answer) = 0;

  void write(std::size_t line, Bytes frame);
  void write_without_faults(std::size_t line, Bytes frame);

  /// The two steps of receive(). The first does not wait, and the second gives whether anything
  /// came.
  std::optional<std::uint64_t> take_frames(Answer& answer);
  bool read_ports(Clock::time_point deadline);

  /// Whether a fault keeps the newest sample from arriving whole and in its turn.
  bool is_sample_lost() const { return is_sample_lost_; }

  /// The sample of a whole answer, whose stamp the clock has put at `index`. Where the stamp can be
  /// read in two ways, the answer's values help to decide.
  std::uint64_t confirm_sample(std::uint64_t index, const Answer& answer, TargetClock& clock) const;

  void count_reset() { ++counters_.resets; }
  void print(std::string_view line) const;

  const RunConfig& config() const { return config_; }
  const Timeouts& timeouts() const { return timeouts_; }
  const std::vector<Route>& routes() const { return routes_; }
  const FramedPort& port(std::size_t line) const { return *ports_.at(line); }
  SampleTimes& times() { return *times_; }
  const SampleTimes& times() const { return *times_; }

 private:
  class LineFraming;

  std::optional<Firmware> open_ports();
  void close_ports();

  std::vector<Route> routes_;
  LinkFaultInjector* injector_ = nullptr;
  FrameFaults faults_{nullptr, FrameFaults::Draw::kEachSample};
  RunConfig config_;
  Timeouts timeouts_;
  ConsoleSink console_;
  Referee referee_;
  std::vector<std::unique_ptr<FramedPort>> ports_;
  std::optional<SampleTimes> times_;
  LinkCounters counters_;

  bool is_sample_lost_ = false;
};

}  // namespace hil::links
