#pragma once

#include "hil/campaign/rig.hpp"

namespace hil {

struct SuiteOptions {
  std::vector<std::filesystem::path> paths;  ///< Scenario files, and folders to search for them.
  std::vector<std::string> filters{};  ///< A test runs if its name matches any, or there is none,
  std::vector<std::string> exclusions{};  ///< and matches none of these.
  std::vector<std::string> settings{};
  std::filesystem::path folder{};
  bool overwrite = false;

  /// The folder of an earlier suite. Each test is held against its own run there.
  std::optional<std::filesystem::path> baselines{};

  /// Shell commands: for before all the tests, and before each. The second has them run one by one.
  std::optional<std::string> setup{};
  std::optional<std::string> before_each{};

  /// Gets the lines of an emulated firmware that the tests reached, in lcov's format.
  std::optional<std::filesystem::path> coverage{};
};

struct TestResult {
  std::string name;  ///< Its path below the folder that it was found in, without ".json".
  std::filesystem::path file;
  ExitStatus status = ExitStatus::kInconclusive;
  std::string reason = "it was not run";
  double seconds = 0;
  std::optional<Summary> summary{};
  bool is_candidate = false;  ///< It did not pass, and so lies beside its own baseline.
  std::vector<std::string> warnings{};

  std::string_view verdict() const;
};

/// The scenario files that a suite of these paths has. Throws InputError where there is none.
std::vector<std::filesystem::path> find_scenarios(const std::vector<std::filesystem::path>& paths);

/// Each test's run goes into a folder of its name. Throws InputError where no test is found, and
/// BenchError where the set-up fails. Whatever is wrong with one test is in its result.
std::vector<TestResult> run_suite(const SuiteOptions& options, const Rig& rig,
                                  const std::function<void(const TestResult&)>& on_result = {});

ExitStatus status_of(const std::vector<TestResult>& results);
std::string junit_xml(const std::vector<TestResult>& results);
std::string to_json(const std::vector<TestResult>& results);

}  // namespace hil

HIL_RELEASED_MEMBERS(hil::TestResult, &S::name, &S::file, &S::status, &S::reason, &S::seconds,
                     &S::summary, &S::is_candidate);
HIL_RELEASED_MEMBERS(hil::SuiteOptions, &S::paths, &S::filters, &S::exclusions, &S::settings,
                     &S::folder, &S::overwrite, &S::baselines, &S::setup, &S::before_each);
