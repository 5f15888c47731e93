#include <set>

#include <fmt/format.h>

#include "adapters/links/printable.hpp"
#include "hil/cli/commands.hpp"
#include "hil/error.hpp"
#include "hil/firmware/boards.hpp"
#include "hil/logs/starter_scenario.hpp"
#include "hil/scenario/keys.hpp"
#include "hil/text/embedded.hpp"
#include "hil/text/shell.hpp"

namespace hil::cli {
namespace {

bool always(std::string_view /*text*/) {
  return true;
}

bool never(std::string_view /*text*/) {
  return false;
}

void list_files(const Sources& sources, const std::string& folder) {
  fmt::print("Wrote in {}:", links::printable(folder));
  std::set<std::string> entries;
  for (const auto& [name, text] : sources)
    entries.insert(name.substr(0, std::min(name.find('/'), name.size() - 1) + 1));
  for (const std::string& entry : entries) fmt::print(" {}", entry);
  fmt::print("\n\n");
}

ExitStatus init_for_board(const Board& board, const InitArguments& arguments) {
  if (arguments.language != "c")
    throw InputError(fmt::format("--board writes a project in C, and would ignore --language {}",
                                 arguments.language));
  const Sources sources = project_for(board);
  write_sources(sources, arguments.folder, arguments.overwrite ? always : never);
  list_files(sources, arguments.folder);
  fmt::print("Build it for {}. On Debian that needs cmake, {}.\n\n", board.title, board.packages);
  if (arguments.folder != ".") fmt::print("    cd {}\n", shell_word(arguments.folder));
  fmt::print(
      "    cmake -B build && cmake --build build\n"
      "    hil run scenario.json --target 'emulator:{}?firmware=build/firmware.elf'\n\n"
      "Wiring: {}\n",
      board.name, board.wiring);
  if (board.load_command.empty()) return ExitStatus::kPass;
  fmt::print(
      "\n{}\n\n    {}\n\nThen run it. `hil ports` shows the port's name.\n\n"
      "    hil run scenario.json --target {}\n",
      board.before_load.empty() ? "Flash it:" : board.before_load, board.load_command,
      shell_word("serial:" + board.port));
  return ExitStatus::kPass;
}

std::string exec_target(const std::string& command) {
  return shell_word("exec:" + command);
}

ExitStatus init_from_log(const InitArguments& arguments) {
  const StarterScenario starter = scenario_from_log(*arguments.log, arguments.folder);
  const Sources sources{{"scenario.json", starter.json},
                        {"scenario.schema.json", scenario_schema()}};
  write_sources(sources, arguments.folder, arguments.overwrite ? always : never);

  list_files(sources, arguments.folder);
  for (const std::string& remark : starter.remarks) fmt::print("{}\n", remark);
  const std::filesystem::path file = std::filesystem::path(arguments.folder) / "scenario.json";
  fmt::print("\nNext:\n\n    hil run {}\n", links::printable(shell_word(file.string())));
  return ExitStatus::kPass;
}

}  // namespace

ExitStatus codegen_command(const CodegenArguments& arguments) {
  require_filter_name(arguments.name);
  const Scenario scenario = load_scenario(arguments.scenario.file, arguments.scenario.settings);
  CodegenOptions options{arguments.name};
  if (arguments.precision)
    options.precision =
        arguments.precision == "float" ? codegen::Precision::kFloat : codegen::Precision::kDouble;
  if (arguments.form)
    options.form = arguments.form == "ud" ? codegen::Form::kUd : codegen::Form::kPlain;
  Sources sources;
  try {
    sources = generate_sources(scenario, options);
  } catch (const InputError& error) {
    throw InputError(fmt::format("{}: {}", arguments.scenario.file, error.what()));
  }
  write_sources(sources, arguments.out, arguments.overwrite ? always : is_unedited);

  list_files(sources, arguments.out);
  const std::string program =
      shell_word((std::filesystem::path(arguments.out) / "target").string());
  fmt::print("The filter is {0}.c and {0}.h alone. To try it on this PC:\n\n", options.name);
  fmt::print("    cc -O2 {}/*.c -lm -o {}\n", shell_word(arguments.out), program);
  fmt::print("    hil run {} --target {}\n", shell_word(arguments.scenario.file),
             exec_target(program));
  return ExitStatus::kPass;
}

ExitStatus init_command(const InitArguments& arguments) {
  if (arguments.log) return init_from_log(arguments);
  if (const Board* board = find_board(arguments.board)) return init_for_board(*board, arguments);
  Language language = Language::kC;
  if (arguments.language == "arduino") language = Language::kArduino;
  if (arguments.language == "python") language = Language::kPython;
  const std::filesystem::path folder = std::filesystem::absolute(arguments.folder) / "";
  const Sources sources =
      starter_sources(language, folder.lexically_normal().parent_path().filename());
  write_sources(sources, arguments.folder, arguments.overwrite ? always : never);

  list_files(sources, arguments.folder);
  fmt::print("{}\n\n", language == Language::kArduino ? "Upload the sketch, and then:" : "Next:");
  if (arguments.folder != ".") fmt::print("    cd {}\n", shell_word(arguments.folder));
  if (language == Language::kC) {
    fmt::print("    cc *.c -lm -o target\n    hil run scenario.json --target exec:./target\n");
  } else if (language == Language::kPython) {
    fmt::print("    hil run scenario.json --protocol text --target 'exec:python3 estimator.py'\n");
  } else {
    fmt::print(
        "    hil ports\n    hil run scenario.json --target 'serial:/dev/ttyACM0?boot_s=2'\n");
  }
  return ExitStatus::kPass;
}

}  // namespace hil::cli
