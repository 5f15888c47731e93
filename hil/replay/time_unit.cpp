#include "hil/replay/time_unit.hpp"

#include <fmt/format.h>

#include "hil/replay/table_columns.hpp"

namespace hil {
namespace {

using Basis = TimeUnit::Basis;

constexpr std::array<std::pair<const char*, double>, 4> kTimeUnits{
    {{"s", 1}, {"ms", 1e3}, {"us", 1e6}, {"ns", 1e9}}};
constexpr double kSlowestGyroscopeHz = 1;
constexpr double kFastestGyroscopeHz = 20e3;

/// The units lie a thousand apart, so one of them puts the rate within a factor of 30 of any other.
TimeUnit first_guess(const TimeSigns& signs) {
  const bool is_slow = signs.has_gyroscope && signs.rows_per_tick <= kSlowestGyroscopeHz;
  if (is_unix_time(signs.first_tick) || (!signs.stated_rate_hz && !is_slow)) return {};
  constexpr double kUsualGyroscopeHz = 150;
  const double slowest_hz = signs.stated_rate_hz.value_or(kUsualGyroscopeHz) / 30;
  TimeUnit unit{.basis = signs.stated_rate_hz ? Basis::kStatedRate : Basis::kUsualRate};
  for (const auto& candidate : kTimeUnits) {
    std::tie(unit.name, unit.ticks_per_second) = candidate;
    if (signs.rows_per_tick * unit.ticks_per_second > slowest_hz) break;
  }
  return unit;
}

std::optional<double> turning_in(double ticks_per_second, const TimeSigns& signs) {
  const double rate_hz = signs.rows_per_tick * ticks_per_second;
  if (rate_hz <= kSlowestGyroscopeHz || rate_hz > kFastestGyroscopeHz) return std::nullopt;
  std::vector<ImuSample> samples = signs.imu;
  for (ImuSample& sample : samples) sample.time_s /= ticks_per_second;
  return ratio_of_turning(samples);
}

}  // namespace

std::string TimeUnit::in_words() const {
  constexpr std::array kSentences{
      "Nothing tells the unit of the time, so it is taken to be in {}.",
      "Judging by the stated rate, the time is in {}.",
      "Judging by how gravity turns, the time is in {}.",
      "Judging only by the usual rates of a gyroscope, the time is in {}."};
  return fmt::format(fmt::runtime(kSentences.at(static_cast<std::size_t>(basis))), name);
}

TimeUnit decide_time_unit(const TimeSigns& signs) {
  TimeUnit unit = first_guess(signs);
  const std::optional<double> ratio = turning_in(unit.ticks_per_second, signs);
  if (ratio && is_about_one(*ratio)) return {unit.name, unit.ticks_per_second, Basis::kTurning};
  for (const auto& [name, ticks_per_second] : kTimeUnits) {
    const std::optional<double> other =
        unit.basis == Basis::kUsualRate ? turning_in(ticks_per_second, signs) : std::nullopt;
    if (other && is_about_one(*other)) return {name, ticks_per_second, Basis::kTurning};
  }
  if (ratio) {
    unit.conflict = fmt::format(
        R"(with the time in {}, gravity turns {:.3g} times as fast as the gyroscope says. Give )"
        R"("time_unit", such as "{:.2g} s", or else the gyroscope's "unit")",
        unit.name, *ratio, *ratio / unit.ticks_per_second);
  }
  return unit;
}

std::vector<ImuSample> first_imu_rows(
    const sim::Log& log, const sim::LogSelection& selection,
    const std::function<void(std::span<const double>, ImuSample&)>& fill) {
  constexpr std::size_t kMostRows = 10'000;
  std::vector<ImuSample> samples;
  std::optional<long double> first_tick;
  const std::unique_ptr<sim::LogStream> stream = log.read({selection});
  while (const sim::LogEntry* entry = samples.size() < kMostRows ? stream->next() : nullptr) {
    if (!first_tick) first_tick = entry->time_s;
    const auto ticks = static_cast<double>(entry->time_s - *first_tick);
    if (!samples.empty() && ticks < samples.back().time_s) break;
    fill(entry->values, samples.emplace_back(ImuSample{ticks}));
  }
  return samples;
}

}  // namespace hil
