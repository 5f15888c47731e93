#pragma once

#include <map>

#include "hil/replay/source.hpp"

namespace hil {

/// The first line of a truth file that the bench has estimated itself.
inline constexpr std::string_view kSmoothedTruthMark =
    "# An estimate by hil smooth, and not a measurement";

/// The files of a replay. Each is opened once, however many keys name it.
class ReplayFiles {
 public:
  /// Relative paths start at `folder`.
  ReplayFiles(const Node& root, const std::filesystem::path& folder);

  /// For one column of one file.
  ReplayFiles(const LogUser& user, const Node& column) { add_use(user, {column}); }

  /// Before the file is opened.
  void add_use(const LogUser& user, const std::vector<Node>& columns);

  ReplaySource& source_of(const LogUser& user);

  /// Once all columns have been selected.
  void open_tracks();

  std::vector<std::string> notes() const;

  /// The absolute path that each key, by its dotted name, stands for.
  const std::map<std::string, std::filesystem::path>& paths() const { return paths_; }

  /// Fails at the "file" that a PlantError's message starts with.
  [[noreturn]] void blame(std::string_view message) const;

 private:
  struct File {
    FileUse use;
    std::string identity;
    std::unique_ptr<ReplaySource> source{};
  };

  File& file_of(const LogUser& user);

  std::filesystem::path folder_;
  std::deque<File> files_;
  std::map<std::string, std::filesystem::path> paths_;
};

/// The plant's "truth_file", or else the plant.
LogUser user_of_truth(const Node& plant);

}  // namespace hil
