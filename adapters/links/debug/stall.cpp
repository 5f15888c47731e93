#include "adapters/links/debug/stall.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "adapters/links/debug/freertos.hpp"

namespace hil::links::debug {
namespace {

using Frames = std::vector<StackFrame>;

bool has_call_of(const Frames& frames, std::string_view function) {
  return std::ranges::count(frames, function, &StackFrame::function) > 0;
}

/// The outer calls that most of the stacks share. The others are of other tasks.
Frames shared_frames(const std::vector<Frames>& stacks) {
  const auto root_of = [](const Frames& stack) { return stack.back().function; };
  Frames shared = *std::ranges::max_element(stacks, {}, [&](const Frames& stack) {
    return std::ranges::count(stacks, root_of(stack), root_of);
  });
  for (const Frames& stack : stacks) {
    if (root_of(stack) != root_of(shared)) continue;
    const auto differing =
        std::mismatch(shared.rbegin(), shared.rend(), stack.rbegin(), stack.rend(),
                      [](const StackFrame& one, const StackFrame& other) {
                        return one.function == other.function;
                      });
    shared.erase(shared.begin(), differing.first.base());
  }
  return shared;
}

/// Between two requests the agent is in hil_agent_poll, or in the loop that calls it.
bool awaits_request(const Frames& frames) {
  const auto own = std::ranges::find_if_not(frames, &StackFrame::is_inlined);
  return own->function.starts_with("hil_agent_poll") || own->function == "hil_board_serve";
}

std::string hook_for(const Function& function) {
  const Type::Kind kind = function.result.kind();
  return fmt::format(R"({{"function": "{}"{}}})",
                     function.is_only_cloned() ? function.clone : function.name,
                     !function.result.is_number()
                         ? ""
                         : fmt::format(R"(, "returns": {:d})", kind == Type::Kind::kBool));
}

}  // namespace

bool StallFinder::is_asleep(Address pc) const {
  const Image& image = core_.image();
  const std::uint32_t before = image.constant_at(pc - kWord, kWord).value_or(0);
  if (image.is_riscv()) return before == 0x10500073;  // Each of these is wfi.
  return before >> 16 == 0xBF30 || before == 0x8003F3AF || before == 0xE320F003;
}

bool StallFinder::is_spinning(Address pc) const {
  const Image& image = core_.image();
  const std::uint32_t half = image.constant_at(pc, 2).value_or(0);
  const std::uint32_t whole = image.constant_at(pc, kWord).value_or(0);
  // Each of these jumps to itself.
  return image.is_riscv() ? half == 0xA001 || whole == 0x6F : half == 0xE7FE || whole == 0xEAFFFFFE;
}

void StallFinder::take_stack() {
  Frames frames = unwind(core_, core_.registers()).frames;
  const bool is_idle =
      is_asleep(core_.pc()) || has_call_of(frames, "prvIdleTask") || awaits_request(frames);
  (is_idle ? idle_ : busy_).push_back(std::move(frames));
}

StallFinder::Stall StallFinder::when_idle() const {
  const std::vector<Task> tasks = blocked_tasks(core_, info_);
  if (tasks.empty())
    return {
        {kHang, "it waits for an interrupt or an event that does not come", shared_frames(idle_)},
        true};
  Crash crash{kHang, fmt::format(R"(no task is ready, and "{}" waits here)", tasks.front().name),
              frames_of(core_, tasks.front())};
  for (const Task& other : std::span(tasks).subspan(1)) {
    const Frames frames = frames_of(core_, other);
    crash.message += fmt::format(R"(; "{}" waits{})", other.name,
                                 frames.empty() ? "" : " in " + frames.front().in_words());
  }
  return {crash, true};
}

StallFinder::Stall StallFinder::result() const {
  if (idle_.size() >= busy_.size() || std::ranges::any_of(idle_, awaits_request))
    return when_idle();
  Frames frames = shared_frames(busy_);
  // A board may have had no breakpoint left for these.
  for (const Alarm& alarm : known_alarms()) {
    const auto call = std::ranges::find(frames, alarm.function, &StackFrame::function);
    if (frames.end() - call > 1)
      return {{alarm.kind, std::string(alarm.message), {call + 1, frames.end()}}};
  }
  const char* message = is_spinning(frames.front().address)
                            ? "it has stopped in an empty loop, as an error handler does"
                            : "it does not leave this function";
  return {{kHang, message, std::move(frames)}};
}

std::string advice_to_skip(const Crash& crash, const DebugInfo& info) {
  const Frames& frames = crash.backtrace;
  std::string inlined;
  // An error handler has no way back, and the outermost function is main or a task.
  const auto is_of_error = [](const StackFrame& frame) {
    return mentions(frame.function, {"error", "fail", "fatal", "panic"});
  };
  const auto first = std::find_if(frames.rbegin(), frames.rend(), is_of_error).base();
  for (auto next = first; frames.end() - next > 1; ++next) {
    const StackFrame& frame = *next;
    if (mentions(frame.function, {"delay", "sleep", "tick", "micros", "millis"})) continue;
    const auto function = std::ranges::find(info.functions(), frame.function, &Function::name);
    if (function == info.functions().end()) continue;
    if (function->why_not_hookable().empty() || function->is_only_cloned())
      return fmt::format("To skip it, add {} to link.hooks", hook_for(*function));
    inlined = frame.function;
  }
  if (!inlined.empty())
    return fmt::format(
        "A hook could skip {}, if it were not inlined. Mark it __attribute__((noipa))", inlined);
  return "Hook the function whose result it waits for, or check which hook has takes_sample";
}

}  // namespace hil::links::debug
