#pragma once

#include <map>
#include <optional>
#include <string>
#include <vector>

#include "estimator/released_members.hpp"
#include "hil/plan/outline.hpp"

// What a run is judged by.
namespace hil {

/// Accuracy and consistency are scored over it, both ends included.
struct ScoredTime {
  double from_s = 0;
  double to_s = 0;

  bool contains(double time_s) const { return time_s >= from_s && time_s <= to_s; }
};

struct Check {
  std::string metric;
  std::optional<double> min{};
  std::optional<double> max{};
};

/// What a test plan calls a requirement or a check. Either part may be empty.
struct Label {
  std::string id{};
  std::string text{};
};

/// What must hold of a run's signals over time. docs/requirements.md has the rules.
struct Requirement {
  enum class Form { kAlone, kWhile, kWhen };

  Label label{};
  std::string require;
  Form form = Form::kAlone;
  std::string trigger{};  ///< The expression after "while" or "when".
  double within_s = 0;
  double for_s = 0;
  std::size_t place = 0;  ///< In the scenario's list. It names one that has no id.

  std::string name() const { return label.id.empty() ? std::to_string(place) : label.id; }
  std::string metric(std::string_view part) const {
    return ("requirements." + name() + '.').append(part);
  }
  bool is_of_step_time() const { return require.find("step_us") != std::string::npos; }
  const char* trigger_key() const { return form == Form::kWhile ? "while" : "when"; }
};

/// How much worse than the baseline's a metric may be: by both of the two together.
struct Tolerance {
  std::string metric;  ///< With * for any text.
  double relative = 0;
  double absolute = 0;
  bool is_ignored = false;
  bool higher_is_better = false;
};

/// A checksum of each part of a scenario that bears on the result, by its key.
using Fingerprint = std::map<std::string, std::string>;

/// An earlier run's summary, that this run is held against.
struct Baseline {
  std::string file;
  std::string target;
  Fingerprint fingerprint;  ///< Of its scenario; empty where the summary has none.
  std::vector<std::pair<std::string, double>> metrics;
  std::vector<std::string> differences{};  ///< The parts in which this run's scenario differs.
  Outline outline{};
};

}  // namespace hil

HIL_RELEASED_MEMBERS(hil::Baseline, &S::file, &S::target, &S::fingerprint, &S::metrics,
                     &S::differences);
