#include "hil/logs/inspection.hpp"

#include <fmt/format.h>

#include "adapters/links/printable.hpp"
#include "hil/error.hpp"
#include "hil/logs/table_guess.hpp"
#include "hil/logs/usual_names.hpp"
#include "hil/replay/findings.hpp"
#include "plant_sim/logs/formats/formats.hpp"
#include "plant_sim/logs/progress.hpp"

namespace hil {
namespace {

class Inspector {
 public:
  Inspector(const std::filesystem::path& file, std::uint64_t most_rows)
      : found_{file, ""}, most_rows_(most_rows) {
    log_ = sim::open_log_with_topics(file);
    if (log_) {
      for (const sim::LogTopic& topic : log_->topics()) found_.series.push_back({topic});
      time_all();
    } else {
      inspect_table();
    }
    found_.format = log_->format();
    for (std::size_t i = 0; i < found_.series.size(); ++i) describe(i);
  }

  Inspection finish() {
    found_.findings = writer_.finish();
    const auto has_readings = [](const InspectedSeries& series) {
      return series.entries > 0 && !series.topic.columns.empty();
    };
    if (std::ranges::none_of(found_.series, has_readings))
      found_.refusals.emplace_back("no number could be read from it");
    return found_;
  }

 private:
  /// A topic's stamps as they are written.
  struct Stamps {
    sim::TrackTiming timing;
    long double last_s = 0;
    bool needs_repair = false;
  };

  void inspect_table() {
    found_.is_table = true;
    sim::Table table(found_.file, {.is_lenient = true, .may_have_style = true});
    guess_table(table, found_);
    if (const std::string& prefix = table.dialect.style.example_prefix; !prefix.empty())
      writer_.note(
          fmt::format(R"(each row has a prefix such as "{}", which is not a column)", prefix));
    try {
      log_ = sim::open_table(table);
      time_all();
    } catch (const sim::PlantError& error) {
      table.most_skipped = 1;
      log_ = sim::open_table(table);
      time_all();
      found_.needs_max_skipped = true;
      found_.refusals.push_back(links::printable(error.what()));
    }
  }

  long double ticks_per_second(std::size_t topic) const {
    if (const auto& own = found_.series[topic].own_time) return own->ticks_per_second;
    return found_.time ? found_.time->ticks_per_second : found_.stated_rate_hz.value_or(1);
  }

  /// One pass serves every topic whose stamps rise, which is nearly all of them.
  void time_all() {
    std::vector<sim::LogSelection> selections;
    // A topic that cannot be decoded tells why, once it is selected.
    for (std::size_t i = 0; i < found_.series.size(); ++i) {
      if (!found_.is_table || !found_.series[i].topic.columns.empty()) selections.push_back({i});
    }
    stamps_.assign(found_.series.size(), {});
    const std::unique_ptr<sim::LogStream> stream = log_->read(selections);
    sim::CheckProgress progress;
    for (std::uint64_t rows = 0; const sim::LogEntry* entry = stream->next(); ++rows) {
      if (found_.is_table && rows == most_rows_) break;
      auto& [timing, last_s, needs_repair] = stamps_[selections[entry->selection].topic];
      const long double time_s =
          entry->time_s / ticks_per_second(selections[entry->selection].topic);
      needs_repair = needs_repair || (timing.start_s && !(time_s > last_s));
      if (!timing.start_s) timing.start_s = time_s;
      timing.steps.add(static_cast<double>(time_s - *timing.start_s));
      last_s = time_s;
      progress.tick([&] { return stream->share_read(); });
    }
    writer_.add(found_.file, "", {.repairs = {}, .flaws = stream->flaws()});
  }

  void repair(std::size_t topic, sim::Clock clock) try {
    sim::TrackTiming timing = sim::survey_timing({found_.file, log_, {topic}, clock});
    timing.findings.flaws.clear();
    writer_.add(found_.file, found_.series[topic].topic.name, timing.findings);
    stamps_[topic].timing = std::move(timing);
  } catch (const sim::ClockRestarts& error) {
    refuse(topic, error);
    found_.needs_part = true;
    clock.part = 1;
    repair(topic, clock);
  } catch (const sim::PlantError& error) {
    refuse(topic, error);
  }

  void refuse(std::size_t topic, const sim::PlantError& error) {
    const std::string& name = found_.series[topic].topic.name;
    found_.refusals.push_back(links::printable(name + (name.empty() ? "" : ": ") + error.what()));
  }

  void describe(std::size_t topic) {
    if (stamps_[topic].needs_repair) repair(topic, {.ticks_per_second = ticks_per_second(topic)});
    InspectedSeries& series = found_.series[topic];
    const sim::TrackTiming& timing = stamps_[topic].timing;
    series.entries = timing.steps.count();
    if (found_.is_table) find_fields_by_name(series.topic);
    if (found_.is_table && !found_.time && !series.own_time && !found_.stated_rate_hz) return;
    series.rate_hz = timing.rate_hz();
    series.start_s = static_cast<double>(timing.start_s.value_or(0));
    series.duration_s = timing.steps.duration();
    series.gaps = timing.steps.gaps();
    series.longest_step_s = timing.steps.longest_step();
  }

  Inspection found_;
  std::uint64_t most_rows_;
  std::shared_ptr<const sim::Log> log_;
  std::vector<Stamps> stamps_;
  FindingsWriter writer_;
};

}  // namespace

Inspection inspect_log(const std::filesystem::path& file, std::uint64_t most_rows) try {
  return Inspector(file, most_rows).finish();
} catch (const sim::PlantError& error) {
  throw InputError(error.what());
}

}  // namespace hil
