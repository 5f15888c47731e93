#include "hil/report/report.hpp"

#include <nlohmann/json.hpp>

#include "hil/plan/outline_json.hpp"
#include "hil/recording/recording_reader.hpp"
#include "hil/report/page.hpp"
#include "hil/text/shell.hpp"

namespace hil {
namespace {

constexpr std::size_t kFirstLinesKept = 100;
constexpr std::size_t kLinesKept = 500;
constexpr std::size_t kLongestLineKept = 240;

/// The envelope gets 2.7 MB of the page.
std::size_t buckets_for(std::size_t columns) {
  constexpr std::size_t kBytesForColumn = 16;  // Two floats and their places, in base64.
  constexpr std::size_t kBytesForBits = 120;
  return std::min<std::size_t>(2'700'000 / (kBytesForColumn * columns + kBytesForBits), 4096);
}

std::string command_for(const Plan& plan) {
  std::string command = "hil run scenario.json";
  command += plan.arguments;
  if (plan.baseline) command.append(" --baseline ").append(shell_word(plan.baseline->file));
  return command;
}

/// Empty where a program has changed the faults since the scenario was read.
Json faults_written_in(std::string_view scenario, const Plan& plan) {
  const Json document = scenario.empty() ? Json() : parse_json(scenario, "scenario.json");
  Json faults = document.contains("faults") ? document["faults"] : Json();
  return faults.is_array() && faults.size() == plan.faults.size() ? faults : Json::array();
}

}  // namespace

Report::Report(const Plan& plan)
    : view_(plan),
      envelope_(view_.columns(), buckets_for(view_.columns()), 1,
                Envelope::WhenFull::kWidenBuckets),
      highlights_(plan, view_),
      track_(plan) {}

void Report::add(const Record& record, const Scorer& scorer) {
  const PlotRow& row = view_.row_of(record, scorer);
  envelope_.add(row, record.sample.time_s);
  highlights_.add(row, record.sample.time_s, scorer.faults_under_way());
  track_.add(record, scorer.has_estimate());
  latencies_.add(latency_us(record), scorer.blame());
}

void Report::add(const ConsoleLine& line) {
  console_.push_back({line.time_s, line.text.substr(0, kLongestLineKept)});
  if (line.text.size() > kLongestLineKept) console_.back().text += "…";
  if (console_.size() <= kLinesKept) return;
  console_.erase(console_.begin() + kFirstLinesKept);
  ++lines_left_out_;
}

std::string Report::page(const Summary& summary, std::string_view scenario) const {
  Json envelope = envelope_.to_json();
  envelope["close_ups"] =
      envelope["rows_per_bucket"] == 1 ? Json::array() : highlights_.to_json(summary);
  Json baseline = Json::object();
  if (summary.plan.baseline) write_outline(summary.plan.baseline->outline, baseline);
  Json lines = Json::array();
  for (const auto& [time_s, text] : console_) lines.push_back({{"t", time_s}, {"text", text}});
  return make_page(
      "run", {{"summary", Json::parse(to_json(summary))},
              {"command", command_for(summary.plan)},
              {"layout", view_.layout()},
              {"envelope", std::move(envelope)},
              {"baseline", baseline},
              {"written_faults", faults_written_in(scenario, summary.plan)},
              {"track", track_.to_json()},
              {"faults", summary.plan.faults},
              {"histogram", latencies_.to_json()},
              {"console",
               {{"lines", lines}, {"left_out", lines_left_out_}, {"gap_at", kFirstLinesKept}}}});
}

std::pair<Summary, std::string> report_on_recording(const std::filesystem::path& file) {
  std::optional<Report> report;
  RecordingReader recording(file, [&](const ConsoleLine& line) { report->add(line); });
  report.emplace(recording.plan());
  const Summary summary = summarize(
      recording, [&](const Record& record, const Scorer& scorer) { report->add(record, scorer); });
  return {summary, report->page(summary, recording.scenario())};
}

}  // namespace hil
