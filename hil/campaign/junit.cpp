#include <fmt/format.h>

#include "adapters/links/printable.hpp"
#include "hil/campaign/suite.hpp"
#include "hil/scoring/traceability.hpp"

namespace hil {
namespace {

std::string xml_text(std::string_view text) {
  std::string escaped;
  const std::string visible = links::printable(text);
  for (std::string_view rest = visible; !rest.empty(); rest.remove_prefix(1)) {
    // XML has no way to write U+FFFE or U+FFFF.
    if (rest.starts_with("\xEF\xBF\xBE") || rest.starts_with("\xEF\xBF\xBF")) {
      escaped += '?';
      rest.remove_prefix(2);
    } else if (std::string_view("<>&\"'").find(rest.front()) != std::string_view::npos) {
      escaped += fmt::format("&#{};", static_cast<int>(rest.front()));
    } else {
      escaped += rest.front();
    }
  }
  return escaped;
}

std::string details_of(const Summary& summary) {
  std::string lines;
  if (summary.ending.crash) {
    for (const std::string& line : summary.ending.crash->in_lines()) lines += xml_text(line) + '\n';
  }
  for (const CheckResult& result : summary.checks) {
    const auto& [check, value, passed, note] = result;
    if (const Requirement* requirement = requirement_of(result, summary)) {
      lines +=
          xml_text(fmt::format("{} {}: {}", passed ? "ok  " : "FAIL", requirement->name(), note)) +
          '\n';
      continue;
    }
    lines += xml_text(fmt::format("{} {} = {}{}{} {}", passed ? "ok  " : "FAIL", check.metric,
                                  value.value_or(NAN),
                                  check.min ? fmt::format(", at least {}", *check.min) : "",
                                  check.max ? fmt::format(", at most {}", *check.max) : "", note)) +
             '\n';
  }
  for (const Change& change : summary.changes) {
    lines += xml_text(fmt::format("{} {}: {} to {}", change.is_worse ? "WORSE" : "better",
                                  change.metric, change.before, change.now)) +
             '\n';
  }
  return lines;
}

struct TestCase {
  std::string classname;
  std::string name;
  double seconds;
  std::string_view verdict;
  std::string message;
  std::string details;  ///< As XML.
  std::string type{};
};

/// The test itself, and then each of its ids.
std::vector<TestCase> cases_of(const TestResult& test) {
  std::vector<TestCase> cases{{"hil", test.name, test.seconds, test.verdict(), test.reason,
                               test.summary ? details_of(*test.summary) : ""}};
  if (!test.summary) return cases;
  if (const auto& crash = test.summary->ending.crash) cases.front().type = "crash." + crash->kind;
  for (const TracedResult& result : traced_results(*test.summary)) {
    cases.push_back({"hil." + test.name, result.label.id, 0, name_of(result.verdict),
                     result.finding,
                     xml_text(result.label.text) + '\n' + xml_text(result.finding) + '\n'});
  }
  return cases;
}

std::string xml_of(const TestCase& test, const std::filesystem::path& file) {
  const std::map<std::string_view, std::string_view> elements{
      {"fail", "failure"}, {"error", "error"}, {"inconclusive", "skipped"}};
  const std::string result =
      test.verdict == name_of(Verdict::kPass)
          ? fmt::format("<system-out>{}</system-out>", test.details)
          : fmt::format(R"(<{0} message="{1}"{3}>{2}</{0}>)", elements.at(test.verdict),
                        xml_text(test.message), test.details,
                        test.type.empty() ? "" : fmt::format(R"( type="{}")", xml_text(test.type)));
  return fmt::format(
             R"(    <testcase classname="{}" name="{}" file="{}" time="{:.3f}">{}</testcase>)",
             xml_text(test.classname), xml_text(test.name), xml_text(file.string()), test.seconds,
             result) +
         '\n';
}

}  // namespace

std::string junit_xml(const std::vector<TestResult>& results) {
  std::map<std::string_view, int> counts;
  int count = 0;
  std::string cases;
  double seconds = 0;
  for (const TestResult& test : results) {
    seconds += test.seconds;
    for (const TestCase& test_case : cases_of(test)) {
      ++count;
      ++counts[test_case.verdict];
      cases += xml_of(test_case, test.file);
    }
  }
  const std::string totals =
      fmt::format(R"(name="hil" tests="{}" failures="{}" errors="{}" skipped="{}" time="{:.3f}")",
                  count, counts["fail"], counts["error"], counts["inconclusive"], seconds);
  return fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {0}>\n  <testsuite {0}>\n{1}  "
      "</testsuite>\n</testsuites>\n",
      totals, cases);
}

}  // namespace hil
