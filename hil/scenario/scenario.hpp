#pragma once

#include <filesystem>

#include "adapters/links/link.hpp"
#include "hil/plan.hpp"
#include "hil/scenario/faults/link_fault.hpp"
#include "plant_sim/simulator.hpp"

namespace hil {

class DesignSheet;
class Fmu;
struct PlantSection;
struct ScenarioDocument;

/// Works an estimator's design out when it is asked for. Throws InputError where it has none.
using Designer = std::function<DesignSheet()>;

using Parameters = std::vector<links::Parameter>;

/// How the target's outputs drive one of the plant's inputs.
struct Command {
  std::size_t input = 0;
  std::vector<double> weights;  ///< One for each output.
  double lowest = -std::numeric_limits<double>::infinity();
  double highest = std::numeric_limits<double>::infinity();
};

/// A scenario that has been checked and is ready to run, any number of times. A program may also
/// fill one in itself, or replace parts of one, such as the plant.
struct Scenario {
  Plan plan;
  sim::World world;

  Parameters parameters;                       ///< For the target.
  std::vector<Parameters> compare_parameters;  ///< For each of plan.compare.

  std::vector<Designer> designers;  ///< The target's, and then one for each of plan.compare.

  bool binary64 = false;
  bool covariance = true;
  links::Timeouts timeouts;

  /// The file with its settings applied and its paths made absolute: it repeats the run.
  std::string json;

  std::filesystem::path file{};  ///< Where it was read from.

  std::vector<Command> commands{};

  /// What those of world.faults do that are of the link or the target, by their names.
  std::map<std::string, LinkFault> link_faults{};

  std::shared_ptr<const PlantSection> plant{};  ///< As it was read, for faults that are injected.

  std::any protocol_settings{};  ///< As in links::RunConfig. A run fills it in.
  std::shared_ptr<const ScenarioDocument> document{};  ///< `json` as it was parsed.

  std::vector<std::string> unused_keys{};  ///< The dotted paths of those that have no effect.

  /// What the bench proposes to the target, or to one of plan.compare.
  links::RunConfig run_config() const;
  links::RunConfig run_config(std::size_t compared) const;

  // Released names.
  links::RunConfig offer() const { return run_config(); }
  links::RunConfig offer(std::size_t compared) const { return run_config(compared); }
};

/// Reads a scenario file, after applying each of `settings`, which are "DOTTED.PATH=JSON".
/// Throws InputError, whose message names the file, the key and the cause.
Scenario load_scenario(const std::filesystem::path& file,
                       const std::vector<std::string>& settings = {});

/// The same for a text. `file` names it in errors, and relative paths start at its folder.
Scenario parse_scenario(std::string_view text, const std::filesystem::path& file,
                        const std::vector<std::string>& settings = {});

/// Unpacks and checks an FMU's file, for any number of scenarios. Throws InputError.
std::shared_ptr<const Fmu> open_fmu(const std::filesystem::path& file);

/// These give that file to a plant of the type "fmu". Any other plant leaves it unused.
Scenario load_scenario(const std::filesystem::path& file, const std::vector<std::string>& settings,
                       const std::shared_ptr<const Fmu>& fmu);
Scenario parse_scenario(std::string_view text, const std::filesystem::path& file,
                        const std::vector<std::string>& settings,
                        const std::shared_ptr<const Fmu>& fmu);

}  // namespace hil
