#pragma once

#include "adapters/links/mavlink/packet.hpp"
#include "adapters/links/mavlink/vehicle.hpp"
#include "adapters/links/messages.hpp"

namespace hil::links::mavlink {

/// Asks an autopilot for its estimates, and sets its parameters. It never waits, as an autopilot in
/// lockstep boots only once samples come.
class Setup {
 public:
  struct Autopilot {
    Component address;
    std::optional<std::uint8_t> type{};  ///< Its MAV_AUTOPILOT, once a heartbeat has told.
  };

  /// The vehicle and the writer must outlive it. Throws LinkError for a parameter that is no
  /// number.
  Setup(const Vehicle& vehicle, const std::vector<Parameter>& parameters, PacketWriter& writer,
        std::function<void(Bytes)> send);

  /// Sends whatever has not been confirmed yet.
  void ask(const Autopilot& autopilot, bool has_attitude);

  /// Throws LinkError where the autopilot keeps another value than it was given.
  void take(const Packet& packet, const Autopilot& autopilot);

  /// The first that the autopilot has not confirmed, or null.
  const std::string* unconfirmed_parameter() const;

 private:
  struct Setting {
    std::string name;
    double value = 0;
    std::optional<std::uint8_t> type{};
    int sets = 0;
    bool is_confirmed = false;
  };

  void ask_for_estimates(Component target, bool has_attitude);
  void set(Setting& setting, const Autopilot& autopilot);

  const Vehicle& vehicle_;
  PacketWriter& writer_;
  std::function<void(Bytes)> send_;
  std::vector<Setting> settings_;
  int rounds_ = 0;
  int unacknowledged_ = 0;
};

}  // namespace hil::links::mavlink
