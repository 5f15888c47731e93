#include "hil/scenario/scenario.hpp"

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "hil/error.hpp"
#include "hil/json/read_keys.hpp"
#include "hil/plan/fingerprint.hpp"
#include "hil/scenario/checks.hpp"
#include "hil/scenario/commands.hpp"
#include "hil/scenario/conventions.hpp"
#include "hil/scenario/document.hpp"
#include "hil/scenario/estimators/catalogue.hpp"
#include "hil/scenario/estimators/types.hpp"
#include "hil/scenario/faults.hpp"
#include "hil/scenario/fmu.hpp"
#include "hil/scenario/formulas.hpp"
#include "hil/scenario/inheritance.hpp"
#include "hil/scenario/names.hpp"
#include "hil/scenario/plants/catalogue.hpp"
#include "hil/scenario/protocols/fit.hpp"
#include "hil/scenario/protocols/hooks.hpp"
#include "hil/scenario/protocols/messages.hpp"

namespace hil {
namespace {

constexpr std::uint64_t kScenarioVersion = 1;

void apply_setting(Json& document, const std::string& setting) {
  const std::string source = fmt::format("--set {:.80}", setting);
  const std::size_t equals = setting.find('=');
  if (equals == std::string::npos) throw InputError(source + ": this is not DOTTED.PATH=JSON");
  const std::string value = setting.substr(equals + 1);
  // A shell eats the quotes around a word, so a word may do without them.
  const bool is_word = value.find_first_of("[{\"") != 0 && !Json::accept(value);
  const std::string path = setting.substr(0, equals);
  Json& place = place_at(document, path, source);
  place = is_word ? Json(value) : parse_json(value, source);

  // A key that is null counts as absent, but an element must leave its list.
  const std::size_t dot = path.rfind('.');
  if (!place.is_null() || dot == std::string::npos) return;
  Json& parent = place_at(document, path.substr(0, dot), source);
  if (parent.is_array()) parent.erase(std::stoul(path.substr(dot + 1)));
}

void require_known_version(const Node& root) {
  const std::optional<Node> version = root.find("version");
  if (!version || version->whole() == kScenarioVersion) return;
  version->fail(fmt::format("this release of hil reads version {}, not {}", kScenarioVersion,
                            version->whole()));
}

void read_link(const Node& link, Scenario& scenario) {
  if (const auto values = link.find("values")) scenario.binary64 = values->text() == "binary64";
  if (const auto covariance = link.find("covariance")) scenario.covariance = covariance->boolean();
  scenario.timeouts.answer_s = link.number_or("timeout_s", scenario.timeouts.answer_s);
  scenario.timeouts.connect_s = link.number_or("connect_timeout_s", scenario.timeouts.connect_s);
  read_clock_source(link);
}

void protect_latitude(const Node& root, Scenario& scenario) {
  if (scenario.binary64 || !scenario.plan.estimate.conventions.has_latitude()) return;
  if (const auto link = root.find("link"); link && link->find("values"))
    link->fail_at("values", kWhyBinary64);
  scenario.binary64 = true;
}

void adopt(const PlantSection& plant, Scenario& scenario) {
  Plan& plan = scenario.plan;
  plan.rate_hz = plant.rate_hz;
  plan.samples = plant.samples;
  plan.truth = plant.truth();
  plan.inputs = plant.inputs;
  plan.replay = plant.replay;
  scenario.world.rate_hz = plant.rate_hz;
  scenario.world.make_plant = plant.make;
  scenario.world.observables = plant.formulas->observables();
  for (const SensorSection& sensor : plant.sensors) {
    plan.sensors.push_back({sensor.model.name, sensor.model.size});
    std::ranges::copy(channels_of(sensor), std::back_inserter(plan.sensor_channels));
    scenario.world.sensors.push_back(sensor.model);
  }
}

/// An external estimator's outputs may follow from what the link says of its answers.
EstimatorSection read_target_estimator(const Node& root, const Scenario& scenario) {
  const Node written = root.at("estimator");
  const std::optional<Node> link = root.find("link");
  if (link && written.at("type").text() == kExternal) {
    if (describes_messages(root)) return estimator_for_messages(root, scenario);
    if (const auto read = link->find("read"))
      return estimator_for_answers(root, scenario, names_read_by_hooks(*link), *read);
  }
  return read_estimator(written, *scenario.plant);
}

void read_estimators(const Node& root, const PlantSection& plant, Scenario& scenario) {
  const Node written = root.at("estimator");
  EstimatorSection target = read_target_estimator(root, scenario);
  if (written.find("tolerance")) written.fail_at("tolerance", "it belongs to a compared estimator");
  scenario.plan.estimate = std::move(target.plan);
  scenario.parameters = std::move(target.parameters);
  scenario.designers.push_back(std::move(target.designer));

  const std::optional<Node> compare = root.find("compare");
  if (!compare) return;
  constexpr std::size_t kMostCompared = 16;
  if (compare->members().size() > kMostCompared) compare->fail("at most 16 can be compared");
  for (const auto& [name, node] : compare->members()) {
    require_name(name, node);
    EstimatorSection other = read_estimator(node, plant);
    if (other.plan.type == kExternal) {
      node.fail_at("type", "a compared estimator runs in-process, so it cannot be external");
    }
    other.plan.name = name;
    if (const auto tolerance = node.find("tolerance")) other.plan.tolerance = tolerance->number();
    scenario.plan.compare.push_back(std::move(other.plan));
    scenario.compare_parameters.push_back(std::move(other.parameters));
    scenario.designers.push_back(std::move(other.designer));
  }
}

/// With what it extends and the settings, and with its keys checked.
Json whole_document(Json written, const std::filesystem::path& file,
                    const std::vector<std::string>& settings) {
  Json document = with_inheritance(std::move(written), file);
  const Node root(document, file.string());
  for (const std::string& setting : settings) apply_setting(document, setting);
  require_known_version(root);
  if (root.find("extends")) root.fail_at("extends", "it must be in the file, and cannot be set");
  static const Keys keys = scenario_keys();
  require_keys(root, keys);
  anchor_paths(document, file.parent_path());
  return document;
}

void read_world(const Node& root, const std::shared_ptr<const Fmu>& fmu,
                const PlantSection* earlier, Scenario& scenario) {
  if (const auto seed = root.find("seed")) scenario.plan.seed = seed->whole();
  scenario.world.uptime_s = root.number_or("uptime_s", 0);
  std::optional<PlantSection> plant;
  if (earlier != nullptr && earlier->read_again) plant = earlier->read_again(root);
  scenario.plant = std::make_shared<PlantSection>(
      plant ? std::move(*plant) : read_plant(root, scenario.file.parent_path(), fmu));
  adopt(*scenario.plant, scenario);
}

void adopt_faults(const Node& root, Scenario& scenario) {
  for (const auto& [schedule, link] : read_faults(root, *scenario.plant)) {
    scenario.world.faults.push_back(schedule);
    scenario.plan.faults.push_back(schedule.name);
    if (link) scenario.link_faults[schedule.name] = *link;
  }
}

Scenario read_scenario(Json written, const std::filesystem::path& file,
                       const std::vector<std::string>& settings,
                       const std::shared_ptr<const Fmu>& fmu,
                       const PlantSection* earlier = nullptr) {
  Json document = whole_document(std::move(written), file, settings);
  const Node root(document, file.string());
  const ReadKeys read_keys;
  Scenario scenario;
  scenario.file = file;
  Plan& plan = scenario.plan;
  plan.name = root.find("name") ? root.at("name").text() : file.stem().string();
  if (const auto link = root.find("link")) read_link(*link, scenario);
  read_scoring(root, plan);

  read_world(root, fmu, earlier, scenario);
  const PlantSection& plant = *scenario.plant;
  read_estimators(root, plant, scenario);
  protect_latitude(root, scenario);
  plan.deadline_us =
      root.number_or("deadline_us", 1e6 / plan.estimate.rate_hz.value_or(plan.rate_hz));
  scenario.commands = read_commands(root.at("plant"), plan.estimate.outputs);
  plan.is_closed_loop = !scenario.commands.empty();
  adopt_faults(root, scenario);
  // A replay that is read again keeps what it had. The link's keys are read once its protocol is
  // known.
  for (const char* key : {"plant", "sensors", "faults", "estimator", "compare"}) {
    if (const auto part = root.find(key); part && earlier == nullptr)
      std::ranges::copy(read_keys.unread_in(*part), std::back_inserter(scenario.unused_keys));
  }

  document["version"] = kScenarioVersion;
  document["name"] = plan.name;
  document["seed"] = plan.seed;
  scenario.json = pretty(document);
  plan.fingerprint = fingerprint_of(document);
  if (plant.fmu && fmu) plan.fingerprint["fmu"] = fmt::format("{:08x}", fmu->package().checksum);
  if (describes_messages(root)) require_valid_messages(root, scenario);
  const auto default_deadline_us =
      root.find("deadline_us") ? std::nullopt : std::optional(plan.deadline_us);
  scenario.document = std::make_shared<ScenarioDocument>(
      ScenarioDocument{std::move(document), scenario.json, default_deadline_us});
  return scenario;
}

}  // namespace

Keys scenario_keys() {
  using namespace shape;
  const Keys link{{"values", one_of({"binary32", "binary64"})},
                  {"covariance", boolean()},
                  {"timeout_s", within(1e-3, 1e6)},
                  {"connect_timeout_s", within(1e-3, 1e6)},
                  {"clock", one_of({"run", "own"}),
                   "Whose clock stamps the estimates. By default the bench finds out."}};
  return Keys{{"$schema", text()},
              {"version", whole(kScenarioVersion, kScenarioVersion)},
              {"extends", text(), "Another scenario, which this one changes."},
              {"name", text()},
              {"description", text()},
              {"seed", whole()},
              {"deadline_us", within(1e-3, 1e12), "For each answer. The default is one period."},
              {"uptime_s", within(0, 4e9), "It is added to each time that the firmware is given."},
              {"plant", plant_shape()},
              {"sensors", list_of(by_name(text()))},  // Their keys depend on the plant.
              {"estimator", estimator_shape(), "What the target runs."},
              {"compare", by_name(estimator_shape()),
               "Further estimators, by name, which run in-process on the same readings."},
              {"faults", list_of(fault_shape())},
              {"link", object(link + message_keys() + hook_keys())}} +
         timing_keys() + formula_keys() + scoring_keys();
}

Scenario load_without_estimator(Json written, const std::filesystem::path& file,
                                const std::vector<std::string>& settings) {
  const Json document = whole_document(std::move(written), file, settings);
  const Node root(document, file.string());
  Scenario scenario;
  scenario.file = file;
  read_world(root, nullptr, nullptr, scenario);
  adopt_faults(root, scenario);
  return scenario;
}

Scenario with_settings(const Scenario& scenario, const std::vector<std::string>& settings) {
  return read_scenario(tree_of(scenario), scenario.file, settings,
                       scenario.plant->fmu.value_or(nullptr), scenario.plant.get());
}

Json tree_of(const Scenario& scenario) {
  if (scenario.document && scenario.document->text == scenario.json) return scenario.document->json;
  return parse_json(scenario.json.empty() ? "{}" : scenario.json, "scenario.json");
}

links::RunConfig Scenario::run_config() const {
  return {plan.rate_hz, plan.sensors,
          plan.inputs,  plan.estimate.conventions.names_of(plan.estimate.outputs),
          parameters,   binary64,
          covariance,   protocol_settings};
}

links::RunConfig Scenario::run_config(std::size_t compared) const {
  links::RunConfig other = run_config();
  other.outputs = plan.compare.at(compared).outputs;
  other.parameters = compare_parameters.at(compared);
  return other;
}

Scenario load_scenario(const std::filesystem::path& file,
                       const std::vector<std::string>& settings) {
  return load_scenario(file, settings, nullptr);
}

Scenario load_scenario(const std::filesystem::path& file, const std::vector<std::string>& settings,
                       const std::shared_ptr<const Fmu>& fmu) {
  return read_scenario(read_json_file(file), file, settings, fmu);
}

Scenario parse_scenario(std::string_view text, const std::filesystem::path& file,
                        const std::vector<std::string>& settings) {
  return parse_scenario(text, file, settings, nullptr);
}

Scenario parse_scenario(std::string_view text, const std::filesystem::path& file,
                        const std::vector<std::string>& settings,
                        const std::shared_ptr<const Fmu>& fmu) {
  return read_scenario(parse_json(text, file.string()), file, settings, fmu);
}

}  // namespace hil
