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

Frames callees_of(const Frames& shared, const std::vector<Frames>& stacks) {
  Frames seen;
  for (const Frames& stack : stacks) {
    if (stack.size() > shared.size() && stack.back().function == shared.back().function)
      seen.push_back(stack[stack.size() - shared.size() - 1]);
  }
  Frames callees = seen;
  std::ranges::stable_sort(callees, std::greater(), [&](const StackFrame& callee) {
    return std::ranges::count(seen, callee.function, &StackFrame::function);
  });
  return callees;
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

/// The function that waits and its callers, and then those whose result it may be waiting for.
std::vector<const Function*> functions_to_skip(const StallFinder::Stall& stall,
                                               const DebugInfo& info) {
  std::vector<const Function*> functions;
  const auto add = [&](const StackFrame& frame, bool needs_result) {
    if (mentions(frame.function, {"delay", "sleep", "tick", "micros", "millis"})) return;
    const auto function = std::ranges::find(info.functions(), frame.function, &Function::name);
    if (function != info.functions().end() && (!needs_result || function->result.is_number()))
      functions.push_back(&*function);
  };
  // An error handler has no way back, and the outermost function is main or a task.
  const Frames& frames = stall.crash.backtrace;
  const auto handler = std::find_if(frames.rbegin(), frames.rend(), [](const StackFrame& frame) {
    return mentions(frame.function, {"error", "fail", "fatal", "panic"});
  });
  for (auto next = handler.base(); frames.end() - next > 1; ++next) add(*next, false);
  if (handler != frames.rend()) return functions;
  for (const StackFrame& callee : stall.callees) add(callee, true);
  return functions;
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
  const bool has_nothing_to_do =
      is_asleep(core_.pc()) || has_call_of(frames, "prvIdleTask") || awaits_request(frames);
  (has_nothing_to_do ? idle_ : busy_).push_back(std::move(frames));
}

bool StallFinder::is_idle() const {
  return idle_.size() >= busy_.size() || std::ranges::any_of(idle_, awaits_request);
}

std::optional<Address> StallFinder::way_out() const {
  if (is_idle()) return std::nullopt;
  const Frames frames = shared_frames(busy_);
  const auto own = std::ranges::find_if_not(frames, &StackFrame::is_inlined);
  // A caller's address is the last byte of its call. An even one is where an interrupt came.
  if (frames.end() - own < 2 || own[1].address % 2 == 0) return std::nullopt;
  return own[1].address + 1;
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
  if (is_idle()) return when_idle();
  const Frames frames = shared_frames(busy_);
  // A board may have had no breakpoint left for these.
  for (const Alarm& alarm : known_alarms()) {
    const auto call = std::ranges::find(frames, alarm.function, &StackFrame::function);
    if (frames.end() - call > 1)
      return {{alarm.kind, std::string(alarm.message), {call + 1, frames.end()}}};
  }
  const char* message = is_spinning(frames.front().address)
                            ? "it has stopped in an empty loop, as an error handler does"
                            : "it does not leave this function";
  return {{kHang, message, frames}, false, callees_of(frames, busy_)};
}

std::string advice_to_skip(const StallFinder::Stall& stall, const DebugInfo& info) {
  std::string inlined;
  for (const Function* function : functions_to_skip(stall, info)) {
    if (function->why_not_hookable().empty() || function->is_only_cloned())
      return fmt::format("To skip it, add {} to link.hooks", hook_for(*function));
    inlined = function->name;
  }
  if (!inlined.empty())
    return fmt::format(
        "A hook could skip {}, if it were not inlined. Mark it __attribute__((noipa))", inlined);
  return "Hook the function whose result it waits for, or check which hook has takes_sample";
}

}  // namespace hil::links::debug
