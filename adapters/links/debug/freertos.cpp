#include "adapters/links/debug/freertos.hpp"

#include <algorithm>

#include "adapters/links/debug/place.hpp"
#include "adapters/links/printable.hpp"

namespace hil::links::debug {
namespace {

std::optional<Address> pointer_in(Core& core, const DebugInfo& info,
                                  const std::string& expression) {
  return PlaceReader(info, core.image(), nullptr)
      .word(expression, PlaceReader::Word::kAddress)
      .locate(core);
}

Task task_at(Core& core, const DebugInfo& info, Address control_block) {
  Task task;
  const Type pointer = info.variable("pxCurrentTCB").type;
  if (pointer.kind() != Type::Kind::kPointer) return task;
  for (const Type::Member& member : pointer.element().members()) {
    const auto address = static_cast<Address>(control_block + member.offset);
    if (member.name == "pxTopOfStack")
      task.saved_stack_pointer = core.read_word(address).value_or(0);
    if (member.name == "pxStack") task.stack_limit = core.read_word(address).value_or(0);
    if (member.name != "pcTaskName") continue;
    const Buffer name =
        core.read(address, std::min<std::size_t>(member.type.size(), 64)).value_or(Buffer());
    task.name = printable(std::string(name.begin(), std::ranges::find(name, 0)));
  }
  return task;
}

void add_tasks_of(const std::string& list, Core& core, const DebugInfo& info,
                  std::vector<Task>& tasks) try {
  constexpr std::uint32_t kMostTasks = 32;
  const Place length = PlaceReader(info, core.image(), nullptr)
                           .word(list + ".uxNumberOfItems", PlaceReader::Word::kInteger);
  std::string item = list + ".xListEnd.pxNext";
  for (std::uint32_t left = std::min(length.load_word(core).value_or(0), kMostTasks); left > 0;
       --left) {
    if (const auto owner = pointer_in(core, info, item + "->pvOwner"))
      tasks.push_back(task_at(core, info, *owner));
    item += "->pxNext";
  }
} catch (const SymbolError&) {  // The kernel was built without this list.
}

bool is_in_kernel(const StackFrame& frame) {
  constexpr std::array kFiles{"tasks.c",        "queue.c",         "port.c",     "portmacro.h",
                              "event_groups.c", "stream_buffer.c", "cmsis_os.c", "cmsis_os2.c"};
  return std::ranges::count(kFiles, file_name_in(frame.file)) > 0;
}

}  // namespace

std::optional<Task> running_task(Core& core, const DebugInfo& info) try {
  const std::optional<Address> control_block = pointer_in(core, info, "pxCurrentTCB");
  return control_block ? std::optional(task_at(core, info, *control_block)) : std::nullopt;
} catch (const SymbolError&) {
  return std::nullopt;
}

std::vector<Task> blocked_tasks(Core& core, const DebugInfo& info) {
  std::vector<Task> tasks;
  for (const char* list : {"xSuspendedTaskList", "xDelayedTaskList1", "xDelayedTaskList2"})
    add_tasks_of(list, core, info, tasks);
  std::erase_if(tasks, [](const Task& task) { return task.name == "Tmr Svc"; });
  return tasks;
}

// A switch saves r4 to r11. A port with an FPU adds the exception's return, and s16 to s31 if they
// are in use. Above that lies the frame that the core pushed.
std::vector<StackFrame> frames_of(Core& core, const Task& task) {
  constexpr Address kReturnWithoutFloats = 0xFFFFFFFD;
  constexpr Address kReturnWithFloats = 0xFFFFFFED;
  if (core.architecture() != Architecture::kCortexM) return {};
  Registers registers;
  Address next = task.saved_stack_pointer;
  for (unsigned i = 4; i <= 11; ++i, next += kWord)
    registers.integers.at(i) = core.read_word(next).value_or(0);
  const Address saved = core.read_word(next).value_or(0);
  if (saved == kReturnWithoutFloats) next += kWord;
  if (saved == kReturnWithFloats) next += 17 * kWord;
  if (!pop_exception_frame(core, next, saved == kReturnWithFloats ? saved : kReturnWithoutFloats,
                           registers))
    return {};
  std::vector<StackFrame> frames = unwind(core, registers).frames;
  const auto own = std::ranges::find_if_not(frames, is_in_kernel);
  if (own != frames.end()) frames.erase(frames.begin(), own);
  return frames;
}

}  // namespace hil::links::debug
