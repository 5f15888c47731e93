#pragma once

#include "hil/campaign/rig.hpp"
#include "hil/campaign/statistics.hpp"
#include "hil/tuning/knob.hpp"
#include "hil/tuning/run_cache.hpp"

// Finds the values of some numbers of a scenario that give the best metric. docs/tuning.md has the
// method.
namespace hil::tuning {

inline constexpr std::string_view kTuneFile = "tune.json";
inline constexpr std::string_view kTunedScenarioFile = "tuned.json";

struct Options {
  std::vector<std::filesystem::path> paths{};  ///< Scenario files, and folders of them.
  std::vector<std::filesystem::path> validation{};
  std::vector<std::string> settings{};
  std::vector<Knob> knobs{};
  std::string metric{};
  bool maximises = false;
  bool takes_worst = false;  ///< Of a trial's runs, in place of their mean.
  std::size_t budget = 100;  ///< Of trials, with the start.
  std::uint64_t seeds = 1;
  std::filesystem::path folder{};
  bool overwrite = false;

  /// Lower is better.
  double loss(double value) const { return maximises ? -value : value; }
};

struct Trial {
  std::vector<double> values;  ///< For each knob. NaN where the start leaves one to its default.
  Outcome outcome;
};

/// The start and the best, on the same runs.
struct Comparison {
  enum class Finding { kCarriesOver, kWithinNoise, kDoesNotCarryOver, kNotTested };

  struct Row {
    std::string scenario;
    Outcome start;
    Outcome best;
  };

  Row whole{};
  std::vector<Row> by_scenario{};
  std::size_t runs = 0;
  Interval gain{NAN, NAN};  ///< Its 95% interval, where the seeds make a difference.
  Finding finding = Finding::kNotTested;
};

struct Result {
  std::vector<Trial> trials{};  ///< The first is the start.
  std::size_t best = 0;
  std::vector<std::vector<Trial>> slices{};  ///< Through the best, along each knob.
  Comparison tuned{};
  Comparison other_seeds{};
  std::optional<Comparison> other_scenarios{};

  std::string name{};
  bool simulates_sensors = false;
  std::string tuned_scenario{};  ///< It extends the first scenario from the options' folder.
  std::size_t resumed_runs = 0;
  bool is_interrupted = false;  ///< Then it has only the trials.
};

/// Gets the share that is done, and what is under way.
using Progress = std::function<void(double, std::string_view)>;

/// Resumes from the runs in the options' folder. Throws InputError and BenchError.
Result tune(const Options& options, const Rig& rig, const Progress& progress = {});

/// What the user should know before trusting the result, as sentences.
std::vector<std::string> warnings_of(const Result& result, const Options& options);
bool is_at_bound(const Result& result, const Options& options, std::size_t knob);
bool hardly_matters(const Result& result, const Options& options, std::size_t knob);

/// The content of tune.json.
Json to_json(const Result& result, const Options& options);

}  // namespace hil::tuning
