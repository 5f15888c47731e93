#include "hil/scenario/protocols/messages.hpp"

#include <fmt/format.h>

#include "adapters/links/can/can_address.hpp"
#include "hil/conventions/coordinates.hpp"
#include "hil/conventions/units_and_frames.hpp"
#include "hil/scenario/estimators/types.hpp"
#include "hil/scenario/protocols/fit.hpp"
#include "hil/scenario/protocols/message_fields.hpp"

namespace hil {
namespace {

using links::custom::Description;
using links::custom::Message;
using links::custom::ReceiverMessage;
using links::custom::Stuffing;

struct StandardMessage {
  std::string_view name;
  ReceiverMessage::Kind kind;
};

constexpr std::array kStandardMessages{
    StandardMessage{"nmea_gga", ReceiverMessage::Kind::kGga},
    StandardMessage{"nmea_rmc", ReceiverMessage::Kind::kRmc},
    StandardMessage{"nmea_gst", ReceiverMessage::Kind::kGst},
    StandardMessage{"ubx_nav_pvt", ReceiverMessage::Kind::kNavPvt},
};

/// The sensor that a standard message reports.
const SensorSection& read_receiver(const Node& message, const PlantSection& plant) {
  Words names;
  for (const SensorSection& sensor : plant.sensors) {
    if (sensor.type == "gnss") names.push_back(sensor.model.name);
  }
  if (names.empty()) message.fail_at("standard", "it needs a sensor of the type gnss");
  const std::string name(message.find("sensor") ? message.at("sensor").one_of(names)
                                                : names.front());
  return *std::ranges::find(plant.sensors, name,
                            [](const auto& sensor) { return sensor.model.name; });
}

double sending_rate_hz(const Message& message) {
  return message.rate_hz.value_or(message.chances_hz);
}

class DescriptionReader {
 public:
  DescriptionReader(const PlantSection& plant, std::span<const links::Line> lines,
                    EstimatePlan& estimate)
      : plant_(plant),
        lines_(lines),
        estimate_(estimate),
        sent_values_(plant, estimate, links::Direction::kToTarget),
        received_values_(plant, estimate, links::Direction::kToBench) {}

  Description read(const Node& link) {
    if (const auto framing = link.find("framing"))
      description_.stuffing = framing->text() == "slip" ? Stuffing::kSlip : Stuffing::kCobs;
    description_.clock = read_clock_source(link);
    for (const Node& node : link.at("send").elements())
      description_.sent.push_back(read_sent(node));
    for (const Node& node : link.at("receive").elements())
      description_.received.push_back(read_received(node));
    if (std::ranges::all_of(description_.sent, &Message::is_sent_once))
      link.fail_at("send", "it needs a message that goes with the samples");
    choose_prompt(count_parts_of_an_estimate(description_, estimate_, link.at("receive")));
    std::uint32_t sent = 0;
    for (const Message& message : description_.sent) sent |= message.sensors;
    note_unsent_sensors(plant_, sent, description_);
    note_units_of_outputs(description_, estimate_);
    return std::move(description_);
  }

 private:
  static void require_one_of(const Node& node, const Words& keys) {
    if (std::ranges::count_if(keys, [&](auto key) { return node.find(key).has_value(); }) != 1)
      node.fail(fmt::format(R"(a message needs either "text" or "fields"{})",
                            keys.size() > 2 ? R"( or "standard")" : ""));
  }

  Message read_sent(const Node& node) const {
    require_one_of(node, {"text", "fields", "standard"});
    Message message{node.path()};
    if (node.find("standard")) {
      node.allow_only({"standard", "sensor", "via", "rate_hz"});
      read_standard(node, message);
    } else {
      if (node.find("sensor")) node.fail_at("sensor", R"(it belongs to a "standard" message)");
      read_message_fields(node, sent_values_, message);
    }
    read_schedule(node, message);
    read_route(node, true, message);
    return message;
  }

  Message read_received(const Node& node) const {
    require_one_of(node, {"text", "fields"});
    Message message{node.path()};
    read_message_fields(node, received_values_, message);
    read_route(node, false, message);
    return message;
  }

  void read_standard(const Node& node, Message& message) const {
    const ReceiverMessage::Kind kind = node.at("standard").entry_of(kStandardMessages).kind;
    const SensorSection& sensor = read_receiver(node, plant_);
    const NamedValue first = sent_values_.find(sensor.model.name, node).front();
    ReceiverMessage receiver{kind, first.value.index};
    for (std::size_t i = 0;
         const std::string_view name : velocity_names(estimate_.frames_of_sensors().world)) {
      const Coordinate& axis = *find_coordinate(name);
      const std::size_t place = *place_in(Words{"v_north", "v_east", "v_up"}, axis.stands_for);
      receiver.velocity.at(place) = {first.value.index + 3 + i++,
                                     place == 2 ? -axis.sign : axis.sign};
    }
    const Eigen::VectorXd sigmas = sigmas_of(sensor);
    receiver.sensor = static_cast<std::size_t>(&sensor - plant_.sensors.data());
    receiver.accuracy = {sigmas.head(2).maxCoeff(), sigmas[2], sigmas.tail(3).maxCoeff()};
    if (!sensor.model.stated.empty())
      receiver.stated_accuracy = first.value.index + sensor.model.measured_axes();
    message.receiver = receiver;
    message.sensors = first.sensors;
  }

  void read_schedule(const Node& node, Message& message) const {
    message.chances_hz = message.sensors == 0 ? plant_.rate_hz : 0;
    for (std::size_t i = 0; i < plant_.sensors.size(); ++i) {
      if (((message.sensors >> i) & 1U) != 0)
        message.chances_hz = std::max(message.chances_hz, plant_.sensors[i].rate_hz);
    }
    message.is_sent_once = node.find("once") && node.at("once").boolean();
    if (message.is_sent_once && (message.sensors != 0 || node.find("rate_hz")))
      node.fail_at("once",
                   "it goes before the first sample, so it can have no reading and no rate");
    if (message.sensors == 0) message.rate_hz = estimate_.rate_hz;
    if (const auto rate = node.find("rate_hz"))
      message.rate_hz = read_rate_of_samples(*rate, plant_);
    if (message.rate_hz >= message.chances_hz) message.rate_hz.reset();
  }

  void read_route(const Node& node, bool is_sent, Message& message) const {
    if (const auto id = node.find("id")) {
      message.can_id =
          links::parse_can_id(id->is_text() ? id->text() : std::to_string(id->whole()));
      if (!message.can_id)
        id->fail(R"(must be a CAN identifier of 11 or 29 bits, such as "0x123")");
    }
    const std::string via = node.find("via") ? node.at("via").text() : "";
    if (!lines_.empty() && node.find("via")) {
      const auto line = std::ranges::find(lines_, via, &links::Line::name);
      if (line == lines_.end())
        node.fail_at("via", fmt::format("no target has that name. Give --target {}=TARGET", via));
      message.line = static_cast<std::size_t>(line - lines_.begin());
    }
    // A message with no "via" is sent on the first line, and received on any.
    std::span<const links::Line> lines = lines_;
    if (!lines.empty() && (is_sent || message.line))
      lines = lines.subspan(message.line.value_or(0), 1);
    const auto fits = [&](const links::Line& line) {
      return line.can.has_value() == message.can_id.has_value();
    };
    const auto line = std::ranges::find_if(lines, fits);
    if (!lines.empty() && line == lines.end()) {
      node.fail_at("id", message.can_id ? "only a message on a CAN bus has one"
                                        : "a message on a CAN bus needs one");
    }
    if (message.can_id) require_one_frame(node, message, lines.empty() || line->can->is_fd);
  }

  static void require_one_frame(const Node& node, const Message& message, bool is_fd) {
    std::size_t size = 0;
    for (const links::custom::Field& field : message.fields) {
      if (field.coding.is_text()) node.fail("a CAN frame cannot hold numbers as text");
      size += field.kind == links::custom::Field::Kind::kLiteral ? field.literal.size()
                                                                 : field.coding.size;
    }
    if (size > (is_fd ? links::CanFrame::kFdBytes : links::CanFrame::kClassicBytes))
      node.fail(fmt::format("it has {} bytes, but a CAN frame holds 8, or 64 with ?fd", size));
  }

  /// An estimate follows its polls, which are the fastest ones; a slower one only keeps the
  /// firmware alive. With no polls it follows the fastest readings.
  void choose_prompt(std::size_t parts) {
    std::vector<const Message*> polls;
    std::vector<const Message*> readings;
    for (const Message& message : description_.sent) {
      if (!message.is_sent_once) (message.sensors == 0 ? polls : readings).push_back(&message);
    }
    std::vector<const Message*>& prompts = polls.empty() ? readings : polls;
    std::ranges::stable_sort(prompts, std::greater(),
                             [](auto* one) { return sending_rate_hz(*one); });
    const Message* prompt = prompts[polls.empty() ? 0 : std::min(parts, polls.size()) - 1];
    const double rate_hz = sending_rate_hz(*prompt);
    if (!estimate_.rate_hz) estimate_.rate_hz = rate_hz;
    if (std::abs(*estimate_.rate_hz / rate_hz - 1) < 0.01)
      description_.prompt = static_cast<std::size_t>(prompt - description_.sent.data());
    description_.samples_per_answer =
        Pacing{.rate_hz = plant_.rate_hz, .answer_rate_hz = estimate_.rate_hz}.samples_per_answer();
  }

  const PlantSection& plant_;
  std::span<const links::Line> lines_;
  EstimatePlan& estimate_;
  MessageValues sent_values_;
  MessageValues received_values_;
  Description description_;
};

/// Those of the received names that have a truth.
std::vector<std::string> scored_names(const std::vector<std::string>& received, const Node& place,
                                      const PlantSection& plant) {
  const std::vector<std::string> truth = plant.truth();
  const bool has_orientation = sim::find_orientation(sim::channels_of(truth)) != nullptr;
  std::vector<std::string> names;
  for (const std::string& name : received) {
    const bool has_truth = index_of(truth, name) ||
                           (has_orientation && place_in(words_of(sim::kEulerNames), name)) ||
                           (plant.has_coordinates && find_coordinate(name) != nullptr);
    if (has_truth && !index_of(names, name)) names.push_back(name);
  }
  if (names.empty())
    place.fail("no value in it is a state of the plant, so estimator.outputs must name them");
  return names;
}

void apply_messages(const Node& root, std::span<const links::Line> lines, Scenario& scenario) {
  // An external estimator was already read with what the messages imply.
  if (scenario.plan.estimate.type != kExternal)
    replace_estimator(estimator_for_messages(root, scenario), root, scenario);
  Description description =
      DescriptionReader(*scenario.plant, lines, scenario.plan.estimate).read(root.at("link"));
  adopt_own_stamps(description, scenario);
  scenario.protocol_settings = std::move(description);
}

}  // namespace

std::size_t count_parts_of_an_estimate(const Description& description, const EstimatePlan& estimate,
                                       const Node& place) {
  std::vector<bool> is_carried(estimate.outputs.size());
  std::size_t parts = 0;
  for (const Message& message : description.received) {
    const std::vector<bool> before = is_carried;
    for (const links::custom::Field& field : message.fields) {
      if (field.value.kind == links::custom::Value::Kind::kOutput)
        is_carried[field.value.index] = true;
    }
    parts += is_carried != before;
  }
  for (std::size_t i = 0; i < is_carried.size(); ++i) {
    if (is_carried[i]) continue;
    place.fail(fmt::format(R"({} the output "{}")",
                           place.is_list() ? "no message has" : "nothing here is",
                           estimate.conventions.name_of(estimate.outputs[i])));
  }
  return parts;
}

void note_units_of_outputs(const Description& description, EstimatePlan& estimate) {
  for (const Message& message : description.received) {
    for (const links::custom::Field& field : message.fields) {
      if (field.has_own_unit && field.value.kind == links::custom::Value::Kind::kOutput)
        estimate.units_in_messages.push_back(
            estimate.conventions.name_of(estimate.outputs[field.value.index]));
    }
  }
}

void note_unsent_sensors(const PlantSection& plant, std::uint32_t sent, Description& description) {
  for (std::size_t i = 0; i < plant.sensors.size(); ++i) {
    if (((sent >> i) & 1U) == 0)
      description.notes.push_back(fmt::format(
          "No message carries {}, so the firmware does not get it.", plant.sensors[i].model.name));
  }
}

void note_unused_clocks(const Scenario& scenario, std::vector<std::string>& notes) {
  for (const sim::SensorModel& sensor : scenario.world.sensors) {
    if (!sensor.has_own_stamp && !sensor.clock_error_s.empty())
      notes.push_back(fmt::format(
          "No message has a stamp for {} alone, so its clock_error_s has no effect.", sensor.name));
  }
}

void adopt_own_stamps(Description& description, Scenario& scenario) {
  for (const Message& message : description.sent) {
    if (message.receiver) scenario.world.sensors.at(message.receiver->sensor).has_own_stamp = true;
    for (const links::custom::Field& field : message.fields) {
      if (field.value.kind != links::custom::Value::Kind::kStamp) continue;
      sim::SensorModel& sensor = scenario.world.sensors.at(field.value.index);
      sensor.has_own_stamp = true;
      sensor.clock_error_s.resize(1);
    }
  }
  note_unused_clocks(scenario, description.notes);
}

Keys message_keys() {
  using namespace shape;
  const Keys received{{"text", text(), R"(A template, such as "{t},{gyro.0:.4f}\n".)"},
                      {"fields", list_of(message_field_shape())},
                      units_key(),
                      {"via", text(), "The NAME of a --target NAME=TARGET."},
                      {"id", whole() | text(), "A CAN identifier."}};
  const Keys sent =
      received + Keys{{"standard", name_in(kStandardMessages)},
                      {"sensor", text(), "The receiver that a standard message reports."},
                      {"rate_hz", positive()},
                      {"once", boolean(), "Whether it is sent only before the first sample."}};
  return {{"send", list_of(object(sent))},
          {"receive", list_of(object(received))},
          {"framing", one_of({"slip", "cobs"})}};
}

bool describes_messages(const Node& root) {
  const std::optional<Node> link = root.find("link");
  return link && std::ranges::any_of(message_keys(), [&](const Key& key) {
           return link->find(key.name).has_value();
         });
}

links::ClockSource read_clock_source(const Node& link) {
  const std::optional<Node> clock = link.find("clock");
  if (!clock) return links::ClockSource::kNotDeclared;
  return clock->text() == "run" ? links::ClockSource::kRun : links::ClockSource::kOwn;
}

EstimatorSection estimator_for_answers(const Node& root, const Scenario& scenario,
                                       const std::vector<std::string>& names, const Node& place,
                                       ImpliedKeys implied) {
  std::optional<Node> written = root.at("estimator");
  if (written->at("type").text() != kExternal) written.reset();
  if (!written || !written->find("outputs"))
    implied.outputs = scored_names(names, place, *scenario.plant);
  return read_external_estimator(written, scenario.file.string(), *scenario.plant, implied);
}

EstimatorSection estimator_for_messages(const Node& root, const Scenario& scenario) {
  const Node link = root.at("link");
  std::vector<std::string> names;
  for (const Node& message : link.at("receive").elements())
    std::ranges::copy(names_in_message(message), std::back_inserter(names));
  ImpliedKeys implied;
  for (const Node& message : link.at("send").elements()) {
    if (message.find("standard"))
      implied.geodetic_sensors.push_back(read_receiver(message, *scenario.plant).model.name);
  }
  return estimator_for_answers(root, scenario, names, link.at("receive"), implied);
}

void require_valid_messages(const Node& root, const Scenario& scenario) {
  Scenario trial = scenario;
  apply_messages(root, {}, trial);
}

void fit_to_messages(const Node& root, const links::Traits& link, Scenario& scenario) {
  if (const auto parameters = root.at("estimator").find("parameters"))
    parameters->fail(R"(custom messages carry none. Send them in a message with "once": true)");
  if (!describes_messages(root))
    root.fail_at(
        "link",
        R"(--protocol custom needs "send" and "receive" here, which describe the messages)");
  apply_messages(root, link.lines, scenario);
}

}  // namespace hil
