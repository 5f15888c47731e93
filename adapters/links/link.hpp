#pragma once

#include <functional>
#include <memory>
#include <span>
#include <string_view>

#include "adapters/links/clock.hpp"
#include "adapters/links/error.hpp"
#include "adapters/links/faults/link_fault_injector.hpp"
#include "adapters/links/messages.hpp"

namespace hil::links {

/// Gets each line that the target prints, as valid UTF-8 with no control characters.
using ConsoleSink = std::function<void(std::string_view)>;

enum class Protocol { kBinary, kText, kCustom, kMavlink, kSymbols };

class Debugger;

struct CanSettings {
  int bitrate = 0;  ///< Zero where it is not known.
  int data_bitrate = 0;
  bool is_fd = false;
  bool is_extended = false;  ///< Whether ISO-TP has identifiers of 29 bits.
};

/// One of the ways to a target that has several, as --target NAME=T gives it.
struct Line {
  std::string name;
  int baud = 0;
  std::optional<CanSettings> can{};
};

/// What is known of a link before it is opened.
struct Traits {
  Protocol protocol = Protocol::kBinary;
  int baud = 0;  ///< Zero where no serial line limits it.

  /// Not zero for an emulated board, whose step times are counts of instructions at this rate.
  double instructions_per_us = 0;

  bool shares_host = false;  ///< Whether a stall of the bench's machine holds the target up too.

  /// Whether each run has a target of its own, so that many can go at once.
  bool is_private = false;

  /// Its stamps are then those of the step, unless a fault of the link is armed.
  bool is_in_process = false;

  bool can_restart = true;

  /// With several targets, the `baud` of each sensor's node.
  std::vector<int> node_bauds{};

  std::optional<CanSettings> can{};
  std::vector<Line> lines{};  ///< Only for a protocol that can use several.
  bool is_udp = false;

  /// Under QEMU, and for a board that has a debug server.
  std::shared_ptr<Debugger> debugger{};
};

struct Timeouts {
  double connect_s = 5;  ///< For the target's first word. It may have to boot.
  double answer_s = 3;
};

/// Whether the sample that was sent last has an answer to come.
enum class Expectation { kUnknown, kNone, kMaybe, kOwed };

/// Says which of two recent samples an answer fits far better, if it does either.
using Referee = std::function<std::optional<std::uint64_t>(const Answer& answer, std::uint64_t one,
                                                           std::uint64_t other)>;

/// The bench's end of the way to one target. It serves one run after another: start(), then either
/// exchange() for each sample or send() and receive(), then stop().
///
/// All but stop() throw LinkError. Between start() and stop() nothing allocates, given answers that
/// have room for their outputs and covariance, unless a target is reset or a node prints.
class Link {
 public:
  virtual ~Link() = default;

  /// Reaches the target and agrees on the run. Gives nothing where there is no handshake.
  virtual std::optional<Firmware> start(const RunConfig& config, const Timeouts& timeouts,
                                        ConsoleSink console) = 0;

  /// Rounds the sample to what the target will see, so that what is recorded is what was sent.
  virtual void round(Sample& sample) const = 0;

  /// Lockstep: sends the sample, again if need be, until it is answered.
  virtual void exchange(const Sample& sample, Answer& answer) = 0;

  /// Real time: a hint that this very sample is likely to be sent next, so that send() can be
  /// quick.
  virtual void prepare_to_send(const Sample& /*sample*/) {}

  /// Real time: never waits. A sample that the link has no room for is dropped.
  virtual void send(const Sample& sample) = 0;

  /// Waits for any answer, and gives the index of its sample. It looks once even if the deadline
  /// has passed. An answer may come twice, or out of order.
  virtual std::optional<std::uint64_t> receive(Answer& answer, Clock::time_point deadline) = 0;

  /// Ends the run and lets go of the port or process, whatever state the target is in.
  virtual LinkCounters stop() = 0;

  /// What the user might do about a target that has not answered for `waited_s`.
  virtual std::string explain_silence(double waited_s) const = 0;

  /// After a TargetReset: agrees on the run anew, from the sample with this index on.
  virtual void resume(std::uint64_t /*index*/) { throw LinkError("this link cannot resume a run"); }

  /// Resets the target as far as the link can, and goes on from the sample with this index.
  virtual void restart(std::uint64_t /*index*/) {
    throw LinkError("this link cannot reset its target");
  }

  /// For the next run, which it must outlive; or null. False where the link cannot have faults.
  virtual bool set_fault_injector(LinkFaultInjector* injector) {
    return !is_forwarding_ && sabotage(injector);
  }

  /// For the last sample that was sent, and the last answer that was received.
  virtual Stamps stamps() const { return {}; }

  /// Whether the target has fallen so far behind that a further sample might be dropped.
  virtual bool is_backed_up() const { return false; }

  virtual Traits traits() const { return {}; }

  /// Known once the run has stopped.
  virtual Footprint footprint() const { return {}; }
  virtual Caveats caveats() const { return {}; }

  // The rest is for protocols that were not made for the bench.

  /// Real time: when the run's clock was at zero.
  virtual void set_epoch(Clock::time_point /*epoch*/) {}

  /// For a time stamp that may stand for either of two samples. It lasts until stop().
  virtual void set_referee(const Referee& /*referee*/) {}

  virtual Expectation expectation() const { return Expectation::kUnknown; }

  /// Lockstep, where the protocol sets the pace: as receive(), but it gives nothing once the next
  /// sample may go.
  virtual std::optional<std::uint64_t> receive_until_ready(Answer& /*answer*/) { return {}; }

  /// Whether the target still shows life in other ways than by answers.
  virtual bool is_alive() const { return false; }

  /// The newest commands for the plant, where they come apart from the answers: one for each
  /// output, and NaN for those that are no command. Otherwise it is empty.
  virtual std::span<const double> commands() const { return {}; }

  /// The released name of set_fault_injector(). Either name may be overridden, and either called.
  virtual bool sabotage(LinkFaultInjector* injector) {
    is_forwarding_ = true;
    const bool result = set_fault_injector(injector);
    is_forwarding_ = false;
    return result;
  }

 private:
  bool is_forwarding_ = false;  // Keeps the two defaults from calling each other for ever.
};

/// As Link::exchange(), but it resumes after a reset, and gives false where a fault has cut the
/// link.
bool exchange_in_lockstep(Link& link, const LinkFaultInjector* injector, const Sample& sample,
                          Answer& answer);

/// Rounds each value to the nearest binary32.
void round_to_binary32(std::vector<double>& values);

}  // namespace hil::links

HIL_RELEASED_MEMBERS(hil::links::Traits, &S::protocol, &S::baud, &S::instructions_per_us,
                     &S::shares_host, &S::is_private, &S::is_in_process, &S::can_restart,
                     &S::node_bauds, &S::can, &S::lines, &S::is_udp);
