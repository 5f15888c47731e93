#include <cctype>
#include <utility>

#include <fmt/format.h>

#include "adapters/links/foreign/message_link.hpp"
#include "adapters/links/mavlink/estimates.hpp"
#include "adapters/links/mavlink/lockstep_gate.hpp"
#include "adapters/links/mavlink/sensor_health.hpp"
#include "adapters/links/mavlink/sensor_messages.hpp"
#include "adapters/links/mavlink/setup.hpp"
#include "adapters/links/printable.hpp"
#include "adapters/links/wire_protocol.hpp"

namespace hil::links {
namespace mavlink {
namespace {

/// The simulator's, the telemetry, and the program that serves both.
constexpr std::size_t kMostLines = 3;

TargetClock clock_for(const Vehicle& vehicle, double rate_hz, double tick_s, double wrap_s) {
  constexpr double kUsualLagS = 0.25;
  return TargetClock({1 / rate_hz, kUsualLagS, tick_s, wrap_s, vehicle.clock});
}

const Vehicle& vehicle_in(const RunConfig& config) {
  if (const auto* vehicle = std::any_cast<Vehicle>(&config.protocol_settings)) return *vehicle;
  throw LinkError("the mavlink protocol needs a scenario's vehicle");
}

/// Falls due by the wall clock or by the run's time, since in lockstep either may stand still.
class RepeatTimer {
 public:
  explicit RepeatTimer(double interval_s) : interval_s_(interval_s) {}

  bool is_due(double run_time_s) {
    const Clock::time_point now = Clock::now();
    if (last_ && std::max(to_seconds(now - *last_), run_time_s - last_run_time_s_) < interval_s_)
      return false;
    last_ = now;
    last_run_time_s_ = run_time_s;
    return true;
  }

 private:
  double interval_s_;
  std::optional<Clock::time_point> last_;
  double last_run_time_s_ = 0;
};

class MavlinkLink final : public MessageLink {
 public:
  using MessageLink::MessageLink;

  void round(Sample& sample) const override { run_->sensors.round(sample); }
  std::span<const double> commands() const override { return run_->commands; }

  bool is_alive() const override {
    return !has_passed(run_->heard, run_->autopilot ? timeouts().answer_s : timeouts().connect_s);
  }

  std::optional<std::uint64_t> receive_until_ready(Answer& answer) override {
    run_->is_lockstep = true;
    for (;;) {
      if (const std::optional<std::uint64_t> index = take_frames(answer)) return index;
      const Clock::time_point ready = ready_at();
      const bool has_read = read_ports(ready);
      // What has already come is taken first, so that an old step cannot pass for the next.
      const Clock::time_point now = Clock::now();
      if (now < ready || (has_read && now < std::max(ready, run_->sent_at) + kSettling)) continue;
      if (run_->gate.is_engaged() && is_step_awaited() && !has_read) run_->gate.disengage();
      return std::nullopt;
    }
  }

  std::string explain_silence(double waited_s) const override {
    const std::size_t line = run_->autopilot ? run_->vehicle.telemetry_line : 0;
    const Transport& transport = port(line).transport();
    const std::string silence =
        fmt::format("{} has given no estimate for {:g} s.", transport.name(), waited_s);
    const std::vector<Bytes> pieces = port(line).first_bytes().pieces();
    if (pieces.empty() || transport.is_away())
      return fmt::format("{} {}", silence, transport.advice());
    if (!run_->autopilot) {
      return fmt::format("{} Its first bytes were {}, which hold no MAVLink frame of an autopilot.",
                         silence, quote_bytes(pieces.front()));
    }
    return fmt::format("{} {}", silence, likely_cause());
  }

  Caveats caveats() const override {
    if (!run_) return {};
    const bool is_in_step = run_->is_lockstep && run_->gate.has_seen_step();
    Caveats caveats{run_->vehicle.notes,
                    run_->boot_clock.is_own() || run_->odometry_clock.is_own()};
    const LocalOrigin& origin = run_->estimates.origin();
    if (const std::optional<double> disagreement_m = origin.disagreement_m()) {
      caveats.figures[kPositionDisagreement] = *disagreement_m;
      if (*disagreement_m > 0)
        caveats.notes.push_back(fmt::format(
            "The autopilot's local and global positions disagree by up to {:.3g} m. The local one "
            "is scored.",
            *disagreement_m));
    }
    caveats.figures[kConfirmsSensors] = !may_ignore_sensors();
    for (std::size_t i = 0; i < config().sensors.size(); ++i) {
      if (((run_->health.unreported() >> i) & 1U) != 0)
        caveats.figures[kReportsHealthOf + config().sensors[i].name] = 0;
    }
    const auto note = [&](bool holds, const char* sentence) {
      if (holds) caveats.notes.emplace_back(sentence);
    };
    note(run_->was_armed, "The vehicle was armed. The bench did not arm it.");
    note(
        run_->is_lockstep && !is_in_step,
        "The autopilot did not mark itself as a lockstep build, so the samples went at the pace of "
        "real time.");
    note(caveats.lacks_round_trips,
         "The autopilot's boot clock was matched to the run's by arrival times.");
    note(origin.source() == LocalOrigin::Source::kStart,
         "The autopilot gave no global position, so its local origin is taken to be where the "
         "vehicle started.");
    note(
        true,
        "MAVLink gives no step time and does not restart the autopilot, so a repeat of the run may "
        "differ.");
    return caveats;
  }

 private:
  /// For the steps of the samples that were sent before the autopilot was up.
  static constexpr std::chrono::milliseconds kSettling{20};

  struct Moment {
    Clock::time_point wall = Clock::now();
    double run_s = 0;
  };

  struct Run {
    Run(const RunConfig& config, std::function<void(Bytes)> send_request)
        : vehicle(vehicle_in(config)),
          sensors(vehicle),
          setup(vehicle, config.parameters, writers.at(vehicle.telemetry_line),
                std::move(send_request)),
          estimates(vehicle),
          health(vehicle),
          gate(1 / config.rate_hz),
          boot_clock(clock_for(vehicle, config.rate_hz, 1e-3, 0x1p32 / 1e3)),
          odometry_clock(clock_for(vehicle, config.rate_hz, 1e-6, 0)) {
      for (const std::size_t place : vehicle.outputs)
        commands.push_back(place < Row::kControls ? NAN : 0);
      for (std::string* text : {&status_text, &printed}) text->reserve(kRoomForPrintableLine);
    }

    const Vehicle& vehicle;
    std::array<PacketWriter, kMostLines> writers;
    SensorMessages sensors;
    Setup setup;
    Estimates estimates;
    SensorHealth health;
    LockstepGate gate;
    TargetClock boot_clock;
    TargetClock odometry_clock;  // ODOMETRY may count from 1970.
    std::vector<double> commands;
    std::string status_text;
    std::string printed;

    RepeatTimer heartbeat{1};
    RepeatTimer requests{0.5};
    std::optional<Setup::Autopilot> autopilot;
    std::optional<Moment> telemetry_began;
    Moment heard;
    Clock::time_point sent_at;
    std::optional<Clock::time_point> free_epoch;  // Where lockstep goes at the pace of real time.
    bool is_lockstep = false;
    bool has_answered = false;
    bool was_armed = false;
    bool was_in_hil_mode = false;
    bool has_sent_controls = false;
  };

  /// ArduPilot has no HIL_SENSOR. PX4 takes it in a board's HIL mode, which its heartbeat shows,
  /// and in a simulation build, which sends HIL_ACTUATOR_CONTROLS.
  bool may_ignore_sensors() const {
    if (!run_->autopilot || run_->was_in_hil_mode) return false;
    const std::optional<std::uint8_t> type = run_->autopilot->type;
    return type == Heartbeat::kArduPilot || (type == Heartbeat::kPx4 && !run_->has_sent_controls);
  }

  void prepare() override {
    const std::size_t line = vehicle_in(config()).telemetry_line;
    run_ = std::make_unique<Run>(config(),
                                 [this, line](Bytes frame) { write_without_faults(line, frame); });
    run_->heard = now();
  }

  // An autopilot in lockstep opens its telemetry only once it has had samples.
  bool needs_peer(std::size_t line) const override { return line == 0; }

  /// Waits for a heartbeat, and then for the parameters. Some autopilots say nothing until samples
  /// come, so the run starts even without.
  std::optional<Firmware> greet() override {
    const auto is_done = [&] {
      return run_->autopilot && run_->autopilot->type &&
             (!run_->telemetry_began || run_->setup.unconfirmed_parameter() == nullptr);
    };
    const Clock::time_point deadline =
        Clock::now() + from_seconds(std::min(timeouts().connect_s, 2.0));
    for (Answer none; !is_done() && Clock::now() < deadline; keep_in_touch())
      receive(none, Clock::now() + std::chrono::milliseconds(2));
    run_->heard = now();
    if (!run_->autopilot) return Firmware{"MAVLink autopilot", ""};
    const auto& [address, type] = *run_->autopilot;
    return Firmware{fmt::format("MAVLink system {}", address.system),
                    type ? fmt::format("MAV_AUTOPILOT {}", *type) : ""};
  }

  void keep_in_touch() {
    if (run_->heartbeat.is_due(times().newest_s())) {
      for (std::size_t line = 0; line < routes().size(); ++line)
        if (line <= run_->vehicle.telemetry_line)
          write_without_faults(line, run_->writers.at(line).write(Heartbeat()));
    }
    if (!run_->telemetry_began || !run_->requests.is_due(times().newest_s())) return;
    const std::string* parameter = run_->setup.unconfirmed_parameter();
    if (parameter != nullptr && has_passed(*run_->telemetry_began, timeouts().connect_s))
      throw LinkError(unconfirmed(*parameter));
    run_->setup.ask(*run_->autopilot, run_->estimates.has_attitude());
  }

  void write_sample(const Sample& sample) override {
    keep_in_touch();
    run_->sensors.write(sample, run_->writers[0], [this](Bytes frame) { write(0, frame); });
    run_->gate.add_sample();
    run_->sent_at = Clock::now();
    if (is_sample_lost()) run_->heard = now();
  }

  bool is_step_awaited() const { return run_->gate.is_step_due() && !is_sample_lost(); }

  /// In lockstep, when the next sample may go if nothing more comes.
  Clock::time_point ready_at() {
    if (run_->gate.is_engaged()) {
      run_->free_epoch.reset();
      times().set_epoch(std::nullopt);
      if (is_step_awaited())
        return run_->sent_at + from_seconds(std::min(1.0, timeouts().answer_s / 3));
      return run_->gate.is_settling() ? run_->sent_at + kSettling : Clock::time_point();
    }
    if (!run_->free_epoch) run_->free_epoch = Clock::now() - from_seconds(times().newest_s());
    times().set_epoch(run_->free_epoch);
    return *run_->free_epoch + from_seconds(times().newest_s() + times().period_s());
  }

  Match match(std::size_t /*line*/, const Candidate& candidate) override {
    return match_packet(candidate);
  }

  std::span<std::uint8_t> body_of(std::size_t /*line*/,
                                  std::span<std::uint8_t> frame) const override {
    return frame.subspan(3);  // What gives its length is spared, so that no other frame is lost.
  }

  /// A link may also carry the messages of a camera, a gimbal or a ground station.
  bool is_from_autopilot(const Packet& packet) {
    const std::optional<Heartbeat> heartbeat = packet.as<Heartbeat>();
    const bool tells_type = heartbeat && heartbeat->autopilot != Heartbeat::kNoAutopilot;
    if (tells_type && !(run_->autopilot && run_->autopilot->type))
      run_->autopilot = {packet.sender, heartbeat->autopilot};
    if (!run_->autopilot && (stamp_of_estimate(packet) || packet.as<HilActuatorControls>()))
      run_->autopilot = {packet.sender};
    return run_->autopilot && run_->autopilot->address == packet.sender;
  }

  std::optional<std::uint64_t> sample_index_of(std::size_t line, Bytes frame) override {
    const Packet packet(frame);
    if (!is_from_autopilot(packet)) return std::nullopt;
    run_->heard = now();
    if (line == run_->vehicle.telemetry_line && !run_->telemetry_began)
      run_->telemetry_began = now();
    if (times().is_empty()) return std::nullopt;
    if (const auto controls = packet.as<HilActuatorControls>()) {
      overhear_step(*controls);
      return times().newest();
    }
    const std::optional<double> stamp_s = stamp_of_estimate(packet);
    if (!stamp_s) return std::nullopt;
    TargetClock& clock = clock_of(packet);
    if (!clock.observe(*stamp_s, times().now_s()) && &clock == &run_->boot_clock) {
      count_reset();
      run_->estimates.note_reset();
    }
    return times().find(clock.to_run_time(*stamp_s));
  }

  void overhear_step(const HilActuatorControls& controls) {
    if ((controls.flags & HilActuatorControls::kLockstep) == 0) return;
    const double stamp_s = static_cast<double>(controls.time_usec) / 1e6;
    run_->gate.add_step(stamp_s);
    // A step comes before the next sample goes, so its stamp gives the clock's offset exactly.
    run_->boot_clock.anchor(stamp_s, times().now_s());
  }

  TargetClock& clock_of(const Packet& packet) {
    return packet.id == Odometry::kType.id ? run_->odometry_clock : run_->boot_clock;
  }

  std::optional<std::uint64_t> take(std::size_t /*line*/, Bytes frame, Answer& answer) override {
    const Packet packet(frame);
    if (const auto text = packet.as<StatusText>()) print_status(*text);
    if (!is_from_autopilot(packet)) return std::nullopt;
    take_status(packet);
    const std::optional<double> stamp_s = stamp_of_estimate(packet);
    if (!stamp_s || times().is_empty()) return std::nullopt;
    const auto estimate = run_->estimates.add(packet, clock_of(packet).to_run_time(*stamp_s));
    if (!estimate || run_->setup.unconfirmed_parameter() != nullptr) return std::nullopt;

    answer.outputs = run_->commands;
    for (std::size_t i = 0; const std::size_t place : run_->vehicle.outputs) {
      if (place < Row::kControls) answer.outputs[i] = estimate->row[place];
      ++i;
    }
    answer.health = run_->health.distrusted(newest_time_s());
    run_->has_answered = true;
    const std::optional<std::uint64_t> index = times().find(estimate->time_s);
    return index ? confirm_sample(*index, answer, clock_of(packet)) : index;
  }

  double newest_time_s() const {
    return times().is_empty() ? 0 : static_cast<double>(times().newest()) * times().period_s();
  }

  void take_status(const Packet& packet) {
    run_->setup.take(packet, *run_->autopilot);
    run_->health.add(packet, newest_time_s());
    if (const auto origin = packet.as<GpsGlobalOrigin>()) run_->estimates.set_origin(*origin);
    if (const auto heartbeat = packet.as<Heartbeat>()) {
      run_->was_armed |= (heartbeat->base_mode & Heartbeat::kArmed) != 0;
      run_->was_in_hil_mode |= (heartbeat->base_mode & Heartbeat::kHilEnabled) != 0;
    }
    const auto message = packet.as<HilActuatorControls>();
    run_->has_sent_controls |= message.has_value();
    for (std::size_t i = 0; message && i < run_->commands.size(); ++i) {
      const std::size_t place = run_->vehicle.outputs[i];
      // NaN stands for an output that is off.
      if (place >= Row::kControls && std::isfinite(message->controls[place - Row::kControls]))
        run_->commands[i] = message->controls[place - Row::kControls];
    }
  }

  void print_status(const StatusText& status) {
    constexpr std::size_t kLongestText = 1000;
    const std::size_t size = ::strnlen(status.text.data(), status.text.size());
    std::string& text = run_->status_text;
    if (status.chunk_seq == 0) text.clear();
    text.append(status.text.data(), size);
    const bool has_more = (status.id[0] | status.id[1]) != 0 && size == status.text.size();
    if (has_more && text.size() < kLongestText) return;
    while (!text.empty() && std::isspace(static_cast<unsigned char>(text.back())) != 0)
      text.pop_back();
    print(printable(text, run_->printed));
    text.clear();
  }

  Moment now() const { return {Clock::now(), times().newest_s()}; }

  bool has_passed(const Moment& since, double seconds) const {
    const Moment until = now();
    return std::min(to_seconds(until.wall - since.wall), until.run_s - since.run_s) > seconds;
  }

  static std::string unconfirmed(const std::string& parameter) {
    return fmt::format(
        "the autopilot has not confirmed its parameter {}. Check that it has one of "
        "that name",
        parameter);
  }

  std::string likely_cause() const {
    if (run_->has_answered) return "It may have hung or crashed.";
    if (const std::string* parameter = run_->setup.unconfirmed_parameter())
      return fmt::format("It counts none, as {}.", unconfirmed(*parameter));
    if (run_->vehicle.wants_position() && run_->estimates.has_attitude()) {
      return "It sends an attitude but no position. To score the attitude alone, use --set "
             R"('estimator={"type":"external","outputs":["orientation"]}'.)";
    }
    if (routes().size() > 1) return "It speaks MAVLink, but has sent no attitude.";
    return "It speaks MAVLink, but has sent no attitude. If it sends estimates on another link, "
           "add "
           "--target telemetry=TARGET.";
  }

  std::unique_ptr<Run> run_;
};

std::vector<FrameLoad> mavlink_frames_of(const Sample& sample, const Answer& /*answer*/,
                                         double answer_share, const RunConfig& config) {
  const Vehicle& vehicle = vehicle_in(config);
  std::vector<FrameLoad> frames;
  PacketWriter writer;
  SensorMessages(vehicle).write(sample, writer, [&](Bytes frame) {
    frames.push_back({Direction::kToTarget, frame.size()});
  });
  const auto expect = [&](const MessageType& type) {
    frames.push_back(
        {Direction::kToBench, kFramingBytes + type.size, answer_share, vehicle.telemetry_line});
  };
  if (vehicle.wants_attitude()) expect(AttitudeQuaternion::kType);
  if (vehicle.wants_position())
    std::ranges::for_each(std::array{LocalPositionNed::kType, GlobalPositionInt::kType}, expect);
  return frames;
}

}  // namespace
}  // namespace mavlink

extern const WireProtocol kMavlinkProtocol{
    .name = "mavlink",
    .carries_step_time = false,
    .may_skip_answers = true,
    .is_foreign = true,
    .sets_the_pace = true,
    .most_lines = mavlink::kMostLines,
    .make_link = [](std::vector<Route> routes) -> std::unique_ptr<Link> {
      return std::make_unique<mavlink::MavlinkLink>(std::move(routes));
    },
    .frames_of = mavlink::mavlink_frames_of};

}  // namespace hil::links
