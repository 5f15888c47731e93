#include "hil/campaign/suite.hpp"

#include <fcntl.h>

#include <fstream>
#include <mutex>
#include <set>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "adapters/links/debug/debugger.hpp"
#include "adapters/links/transports/child_process.hpp"
#include "hil/campaign/lcov.hpp"
#include "hil/error.hpp"
#include "hil/json/json.hpp"
#include "hil/run/preflight.hpp"
#include "hil/run/run_folder.hpp"
#include "hil/scenario/plants/catalogue.hpp"
#include "hil/text/files.hpp"

namespace hil {
namespace {

namespace fs = std::filesystem;

/// A user's scenario may have such a name too, but not the key.
bool holds_results(const fs::path& folder) {
  constexpr std::array kMarks{
      std::pair("suite.json", "verdict"), std::pair("sweep.json", "verdict"),
      std::pair("plan.json", "fingerprints"), std::pair("search.json", "outcome")};
  return fs::exists(folder / kRecordingFile) || std::ranges::any_of(kMarks, [&](const auto& mark) {
           std::ifstream file(folder / mark.first);
           return Json::parse(file, nullptr, false).contains(mark.second);
         });
}

/// What hil wrote itself is no test, nor is what is hidden or starts with an underscore.
bool is_passed_over(const fs::path& path) {
  const std::string name = path.filename();
  if (name.starts_with('.') || name.starts_with('_')) return true;
  if (fs::is_directory(path)) return holds_results(path);
  return path.extension() != ".json" || name == kSummaryFile || name.ends_with(".schema.json");
}

/// `above` are the folders that led here, to which a symbolic link may lead back.
void find_tests(const fs::path& path, const fs::path& name, std::set<fs::path> above,
                std::vector<TestResult>& tests) {
  if (!fs::is_directory(path)) {
    tests.push_back({fs::path(name.empty() ? path.filename() : name).replace_extension(), path});
    return;
  }
  if (!above.insert(fs::canonical(path)).second) return;
  for (const fs::path& entry :
       std::set<fs::path>(fs::directory_iterator(path), fs::directory_iterator())) {
    if (!is_passed_over(entry)) find_tests(entry, name / entry.filename(), above, tests);
  }
}

std::vector<TestResult> choose_tests(const SuiteOptions& options) try {
  std::vector<TestResult> tests;
  for (const fs::path& path : options.paths) find_tests(path, {}, {}, tests);
  std::set<std::string> names;
  for (TestResult& test : tests) {
    const std::string stem = test.name;
    for (int count = 2; !names.insert(test.name).second; ++count)
      test.name = fmt::format("{}-{}", stem, count);
  }
  std::erase_if(tests, [&](const TestResult& test) {
    const auto fits = [&](const std::string& pattern) {
      return matches('*' + pattern + '*', test.name);
    };
    return (!options.filters.empty() && std::ranges::none_of(options.filters, fits)) ||
           std::ranges::any_of(options.exclusions, fits);
  });
  if (tests.empty())
    throw InputError(names.empty() ? "no scenario was found" : "the filters leave no scenario");
  return tests;
} catch (const fs::filesystem_error& error) {
  throw InputError(fmt::format("{}: {}", error.path1().string(), error.code().message()));
}

/// What it prints goes to standard error, apart from the table. The scenario is only ever its data.
void run_users_command(const std::string& command, const fs::path& scenario, const Rig& rig) {
  // In the background, a question to the user would stop it for good.
  using Group = links::ChildProcess::Group;
  const links::Descriptor terminal(::open("/dev/tty", O_RDONLY | O_CLOEXEC));
  const Group group = terminal.get() >= 0 ? Group::kBenchs : Group::kGuarded;
  const links::ChildProcess shell(
      {"/usr/bin/env", "HIL_SCENARIO=" + scenario.string(), "/bin/sh", "-c", command}, {.out = 2},
      group);
  while (!rig.is_interrupted()) {
    const std::optional<links::ChildProcess::End> end = shell.await_end(0.1);
    if (end && !end->is_success && !rig.is_interrupted())
      throw BenchError(fmt::format("`{}` {}", command, end->words));
    if (end) return;
  }
}

/// Sums the coverage of tests that run side by side.
class SuiteCoverage {
 public:
  static void require_emulator(const links::Link& link) {
    const std::shared_ptr<links::Debugger> debugger = link.traits().debugger;
    if (!debugger || debugger->profiler() == nullptr)
      throw InputError("--coverage needs --target emulator:BOARD, with an Arm or RISC-V board");
    if (debugger->image().dwarf() == nullptr)
      throw InputError(
          fmt::format("--coverage: {} has no lines. Build it with -g", debugger->image().name()));
  }

  void add(links::Debugger& debugger) {
    if (!debugger.profiler()->has_counted())
      throw BenchError("--coverage: this QEMU has not loaded the plugin that counts");
    const std::scoped_lock lock(mutex_);
    debugger.profiler()->add_coverage(debugger.image(), sum_);
  }

  /// genhtml stops at a source that it cannot read, such as one of the C library.
  void write(const fs::path& file) {
    const auto is_absent = [](const auto& source) {
      std::error_code ignored;
      return !fs::exists(source.first, ignored);
    };
    if (!std::ranges::all_of(sum_, is_absent)) std::erase_if(sum_, is_absent);
    make_folder(fs::absolute(file).parent_path());
    write_file_atomically(file, lcov_text(sum_));
  }

 private:
  std::mutex mutex_;
  links::CodeCoverage sum_;
};

void run_test(TestResult& test, const SuiteOptions& suite, Rig rig, bool shares_cores,
              SuiteCoverage& coverage) try {
  // A suite may have other plants beside those that take the FMU.
  if (rig.fmu && !load_scenario(test.file, suite.settings).plant->fmu) rig.fmu = nullptr;
  const Scenario scenario = rig.load(test.file, suite.settings);
  RunOptions options = rig.options();
  if (suite.baselines) options.baseline = read_baseline(*suite.baselines / test.name);
  options.folder = suite.folder / test.name;
  options.overwrite = suite.overwrite;
  options.uses_one_thread = shares_cores;
  if (suite.before_each) run_users_command(*suite.before_each, test.file, rig);
  const std::unique_ptr<links::Link> link = rig.link_for(scenario);
  if (suite.coverage) SuiteCoverage::require_emulator(*link);
  test.warnings = warnings_of(scenario, *link);
  test.summary = run(scenario, *link, options);
  test.status = test.summary->exit_status();
  test.reason = test.summary->reason;
  if (const auto& crash = test.summary->ending.crash;
      crash && test.reason.find(crash->in_words()) == std::string::npos)
    test.reason += ". The cause: " + crash->in_words();
  test.is_candidate = recorded_in(*options.folder, *test.summary) != *options.folder;
  if (suite.coverage && test.summary->metrics.at("samples.sent") > 0)
    coverage.add(*link->traits().debugger);
} catch (const std::exception& error) {
  test.status = dynamic_cast<const InputError*>(&error) != nullptr ? ExitStatus::kBadInput
                                                                   : ExitStatus::kBroken;
  test.reason = error.what();
}

unsigned count_workers(const std::vector<TestResult>& tests, const SuiteOptions& options,
                       const Rig& rig) {
  if (options.before_each) return 1;
  for (const TestResult& test : tests) {
    try {
      return rig.workers_for(load_scenario(test.file, options.settings));
    } catch (const InputError&) {  // Its own run will say why.
    }
  }
  return 1;
}

}  // namespace

std::vector<fs::path> find_scenarios(const std::vector<fs::path>& paths) {
  std::vector<fs::path> files;
  for (const TestResult& test : choose_tests({paths})) files.push_back(test.file);
  return files;
}

std::string_view TestResult::verdict() const {
  if (status == ExitStatus::kPass) return name_of(Verdict::kPass);
  if (status == ExitStatus::kFail) return name_of(Verdict::kFail);
  return name_of(status == ExitStatus::kInconclusive ? Verdict::kInconclusive : Verdict::kError);
}

std::vector<TestResult> run_suite(const SuiteOptions& options, const Rig& rig,
                                  const std::function<void(const TestResult&)>& on_result) {
  std::vector<TestResult> tests = choose_tests(options);
  if (options.setup) run_users_command(*options.setup, {}, rig);
  const unsigned workers = count_workers(tests, options, rig);
  SuiteCoverage coverage;
  std::mutex mutex;
  rig.for_each(tests.size(), workers, [&](unsigned /*worker*/, std::size_t i) {
    const links::Clock::time_point began = links::Clock::now();
    run_test(tests[i], options, rig, workers > 1 && tests.size() > 1, coverage);
    tests[i].seconds = links::to_seconds(links::Clock::now() - began);
    const std::scoped_lock lock(mutex);
    if (on_result) on_result(tests[i]);
  });
  if (options.coverage) coverage.write(*options.coverage);
  return tests;
}

ExitStatus status_of(const std::vector<TestResult>& results) {
  ExitStatus status = ExitStatus::kPass;
  for (const TestResult& result : results) status = worse(status, result.status);
  return status;
}

}  // namespace hil
