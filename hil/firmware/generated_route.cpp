#include "hil/firmware/generated_route.hpp"

#include <fmt/format.h>

#include "adapters/links/transports/child_process.hpp"
#include "hil/error.hpp"
#include "hil/firmware/boards.hpp"
#include "hil/text/files.hpp"

namespace hil {
namespace {

void run_compiler(const Board& board, const std::vector<std::string>& command) {
  constexpr double kLongestBuildS = 600;
  try {
    const links::Capture output;
    const auto end =
        links::ChildProcess(command, {.out = output.descriptor(), .error = output.descriptor()})
            .await_end(kLongestBuildS);
    if (end && end->is_success) return;
    throw InputError(
        fmt::format("the estimator does not build for {}: {}", board.name, output.text()));
  } catch (const std::system_error& error) {
    throw BenchError(fmt::format("{}: {}. On Debian, install {}", board.compiler,
                                 error.code().message(), board.packages));
  }
}

}  // namespace

links::Route route_to_generated_code(links::EmulatorAddress address, const Scenario& scenario) {
  const Board* board = find_board(address.board);
  if (board == nullptr) throw InputError(fmt::format(R"(there is no board "{}")", address.board));
  Sources sources;
  try {
    sources = generate_sources(scenario, {.precision = codegen::Precision::kFloat});
  } catch (const InputError& error) {
    throw InputError(
        fmt::format("with no ?firmware=ELF {} runs generated code. {}", board->name, error.what()));
  }
  add_embedded("adapters/boards/bare_metal/", sources);
  add_embedded(fmt::format("adapters/boards/{}/", board->chip), sources);
  if (std::ranges::count(board->shared_sources, "enter_main.c") == 0) sources.erase("enter_main.c");
  const auto scratch = std::make_shared<TemporaryFolder>();
  const std::filesystem::path& folder = scratch->path();
  write_sources(sources, folder, is_unedited);

  address.firmware = folder / "image.elf";
  std::vector<std::string> command{board->compiler,
                                   '@' + (folder / "compiler_flags.txt").string(),
                                   "-std=c99",
                                   "-g",
                                   "-ffunction-sections",
                                   "-nostartfiles",
                                   "-Wl,--gc-sections",
                                   "-L",
                                   folder,
                                   "-T",
                                   folder / "image.ld",
                                   "-o",
                                   address.firmware};
  for (const auto& [name, text] : sources) {
    if (name.ends_with(".c") || name.ends_with(".S")) command.push_back(folder / name);
  }
  command.emplace_back("-lm");
  run_compiler(*board, command);

  links::Route route = route_to_emulator(address);
  route.open = [scratch, open = route.open] { return open(); };
  return route;
}

}  // namespace hil
