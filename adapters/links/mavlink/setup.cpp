#include "adapters/links/mavlink/setup.hpp"

#include <utility>

#include <fmt/format.h>

#include "adapters/links/error.hpp"

namespace hil::links::mavlink {
namespace {

/// MAV_PARAM_TYPE counts from 1: unsigned and then signed integers of 8, 16, 32 and 64 bits.
constexpr std::uint8_t kInt32 = 6;
constexpr std::uint8_t kReal32 = 9;

/// The parameter protocol's page gives two ways for an integer to travel in a float: as its bytes,
/// or converted. ArduPilot is the one that converts.
bool travels_as_bytes(std::uint8_t type, const Setup::Autopilot& autopilot) {
  return type >= 1 && type <= kInt32 && autopilot.type != Heartbeat::kArduPilot;
}

std::uint32_t encoded(double value, std::uint8_t type, const Setup::Autopilot& autopilot) {
  if (!travels_as_bytes(type, autopilot))
    return std::bit_cast<std::uint32_t>(static_cast<float>(value));
  return static_cast<std::uint32_t>(std::llround(value));
}

double decoded(std::uint32_t bits, std::uint8_t type, const Setup::Autopilot& autopilot) {
  if (!travels_as_bytes(type, autopilot)) return std::bit_cast<float>(bits);
  const int unused = 32 - (8 << ((type - 1) / 2));
  if (type % 2 == 1) return bits << unused >> unused;
  return static_cast<std::int32_t>(bits << unused) >> unused;
}

ParameterName padded(const std::string& name) {
  ParameterName id{};
  name.copy(id.data(), id.size());
  return id;
}

}  // namespace

Setup::Setup(const Vehicle& vehicle, const std::vector<Parameter>& parameters, PacketWriter& writer,
             std::function<void(Bytes)> send)
    : vehicle_(vehicle), writer_(writer), send_(std::move(send)) {
  for (const Parameter& parameter : parameters) {
    if (!parameter.required) continue;
    if (parameter.values.size() != 1)
      throw LinkError(fmt::format("MAVLink's parameter {} must be one number", parameter.name));
    settings_.push_back({parameter.name, parameter.values.front()});
  }
}

void Setup::ask(const Autopilot& autopilot, bool has_attitude) {
  constexpr int kMostRounds = 8;
  const auto [system, component] = autopilot.address;
  if (rounds_ < kMostRounds &&
      (rounds_ == 0 || unacknowledged_ > 0 || (vehicle_.wants_attitude() && !has_attitude)))
    ask_for_estimates(autopilot.address, has_attitude);
  for (Setting& setting : settings_) {
    if (setting.is_confirmed) continue;
    // A PARAM_SET must give the right type, which a read tells. With no reply, a float is tried.
    if (rounds_ > 0) set(setting, autopilot);
    if (!setting.type)
      send_(writer_.write(ParamRequestRead{-1, system, component, padded(setting.name)}));
  }
  ++rounds_;
}

void Setup::ask_for_estimates(Component target, bool has_attitude) {
  constexpr double kHealthRateHz = 10;
  unacknowledged_ = 0;
  const auto command = [&](std::uint16_t number, const MessageType& type, double interval_us) {
    send_(writer_.write(CommandLong{{static_cast<float>(type.id), static_cast<float>(interval_us)},
                                    number,
                                    target.system,
                                    target.component,
                                    0}));
  };
  const auto stream = [&](const MessageType& type, double rate_hz) {
    command(CommandLong::kSetMessageInterval, type, std::round(1e6 / rate_hz));
    ++unacknowledged_;
  };
  if (vehicle_.wants_attitude()) {
    stream(AttitudeQuaternion::kType, vehicle_.estimate_rate_hz);
    if (rounds_ > 0 && !has_attitude) stream(Attitude::kType, vehicle_.estimate_rate_hz);
  }
  if (vehicle_.wants_position()) {
    stream(LocalPositionNed::kType, vehicle_.estimate_rate_hz);
    stream(GlobalPositionInt::kType, vehicle_.estimate_rate_hz);
    command(CommandLong::kRequestMessage, GpsGlobalOrigin::kType, 0);
  }
  stream(EstimatorStatus::kType, kHealthRateHz);
  stream(SysStatus::kType, kHealthRateHz);
}

void Setup::set(Setting& setting, const Autopilot& autopilot) {
  const std::uint8_t type = setting.type.value_or(kReal32);
  const auto [system, component] = autopilot.address;
  send_(writer_.write(ParamSet{encoded(setting.value, type, autopilot), system, component,
                               padded(setting.name), type}));
  if (setting.type) ++setting.sets;
}

void Setup::take(const Packet& packet, const Autopilot& autopilot) {
  if (const auto ack = packet.as<CommandAck>())
    unacknowledged_ -= ack->command == CommandLong::kSetMessageInterval;
  const std::optional<ParamValue> reply = packet.as<ParamValue>();
  if (!reply) return;
  const std::string_view name(reply->param_id.data(),
                              ::strnlen(reply->param_id.data(), reply->param_id.size()));
  const auto setting = std::ranges::find(settings_, name, &Setting::name);
  if (setting == settings_.end() || setting->is_confirmed) return;

  const double value = decoded(reply->param_value, reply->param_type, autopilot);
  setting->is_confirmed = value == setting->value || value == static_cast<float>(setting->value);
  if (setting->is_confirmed) return;
  constexpr int kMostSets = 4;  // A reply may be to an earlier read.
  if (setting->sets >= kMostSets) {
    throw LinkError(
        fmt::format("the autopilot keeps its parameter {} at {:g}, and will not take {:g}", name,
                    value, setting->value));
  }
  if (!std::exchange(setting->type, reply->param_type)) set(*setting, autopilot);
}

const std::string* Setup::unconfirmed_parameter() const {
  const auto found = std::ranges::find(settings_, false, &Setting::is_confirmed);
  return found == settings_.end() ? nullptr : &found->name;
}

}  // namespace hil::links::mavlink
