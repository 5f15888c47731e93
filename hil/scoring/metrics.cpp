#include "hil/scoring/metrics.hpp"

#include <algorithm>
#include <stdexcept>

namespace hil {

void Metrics::add(Coverage coverage) {
  const std::string prefix = "coverage." + coverage.name;
  add(prefix + ".covered", coverage.covered);
  add(prefix + ".due", coverage.due);
  add(prefix + ".share", coverage.share());
  coverages_.push_back(std::move(coverage));
}

std::optional<double> Metrics::find(std::string_view name) const {
  const auto metric = std::ranges::find(all_, name, &Metric::name);
  return metric == all_.end() ? std::nullopt : std::optional(metric->value);
}

std::optional<std::string> Metrics::find_text(std::string_view name) const {
  const auto text = std::ranges::find(texts_, name, [](const auto& entry) { return entry.first; });
  return text == texts_.end() ? std::nullopt : std::optional(text->second);
}

double Metrics::at(std::string_view name) const {
  const std::optional<double> value = find(name);
  if (!value) throw std::out_of_range(std::string("the run has no metric ").append(name));
  return *value;
}

}  // namespace hil
