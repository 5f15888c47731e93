#include "hil/scoring/diagnosis/wording.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <nlohmann/json.hpp>

#include "estimator/filters/constants.hpp"
#include "hil/json/json.hpp"
#include "hil/scoring/default_checks.hpp"
#include "hil/text/shell.hpp"

namespace hil::diagnosis {
namespace {

std::string as_a_list(const std::vector<std::string>& items) {
  if (items.size() == 1) return items.front();
  return fmt::format("{} and {}", fmt::join(items.begin(), items.end() - 1, ", "), items.back());
}

class Wording {
 public:
  Wording(const Finding& finding, const Summary& summary)
      : finding_(finding),
        channel_(finding.channel),
        hypothesis_(finding.fit.hypothesis),
        summary_(summary),
        estimate_(summary.plan.estimate),
        departures_(hypothesis_, channel_, estimate_.conventions) {}

  Diagnosis write() {
    add_frames();
    if (departures_.unit) add_unit();
    if (departures_.scale) add_scale();
    if (departures_.order) add_order();
    if (departures_.sign) add_sign();
    add_what_no_key_declares();

    if (finding_.weak_gyroscope) {
      add_gyroscope(*finding_.weak_gyroscope);
    } else {
      say(fmt::format("The estimate{} fits {}: the {}error would be {}, not {}.",
                      is_orientation() ? "" : " of " + channel_.name, as_a_list(causes_),
                      finding_.is_of_inclination ? "inclination " : "", amount(finding_.fit.error),
                      amount(finding_.error)));
    }
    add_caveats();
    for (const std::string& sentence : obstacles_) say(sentence);
    add_advice();
    return result_;
  }

 private:
  bool is_orientation() const { return channel_.kind == sim::Channel::Kind::kOrientation; }
  const std::string& name_of_part(std::size_t part) const {
    return estimate_.conventions.name_of(estimate_.outputs[channel_.parts[part].place]);
  }

  std::string amount(double value) const {
    if (is_orientation()) return fmt::format("{:.2f}°", filters::to_degrees(value));
    return fmt::format("{:.3g}{}{}", value, channel_.dimension ? " " : "", channel_.unit());
  }

  void add_cause(std::string_view kind, std::string words) {
    if (result_.kind.empty()) result_.kind = kind;
    causes_.push_back(std::move(words));
  }

  void set(std::string_view key, std::string_view value) {
    result_.set.push_back(fmt::format("estimator.{}={}", key, value));
  }

  void say(std::string_view sentence) {
    result_.message += fmt::format("{}{}", result_.message.empty() ? "" : " ", sentence);
  }

  bool has_sensor_in(sim::Channel::Frame frame) const {
    return std::ranges::count(summary_.plan.sensor_channels, frame, &sim::Channel::frame) != 0;
  }

  /// A unit or a sign goes by name, so it cannot be set for an output alone if others have that
  /// name.
  void set_for_part(std::string_view key, std::size_t part, std::string_view value) {
    const Plan& plan = summary_.plan;
    const std::string& name = name_of_part(part);
    if (std::ranges::count(plan.sensors, name, &links::SensorChannel::name) != 0 ||
        index_of(plan.inputs, name)) {
      obstacles_.push_back(
          fmt::format("A sensor or an input is called {} too, and would share the output's {}. "
                      "Rename it first.",
                      name, key));
    } else if (key == "units" && index_of(estimate_.units_in_messages, name)) {
      obstacles_.push_back(fmt::format("Change the unit of {} in link.receive.", name));
    } else {
      set(fmt::format("{}.{}", key, name), value);
    }
  }

  /// Only the outputs have been tried in other frames, so the readings stay in theirs.
  void add_frames() {
    const auto& [world, body, is_world_to_body] = hypothesis_.frames;
    if (departures_.world) {
      add_cause("frame", std::string(names_of(world).in_words));
      set("world_frame", names_of(world).name);
      if (has_sensor_in(sim::Channel::Frame::kWorld))
        set("sensor_frames.world_frame", names_of(estimate_.frames_of_sensors().world).name);
    }
    if (departures_.body) {
      add_cause("frame", std::string(names_of(body).in_words));
      set("body_frame", names_of(body).name);
      if (has_sensor_in(sim::Channel::Frame::kBody))
        set("sensor_frames.body_frame", names_of(estimate_.frames_of_sensors().body).name);
    }
    if (departures_.direction) {
      add_cause("frame", "the inverse quaternion");
      set("quaternion", is_world_to_body ? "world_to_body" : "body_to_world");
    }
  }

  void add_unit() {
    const std::string& unit = *hypothesis_.unit;
    const sim::Scale scale = sim::parse_scale(unit).value();
    if (unit == "deg") {
      add_cause("unit", "degrees");
    } else {
      add_cause("unit", scale.dimension ? "the unit " + unit
                                        : fmt::format("a factor of {:.4g}", scale.per_si));
    }
    for (std::size_t part = 0; part < channel_.parts.size(); ++part)
      set_for_part("units", part, unit);
  }

  void add_scale() {
    add_cause("scale", fmt::format("a factor of {:.4g}", *hypothesis_.gain));
    const std::size_t place = channel_.parts.front().place;
    const double per_si =
        units_under(hypothesis_, channel_, declared_units(estimate_))[place].per_si;
    set_for_part("units", 0, fmt::format("{:.6g}", 1 / std::abs(per_si)));
  }

  void add_sign() {
    std::vector<std::string> names;
    for (std::size_t part = 0; part < channel_.parts.size(); ++part) {
      if (!hypothesis_.flipped_parts[part]) continue;
      names.push_back(name_of_part(part));
      const bool is_flipped =
          index_of(estimate_.flipped, estimate_.outputs[channel_.parts[part].place]).has_value();
      set_for_part("signs", part, is_flipped ? "1" : "-1");
    }
    add_cause("sign", is_orientation()
                          ? fmt::format("a flipped sign of {}", fmt::join(names, " and of "))
                          : "a flipped sign");
  }

  void add_order() {
    std::vector<std::string> outputs = estimate_.conventions.names_of(estimate_.outputs);
    if (!is_orientation()) {
      std::swap(outputs[channel_.parts.front().place], outputs[hypothesis_.sources.front()]);
    } else {
      for (std::size_t part = 0; part < channel_.parts.size(); ++part)
        outputs[hypothesis_.sources[part]] = name_of_part(part);
    }
    add_cause("order", fmt::format("outputs in the order {}", fmt::join(outputs, ", ")));
    set("outputs", Json(outputs).dump(-1, ' ', false, Json::error_handler_t::replace));
  }

  void add_what_no_key_declares() {
    if (departures_.offset) add_cause("offset", offset_in_words());
    if (departures_.lag)
      add_cause("lag",
                fmt::format("a lag of {:.3g} s", hypothesis_.lag_samples / summary_.plan.rate_hz));
    if (!departures_.offset && !departures_.lag) return;
    if (is_orientation() && summary_.plan.replay) {
      obstacles_.emplace_back(
          "If the log's truth has a clock or frames of its own, give or estimate plant.align.");
      return;
    }
    const char* what = departures_.offset ? "an offset" : "a lag";
    obstacles_.push_back(fmt::format("No key declares {}{}.", what,
                                     departures_.offset && departures_.lag ? " or a lag" : ""));
  }

  std::string offset_in_words() const {
    const Value& offset = hypothesis_.offset_value;
    if (!is_orientation()) return "a constant offset of " + amount(offset[0]);
    const bool is_in_body = hypothesis_.offset == Hypothesis::Offset::kTurnInBody;
    if (hypothesis_.offset == Hypothesis::Offset::kPlain)
      return "a constant heading offset of " + amount(sim::rotation_vector(offset)[2]);
    return fmt::format("a constant turn of {} in the {} frame", amount(sim::total_angle(offset)),
                       is_in_body ? "body" : "world");
  }

  void add_gyroscope(const std::string& sensor) {
    if (result_.kind.empty()) result_.kind = "unit";
    say(fmt::format(
        "The estimate hardly responds to {}, as if the firmware took its readings for deg/s.",
        sensor));
    if (!causes_.empty())
      say(fmt::format("It trails the truth in a way that fits {}.", as_a_list(causes_)));
    set("units." + sensor, "deg/s");
  }

  /// A filter that only looks at the directions of its readings runs as well in any body frame, and
  /// with an accelerometer in any unit. So those two may be wrong, and not show.
  void add_caveats() {
    const auto& sensors = summary_.plan.sensor_channels;
    const auto accelerometer = std::ranges::find_if(sensors, [](const sim::Channel& sensor) {
      return sensor.frame == sim::Channel::Frame::kBody &&
             sensor.dimension == sim::Dimension::kAcceleration;
    });
    if (accelerometer == sensors.end() || estimate_.type != kExternal) return;
    if (hypothesis_.frames.world == sim::WorldFrame::kNed &&
        hypothesis_.frames.body == sim::BodyFrame::kFlu && departures_.world)
      say("Such firmware usually has a forward-right-down body (estimator.body_frame=FRD), which "
          "its answers need not show.");
    if (finding_.weak_gyroscope && !estimate_.conventions.units.contains(accelerometer->name))
      say(fmt::format("If it also reads {0} in g, add estimator.units.{0}=g.",
                      accelerometer->name));
  }

  void add_advice() {
    if (estimate_.type != kExternal) {
      if (!std::exchange(result_.set, {}).empty())
        say("The reference estimators use the bench's conventions, so check those of the sensors "
            "and the truth.");
      return;
    }
    if (result_.set.empty()) return;
    if (estimate_.has_fixed_conventions || !estimate_.stands_in_for.empty()) {
      result_.set.clear();
      say(estimate_.has_fixed_conventions
              ? "Its protocol fixes the frames and units, so look for the cause in the firmware."
              : R"(To declare that, give the estimator the type "external".)");
      return;
    }
    if (const std::optional<std::string> rate = setting_for_rate(summary_.plan, summary_.metrics))
      result_.set.push_back(*rate);
    if (finding_.weak_gyroscope || summary_.plan.is_closed_loop)
      say("This changes what the firmware is sent, so only another run can confirm it.");
    std::string arguments;
    for (const std::string& setting : result_.set) arguments += " --set " + shell_word(setting);
    say(fmt::format("Declare {} with{}", obstacles_.empty() ? "it" : "the rest", arguments));
  }

  const Finding& finding_;
  const sim::Channel& channel_;
  const Hypothesis& hypothesis_;
  const Summary& summary_;
  const EstimatePlan& estimate_;
  Departures departures_;
  std::vector<std::string> causes_;
  std::vector<std::string> obstacles_;  // Why a cause cannot be declared.
  Diagnosis result_;
};

}  // namespace

Diagnosis in_words(const Finding& finding, const Summary& summary) {
  return Wording(finding, summary).write();
}

}  // namespace hil::diagnosis
