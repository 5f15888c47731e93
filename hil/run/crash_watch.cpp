#include "hil/run/crash_watch.hpp"

#include <fmt/format.h>

#include "adapters/links/debug/debugger.hpp"
#include "hil/scenario/protocols/hooks.hpp"

namespace hil {
namespace {

std::string sentences(std::string first, std::string_view second) {
  if (second.empty()) return first;
  return fmt::format("{}{} {}", first, first.ends_with('.') ? "" : ".", second);
}

}  // namespace

CrashWatch::CrashWatch(const Scenario& scenario, const links::Link& link, Mode mode)
    : debugger_(link.traits().debugger) {
  if (!debugger_) return;
  debugger_->begin_run({scenario.plan.seed, scenario.timeouts,
                        step_function_in(scenario, *debugger_), mode == Mode::kRealtime});
  for (Context* context : {&now_, &at_first_crash_}) {
    for (std::string& line : context->lines) line.reserve(kLongestLine);
  }
}

void CrashWatch::note_console_line(std::string_view line) {
  if (!debugger_) return;
  std::size_t size = std::min(line.size(), kLongestLine);
  while (size < line.size() && (line[size] & 0xC0) == 0x80) --size;  // Not within a character.
  std::rotate(now_.lines.begin(), now_.lines.begin() + 1, now_.lines.end());
  now_.lines.back() = line.substr(0, size);
}

void CrashWatch::note_sample(const Record& record) {
  if (!debugger_) return;
  now_.sample = record.sample.index;
  now_.time_s = record.sample.time_s;
  now_.active_faults = record.active;
  if (debugger_->has_crashed() && !std::exchange(has_crashed_, true)) at_first_crash_ = now_;
}

void CrashWatch::note_greeting() {
  if (debugger_) debugger_->note_progress();
}

void CrashWatch::explain_failure(bool is_silent, Ending& ending) {
  if (!debugger_) return;
  auto [crash, remark] = debugger_->examine(is_silent);
  if (const std::optional<links::Crash> earlier = debugger_->first_crash()) crash = earlier;
  ending.crash = crash;
  // The link's guesses come after its first sentence.
  if (crash && is_silent)
    ending.reason = sentences(ending.reason.substr(0, ending.reason.find(". ")),
                              "The cause: " + crash->in_words());
  ending.reason = sentences(ending.reason, remark);
}

void CrashWatch::finish(const std::vector<std::string>& faults, Ending& ending) {
  if (!debugger_) return;
  debugger_->detach();
  // Only the binary protocol is sure to notice a reset by itself.
  ending.mishaps.resets = std::max(ending.mishaps.resets, debugger_->resets());
  if (const links::Profiler* profiler = debugger_->profiler())
    ending.profile = profiler->profile(debugger_->image());
  if (!ending.crash) ending.crash = debugger_->first_crash();
  if (const auto& complaint = debugger_->first_complaint(); complaint && !ending.crash)
    ending.caveats.notes.push_back(
        fmt::format("The firmware went on after an {}.", complaint->in_words()));
  if (!ending.crash) return;
  if (ending.mishaps.resets == 0) ending.caveats.figures[links::kCrashed] = 1;
  const Context& context = has_crashed_ ? at_first_crash_ : now_;
  ending.crash->sample = context.sample;
  ending.crash->time_s = context.time_s;
  std::ranges::remove_copy(context.lines, std::back_inserter(ending.crash->console), "");
  for (std::size_t i = 0; i < faults.size(); ++i) {
    if (((context.active_faults >> i) & 1U) != 0) ending.crash->faults.push_back(faults[i]);
  }
}

}  // namespace hil
