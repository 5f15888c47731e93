#include "hil/scenario/plants/replay/source.hpp"

#include <fmt/format.h>

#include "hil/scenario/conventions.hpp"
#include "plant_sim/logs/formats/formats.hpp"

namespace hil {
namespace {

std::size_t read_part(const Node& part) {
  if (part.is_text()) {
    part.one_of({"all"});
    return sim::Clock::kAllParts;
  }
  part.within(1, 1e9);
  return part.whole();
}

sim::Clock read_clock(const LogUser& user) {
  sim::Clock clock;
  if (const auto unit = user.find_with_time("time_unit"))
    clock.ticks_per_second = read_scale(*unit, sim::Dimension::kTime).per_si;
  if (const auto range = user.find_with_time("wraps_at")) clock.wraps_at = range->positive();
  if (const auto offset = user.find_with_time("offset_s")) clock.offset_s = offset->number();
  if (const auto share = user.find("max_reordered")) clock.most_reordered = share->within(0, 1);
  if (const auto part = user.find("part")) clock.part = read_part(*part);
  return clock;
}

}  // namespace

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
    return log ? open_topic_source(use, std::move(log)) : open_table_source(use);
  } catch (const sim::PlantError& error) {
    use.owner.fail_at("file", error.what());
  }
}

}  // namespace hil
