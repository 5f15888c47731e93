#include <unistd.h>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "adapters/links/printable.hpp"
#include "hil/cli/commands.hpp"
#include "hil/cli/terminal.hpp"
#include "hil/report/page.hpp"
#include "hil/run/run_folder.hpp"
#include "hil/scoring/tolerances.hpp"
#include "hil/text/files.hpp"

namespace hil::cli {
namespace {

void write_junit(const std::filesystem::path& file, const std::vector<TestResult>& results) {
  make_folder(std::filesystem::absolute(file).parent_path());
  write_file_atomically(file, junit_xml(results));
}

/// What JUnit shows of a suite that did not get to its end.
std::vector<TestResult> broken_suite(std::string reason) {
  return {{"suite", {}, ExitStatus::kBroken, std::move(reason)}};
}

std::vector<TestResult> run_and_record(const SuiteOptions& options, const RigArguments& rig) {
  prepare_folder(options.folder, {"suite.json", kReportFile}, options.overwrite);
  const bool is_watched = isatty(STDERR_FILENO) != 0;
  std::vector<TestResult> results = run_suite(options, rig_of(rig), [&](const TestResult& test) {
    if (is_watched) std::fputc(test.status == ExitStatus::kPass ? '.' : 'x', stderr);
  });
  if (is_watched) std::fputc('\n', stderr);

  const std::string json = to_json(results);
  write_file_atomically(options.folder / "suite.json", json);
  write_file_atomically(options.folder / kReportFile, make_page("suite", Json::parse(json)));
  return results;
}

}  // namespace

ExitStatus test_command(const TestArguments& arguments) {
  // An earlier run's file must not outlive a kill. A FIFO keeps nothing, and takes one report only.
  std::error_code absent;
  const bool is_stale = arguments.junit &&
                        std::filesystem::is_regular_file(*arguments.junit, absent) &&
                        !is_standard_output(*arguments.junit);
  if (is_stale) write_junit(*arguments.junit, broken_suite("the suite did not finish"));

  SuiteOptions options = arguments.suite;
  std::vector<TestResult> results;
  try {
    options.folder = folder_of(arguments.out, "suite");
    results = run_and_record(options, arguments.rig);
  } catch (const std::exception& error) {
    if (arguments.junit) write_junit(*arguments.junit, broken_suite(error.what()));
    throw;
  }
  if (arguments.junit) write_junit(*arguments.junit, results);

  for (const TestResult& test : results) {
    if (test.summary) warn(test.file, warnings_of_tolerances(test.summary->plan));
    warn(test.file, test.warnings);
  }
  std::size_t width = 0;
  for (const TestResult& test : results) width = std::max(width, test.name.size());
  for (const TestResult& test : results) {
    fmt::print("  {} {:<{}} {:7.2f} s{}{}\n", verdict_in_capitals(test.verdict(), has_colour(), 12),
               links::printable(test.name), width, test.seconds, test.reason.empty() ? "" : "  ",
               links::printable(test.reason));
  }
  const TestResult whole{{}, {}, status_of(results)};
  fmt::print("\nRecorded in {}\n{}: {} of {} passed\n", options.folder.string(),
             verdict_in_capitals(whole.verdict(), has_colour()),
             std::ranges::count(results, ExitStatus::kPass, &TestResult::status), results.size());
  return whole.status;
}

}  // namespace hil::cli
