#include "hil/replay/logged_signal.hpp"

#include "hil/conventions/units_and_frames.hpp"
#include "hil/replay/clocks.hpp"
#include "plant_sim/error.hpp"
#include "plant_sim/logs/merger.hpp"

namespace hil {

std::vector<double> read_missing(const LogUser& user) {
  const std::optional<Node> missing = user.find("missing");
  if (!missing) return {};
  return missing->is_number() ? std::vector{missing->number()} : missing->numbers();
}

LoggedSignal::LoggedSignal(const LogUser& user, ReplayFiles& files)
    : user_(user), selection_(files.source_of(user).select(user.own.at("column"), user)) {
  if (selection_.columns.size() != 1) user.own.fail_at("column", "must be one column");
}

void LoggedSignal::add_feed(std::size_t place) const {
  const SelectedColumn& column = selection_.columns.front();
  std::optional<sim::Scale> scale;
  if (selection_.declares_units) scale = sim::parse_scale(column.header.unit);
  if (const auto unit = user_.own.find("unit")) scale = read_scale(*unit, std::nullopt);
  const std::vector<sim::Channel> channels{{"signal"}};
  track().track.feeds.push_back(
      {.role = sim::Feed::Role::kTruth,
       .columns = {column.place},
       .missing = read_missing(user_),
       .conversion = {channels, {}, std::vector{scale.value_or(sim::Scale())}},
       .places = {place},
       .channels = channels});
}

std::vector<std::pair<double, double>> read_logged_points(const Node& signal) {
  constexpr std::size_t kMostPoints = 10'000'000;
  const LogUser user{signal, signal};
  ReplayFiles files(user, signal.at("column"));
  try {
    const LoggedSignal column(user, files);
    files.open_tracks();
    column.add_feed(1);
    const std::array tracks{&column.track()};
    const TimeLine time_line(signal, tracks);
    std::vector<std::pair<double, double>> points;
    const double offset_s = signal.number_or("offset_s", 0);
    for (sim::Merger rows({.truths = 1, .tracks = {column.track().track}}); rows.next();) {
      if (std::isfinite(rows.row()[1]))
        points.emplace_back(rows.row()[0] + offset_s, rows.row()[1]);
      if (points.size() > kMostPoints)
        signal.fail_at("file", "a signal can have at most 10 million rows");
    }
    if (points.empty()) signal.fail_at("column", "it has no number");
    return points;
  } catch (const sim::PlantError& error) {
    files.blame(error.what());
  }
}

}  // namespace hil
