#include "hil/replay/source.hpp"

#include <fmt/format.h>

#include "hil/conventions/units_and_frames.hpp"
#include "hil/plan/record_layout.hpp"
#include "plant_sim/logs/formats/formats.hpp"

namespace hil {
namespace {

sim::Clock read_clock(const LogUser& user) {
  sim::Clock clock;
  if (const auto unit = user.find_with_time("time_unit"))
    clock.ticks_per_second = read_scale(*unit, sim::Dimension::kTime).per_si;
  if (const auto range = user.find_with_time("wraps_at")) clock.wraps_at = range->number();
  if (const auto offset = user.find_with_time("offset_s")) clock.offset_s = offset->number();
  if (const auto share = user.find("max_reordered")) clock.most_reordered = share->number();
  if (const auto part = user.find("part"))
    clock.part = part->is_text() ? sim::Clock::kAllParts : part->whole();
  return clock;
}

/// A format in text, such as RTKLIB's, is a table to a scenario that names none of its topics.
bool is_used_as_table(const FileUse& use) {
  const auto names_a_topic = [](const Node& column) {
    return column.is_text() && column.text().find('.') != std::string::npos;
  };
  if (std::ranges::any_of(use.columns, names_a_topic)) return false;
  try {
    return sim::Table(use.path, {.is_lenient = true}).dialect.columns.size() > 1;
  } catch (const sim::PlantError&) {
    return false;
  }
}

}  // namespace

Shape column_shape() {
  return shape::text() | shape::whole(-HUGE_VAL);
}

Keys log_file_keys() {
  using namespace shape;
  return {{"file", text(), "A log, from the scenario's folder. Its content tells its format."},
          {"encoding", text(), "As iconv names it, such as CP949."},
          {"delimiter", one_of({",", ";", "\t", " ", "|"})},
          {"decimal", one_of({".", ","})},
          {"plain", boolean(), "Whether prefixes and labels count as columns."},
          {"max_skipped", within(0, 1), "A share of the lines. The default is 0.05."}};
}

Keys log_row_keys() {
  using namespace shape;
  return {
      {"time", column_shape(), "A column: by its name, as TOPIC.FIELD, or by its number from 0."},
      {"time_unit", unit_shape(), "Such as s, ms, ns or 100 us."},
      {"where", object({{"column", column_shape()}, {"is", text() | number()}}),
       "Picks the rows that have a tag."},
      {"missing", numbers(), "Values that mean no reading."},
      {"offset_s", number(), "It is added to these times."},
      {"part", whole(1, 1e9) | one_of({"all"}),
       "Where the clock starts again: which part to replay, from 1."},
      {"wraps_at", positive(), "The range of the time's counter."},
      {"max_reordered", within(0, 1), "A share of the times. The default is 0.05."}};
}

std::optional<Node> LogUser::find(std::string_view key) const {
  return own.find(key) ? own.find(key) : file_owner().find(key);
}

std::optional<Node> LogUser::find_with_time(std::string_view key) const {
  if (own.find(key) || own.find("time")) return own.find(key);
  return file_owner().find(key);
}

std::pair<ReplayTrack&, bool> ReplaySource::track_for(std::string identity,
                                                      const std::filesystem::path& file,
                                                      const LogUser& user) {
  const sim::Clock clock = read_clock(user);
  identity += fmt::format(" {} {} {} {}", clock.ticks_per_second, clock.offset_s, clock.part,
                          clock.wraps_at.value_or(0));
  if (const std::optional<std::size_t> known = index_of(identities_, identity))
    return {tracks_[*known], false};
  identities_.push_back(identity);
  tracks_.push_back({.track = {.file = file, .log = nullptr, .clock = clock},
                     .user = user,
                     .name = "",
                     .knows_time_unit = user.find_with_time("time_unit").has_value()});
  return {tracks_.back(), true};
}

std::unique_ptr<ReplaySource> open_source(const FileUse& use) {
  try {
    std::unique_ptr<sim::Log> log = sim::open_log_with_topics(use.path);
    if (log && is_used_as_table(use)) return open_table_source(use);
    return log ? open_topic_source(use, std::move(log)) : open_table_source(use);
  } catch (const sim::PlantError& error) {
    use.owner.fail_at("file", error.what());
  }
}

}  // namespace hil
