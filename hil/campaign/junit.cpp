#include <fmt/format.h>

#include "adapters/links/printable.hpp"
#include "hil/campaign/suite.hpp"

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
  for (const auto& [check, value, passed, note] : summary.checks) {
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

}  // namespace

std::string junit_xml(const std::vector<TestResult>& results) {
  const std::map<std::string_view, std::string_view> elements{
      {"fail", "failure"}, {"error", "error"}, {"inconclusive", "skipped"}};
  std::map<std::string_view, int> counts;
  std::string cases;
  double seconds = 0;
  for (const TestResult& test : results) {
    ++counts[test.verdict()];
    seconds += test.seconds;
    cases += fmt::format(R"(    <testcase classname="hil" name="{}" file="{}" time="{:.3f}">)",
                         xml_text(test.name), xml_text(test.file.string()), test.seconds);
    const std::string details = test.summary ? details_of(*test.summary) : "";
    if (test.status == ExitStatus::kPass) {
      cases += fmt::format("<system-out>{}</system-out>", details);
    } else {
      cases += fmt::format(R"(<{0} message="{1}">{2}</{0}>)", elements.at(test.verdict()),
                           xml_text(test.reason), details);
    }
    cases += "</testcase>\n";
  }
  const std::string totals =
      fmt::format(R"(name="hil" tests="{}" failures="{}" errors="{}" skipped="{}" time="{:.3f}")",
                  results.size(), counts["fail"], counts["error"], counts["inconclusive"], seconds);
  return fmt::format(
      "<?xml version=\"1.0\" encoding=\"UTF-8\"?>\n<testsuites {0}>\n  <testsuite {0}>\n{1}  "
      "</testsuite>\n</testsuites>\n",
      totals, cases);
}

}  // namespace hil
