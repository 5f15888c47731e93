#pragma once

#include <deque>

#include "hil/json/keys.hpp"
#include "plant_sim/logs/survey.hpp"
#include "plant_sim/logs/text/table.hpp"

// From the columns that a scenario names to the tracks of its logs.
namespace hil {

/// Of a whole file. They stand beside its "file".
Keys log_file_keys();

/// Of some of its rows. A sensor that has no file of its own takes them from the plant.
Keys log_row_keys();
Shape column_shape();

/// The object that asks for some columns: the plant, its "truth_file" or a sensor.
struct LogUser {
  Node own;
  Node plant;
  bool is_sensor = false;

  /// The one that has "file".
  const Node& file_owner() const { return own.find("file") ? own : plant; }

  /// Its own, or else that beside the file.
  std::optional<Node> find(std::string_view key) const;

  /// For "time_unit", "wraps_at" and "offset_s", which go with the "time" that they stand beside.
  std::optional<Node> find_with_time(std::string_view key) const;
};

struct ReplayTrack {
  sim::Track track;
  LogUser user;      ///< The first that asked for it.
  std::string name;  ///< Its topic or tag, if it has one.

  /// The column of its time, where it has one, and that column's header.
  std::optional<sim::ColumnNumber> time{};
  sim::CsvColumn time_header{};
  bool knows_time_unit = false;
  bool counts_rows = false;
  bool is_tagged = false;
  std::optional<double> stated_rate_hz{};  ///< Above a table's data.

  /// Which of its feeds are those of an IMU.
  std::optional<std::size_t> gyro_feed{};
  std::optional<std::size_t> accel_feed{};
  std::size_t sensors = 0;

  double fastest_sensor_hz = 0;  ///< The most that a sensor wants of it. Zero with no sensor.
  sim::TrackTiming timing{};
};

struct SelectedColumn {
  std::size_t place = 0;  ///< Among those that the track selects.
  sim::CsvColumn header;
};

struct Selection {
  ReplayTrack* track = nullptr;
  std::vector<SelectedColumn> columns{};
  sim::Frames frames{};         ///< The format's own.
  bool declares_units = false;  ///< Whether they are the format's, and not just a header's words.
  bool is_estimate = false;     ///< Whether the format knows its orientation to be one.
};

/// One replayed file. Its failures are InputErrors that name the key.
class ReplaySource {
 public:
  virtual ~ReplaySource() = default;

  /// Columns that are in the same rows and on the same clock share a track.
  virtual Selection select(const Node& columns, const LogUser& user) = 0;

  /// Gives each track its log, once all columns have been selected.
  virtual void open_tracks() {}

  /// Sentences on how the file is read.
  virtual std::vector<std::string> notes() const { return {}; }

 protected:
  /// Finds or adds one. `identity` tells its rows and its time within the file.
  std::pair<ReplayTrack&, bool> track_for(std::string identity, const std::filesystem::path& file,
                                          const LogUser& user);

  std::deque<ReplayTrack>& tracks() { return tracks_; }

 private:
  std::deque<ReplayTrack> tracks_;
  std::vector<std::string> identities_;
};

/// All that a scenario asks of one file, which tells how a table is to be read.
struct FileUse {
  Node owner;  ///< It has log_file_keys().
  std::filesystem::path path;
  std::vector<LogUser> users{};
  std::vector<Node> columns{};  ///< Each is a single one.
};

std::unique_ptr<ReplaySource> open_table_source(const FileUse& use);
std::unique_ptr<ReplaySource> open_topic_source(const FileUse& use, std::shared_ptr<sim::Log> log);

/// Finds the format from the file's content.
std::unique_ptr<ReplaySource> open_source(const FileUse& use);

}  // namespace hil
