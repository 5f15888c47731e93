#include "hil/replay/findings.hpp"

#include <fmt/format.h>

#include "adapters/links/printable.hpp"

namespace hil {
namespace {

/// Such as "at line 7" or "3 times, first at line 7".
std::string how_often(std::uint64_t count, std::string_view first_place) {
  return count == 1 ? fmt::format("at {}", first_place)
                    : fmt::format("{} times, first at {}", count, first_place);
}

}  // namespace

void FindingsWriter::add(const std::filesystem::path& file, std::string_view series,
                         const sim::TrackFindings& found) {
  const std::string name =
      file.filename().string() + (series.empty() ? "" : fmt::format(", {}", series));
  const auto say = [&](const sim::RepairCount& repair, const char* metric, std::string_view what,
                       std::string_view remedy) {
    findings_.repairs[metric] += repair.count;
    if (repair.count == 0) return;
    note(fmt::format("{}: {} {}. {}", name, what, how_often(repair.count, repair.first_place),
                     remedy));
  };
  const auto& [repeated, reordered, wraps, restarts] = found.repairs;
  say(repeated, "repeated_times", "the time repeats", "Such times were spread evenly");
  say(reordered, "reordered_times", "the time is out of order",
      "Such times were put between their neighbours");
  say(wraps, "wraps", "the time's counter overflows", "The time was unwrapped");
  say(restarts, "reordered_times", "the time starts again", "The parts were joined");
  if (found.readings_skipped > 0) {
    note(fmt::format(
        "{}: {} of {} readings were not sent, as a newer one came before the next sample", name,
        found.readings_skipped, found.entries));
  }
  for (const sim::LogFlaw& flaw : found.flaws) {
    sim::LogFlaw& known = flaws_[{file, flaw.what}];
    if (flaw.count > known.count) known = flaw;
  }
}

void FindingsWriter::note(std::string_view sentence) {
  findings_.notes.push_back(links::printable(sentence));
}

ReplayFindings FindingsWriter::finish() const {
  FindingsWriter whole = *this;
  for (const auto& [key, flaw] : flaws_) {
    whole.findings_.repairs["skipped_lines"] += flaw.skipped;
    whole.note(fmt::format("{}: {} {}, {}", key.first.filename().string(),
                           flaw.skipped > 0 ? "skipped" : "it has", flaw.what,
                           how_often(flaw.count, flaw.first_place)));
  }
  return whole.findings_;
}

}  // namespace hil
