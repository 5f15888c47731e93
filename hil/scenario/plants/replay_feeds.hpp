#pragma once

#include "hil/replay/files.hpp"
#include "hil/replay/fix_columns.hpp"
#include "hil/scenario/plants/catalogue.hpp"

// The units and frames of selected columns, and where their values go in a replay's rows.
namespace hil {

/// The plant's "truth" or its "inputs": {"NAME": COLUMN, ...}, in which "orientation" has the four
/// columns of a quaternion, or roll, pitch and perhaps yaw.
class NamedSeries {
 public:
  /// `user` is the object that describes their file.
  NamedSeries(const std::optional<Node>& node, const LogUser& user, ReplayFiles& files);

  /// An orientation has those of a quaternion's parts.
  const std::vector<std::string>& names() const { return names_; }

  /// Takes "down", "latitude" and the like for the bench's own axes.
  void adopt_coordinates(const std::optional<sim::Geodetic>& origin);

  /// As the scenario writes them.
  Words keys() const;

  std::vector<ReplayTrack*> tracks() const;

  /// The columns of an orientation that the format knows to be an estimate. Else it is empty.
  std::string estimated_orientation() const;

  /// Whether it has an orientation of just roll and pitch.
  bool lacks_yaw() const;

  /// Once their logs are open. Gives what is then known of the values, by name.
  std::vector<sim::Channel> add_feeds(sim::Feed::Role role, std::size_t first_place,
                                      std::span<const sim::Channel> known);

 private:
  struct Member {
    std::string key;
    Node node;
    Selection selection;
    std::size_t first_name = 0;
    const Coordinate* coordinate = nullptr;  ///< Where it has been renamed.

    bool is_orientation() const { return key == sim::kOrientationName; }
    bool is_euler() const { return is_orientation() && selection.columns.size() < 4; }
  };

  std::optional<Node> given_unit(const Member& member) const;
  sim::Scale scale_of(const Member& member, sim::Channel& channel) const;
  sim::Scale scale_of(const Member& member, const Coordinate& coordinate) const;
  sim::Feed euler_feed(const Member& member, sim::Feed feed) const;

  LogUser user_;
  std::vector<Member> members_;
  std::vector<std::string> names_;
  std::optional<sim::Geodetic> origin_;
};

/// A replayed sensor.
class SensorSeries {
 public:
  SensorSeries(const LogUser& user, ReplayFiles& files);

  std::size_t size() const { return section_.model.size; }
  ReplayTrack& track() const { return *selection_.track; }
  const Node& node() const { return user_.own; }

  /// Those that follow its size(), where the log has a receiver's accuracy.
  std::size_t stated_axes() const { return fixes_ && fixes_->states_accuracy() ? 3 : 0; }

  /// Once its track has been timed.
  std::optional<double> rate_hz() const;

  bool has_fixes() const { return fixes_.has_value(); }

  /// Of a sensor that has latitude and longitude, once its log is open.
  std::optional<sim::Geodetic> first_fix() const;

  void add_feed(std::size_t first_place, const std::optional<sim::Geodetic>& origin);

  /// Once its track has been timed: sees to it that a fix which each row repeats is sent once.
  void find_repeated_fixes();

  /// Sets what it measures.
  void describe(SensorSection& sensor) const;

  /// Refuses readings that look like deg/s or g, where nothing tells their unit.
  void require_plausible(const sim::ReplaySurvey& found) const;

  /// Where a table's header gives a magnetic unit, which is not converted by itself. Else empty.
  std::string note_on_unit() const;
  std::string note_on_repeats() const;
  std::string note_on_gravity(const sim::ReplaySurvey& found) const;

  std::uint64_t count_readings(const sim::ReplaySurvey& found) const {
    return found.values[first_place_].count;
  }

 private:
  void read_type();
  std::vector<sim::Scale> read_scales();
  sim::Feed plain_feed();

  LogUser user_;
  Selection selection_;
  SensorSection section_;
  std::optional<FixColumns> fixes_;
  std::size_t first_place_ = 0;
  std::size_t feed_ = 0;  // Among its track's.
  std::size_t rows_per_fix_ = 1;
  bool assumes_si_ = false;
};

}  // namespace hil
