#include <unistd.h>

#include <csignal>

#include <fmt/core.h>

#include "adapters/links/address.hpp"
#include "adapters/links/printable.hpp"
#include "hil/cli/commands.hpp"
#include "hil/cli/progress_bar.hpp"
#include "hil/cli/result_text.hpp"
#include "hil/error.hpp"
#include "hil/run/run.hpp"
#include "hil/run/run_folder.hpp"

namespace hil::cli {
namespace {

/// The first Ctrl-C or SIGTERM ends the run in good order. A second one kills it.
const std::atomic<bool>* catch_interrupts() {
  static std::atomic<bool> is_interrupted = false;
  struct sigaction action {};
  action.sa_handler = [](int /*signal*/) { is_interrupted = true; };
  action.sa_flags = static_cast<int>(SA_RESETHAND | SA_RESTART);
  for (const int signal : {SIGINT, SIGTERM}) sigaction(signal, &action, nullptr);
  std::signal(SIGXFSZ, SIG_IGN);  // A file size limit is then an error like a full disk.
  return &is_interrupted;
}

std::unique_ptr<links::Link> link_for(const RunArguments& arguments) {
  try {
    return links::make_link(arguments.target, arguments.protocol == "text"
                                                  ? links::Protocol::kText
                                                  : links::Protocol::kBinary);
  } catch (const links::AddressError& error) {
    throw InputError(fmt::format("--target: {}", error.what()));
  }
}

}  // namespace

ExitStatus run_command(const RunArguments& arguments) {
  const std::unique_ptr<links::Link> link = link_for(arguments);
  std::vector<std::string> settings = arguments.scenario.settings;
  if (arguments.seed) settings.push_back("seed=" + *arguments.seed);
  const Scenario scenario = load_scenario(arguments.scenario.file, settings);
  if (scenario.plan.estimate.type == kExternal && arguments.target == links::kNativeTarget) {
    throw InputError(fmt::format("{}: estimator.type: an external estimator needs a --target",
                                 arguments.scenario.file));
  }

  RunOptions options;
  options.mode = arguments.mode == name_of(Mode::kRealtime) ? Mode::kRealtime : Mode::kLockstep;
  options.target = arguments.target;
  const std::filesystem::path folder =
      arguments.out ? std::filesystem::path(*arguments.out) : new_run_folder(scenario.plan.name);
  options.folder = folder;
  options.overwrite = arguments.overwrite;
  options.interrupt = catch_interrupts();

  std::optional<ProgressBar> bar;
  if (isatty(STDERR_FILENO) != 0) {
    bar.emplace(stderr, scenario.plan.samples);
    options.on_record = [&](const Record& record) { bar->advance_to(record.sample.index + 1); };
  }
  const Summary summary = run(scenario, *link, options);
  bar.reset();

  const bool has_colour = isatty(STDOUT_FILENO) != 0 && std::getenv("NO_COLOR") == nullptr;
  fmt::print("{}", result_text(summary, folder.string(), has_colour));
  if (summary.verdict == Verdict::kError) {
    std::fflush(stdout);
    fmt::print(stderr, "hil: {}\n", links::printable(summary.reason));
  }
  return summary.exit_status();
}

}  // namespace hil::cli
