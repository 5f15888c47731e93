#pragma once

#include <functional>
#include <set>

#include "plant_sim/logs/formats/common/bytes.hpp"
#include "plant_sim/logs/formats/common/message_source.hpp"

namespace hil::sim::formats {

/// The topics that a format's opener has found.
class Catalogue {
 public:
  /// Gives its index. A name that is taken gets "#2", and so on. Throws FormatError over a limit.
  std::size_t add(LogTopic topic);

  /// It has no columns, and a stream that selects it reports the cause as a flaw.
  std::size_t add_undecodable(std::string name, std::string_view cause);

  std::span<const LogTopic> topics() const { return topics_; }

  /// Empty for a topic that can be decoded.
  const std::string& flaw_of(std::size_t topic) const { return flaws_[topic]; }

 private:
  std::vector<LogTopic> topics_;
  std::vector<std::string> flaws_;
  std::set<std::string> names_;
  std::size_t column_count_ = 0;
};

/// Starts a pass. The source must share or copy all that it uses, except the counter.
using SourceFactory =
    std::function<std::unique_ptr<MessageSource>(std::span<const LogSelection>, FlawCounter&)>;

std::unique_ptr<Log> make_log(const std::filesystem::path& file, std::string_view format,
                              Catalogue catalogue, SourceFactory make_source);

/// Does the work. A FormatError from it gets the place that the reader has come to.
template <typename Reader, typename Work>
auto at_place_of(const Reader& reader, const Work& work) {
  try {
    return work();
  } catch (const FormatError& error) {
    throw FormatError(reader.place() + ": " + error.what());
  }
}

/// Throws a PlantError that names the file.
[[noreturn]] void refuse(const std::filesystem::path& file, const FormatError& error);

}  // namespace hil::sim::formats
