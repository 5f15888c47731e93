#include "plant_sim/logs/formats/rtklib/solution.hpp"

#include <cmath>

#include <fmt/format.h>

#include "plant_sim/logs/formats/common/catalogue.hpp"
#include "plant_sim/logs/formats/common/input_file.hpp"
#include "plant_sim/logs/formats/common/meanings.hpp"
#include "plant_sim/logs/formats/common/text.hpp"
#include "plant_sim/logs/text/cells.hpp"

// This follows outsolheads() and outsols() in RTKLIB's solution.c.
namespace hil::sim::formats::rtklib {
namespace {

using Words = std::vector<std::string_view>;

constexpr std::string_view kDegreesMinutesSeconds = "d'\"";

constexpr auto kSolutionMeanings = std::to_array<Meaning>({
    {"pos", "position", "", LogRole::kUnknown, "latitude longitude height"},
    {"pos", "position", "", LogRole::kUnknown, "e-baseline n-baseline u-baseline"},
    {"pos", "fix", "", LogRole::kUnknown, "latitude longitude height ve vn vu"},
    {"pos", "fix", "", LogRole::kUnknown, "e-baseline n-baseline u-baseline ve vn vu"},
});

Words words_in(std::string_view line) {
  constexpr std::string_view kSeparators = " \t\r,;";
  Words words;
  while (!line.empty()) {
    const std::string_view word = line.substr(0, line.find_first_of(kSeparators));
    if (!word.empty()) words.push_back(word);
    line.remove_prefix(std::min(word.size() + 1, line.size()));
  }
  return words;
}

/// From a comment such as "%  GPST  latitude(deg) longitude(deg) ...". Empty for any other line.
std::vector<LogColumn> columns_in(std::string_view line) {
  const Words words = words_in(line.substr(std::min(line.find('%'), line.size() - 1) + 1));
  constexpr std::size_t kTimeAndPosition = 4;
  if (line.find('%') > 3 || words.size() <= kTimeAndPosition || words[kTimeAndPosition] != "Q" ||
      (words[0] != "GPST" && words[0] != "UTC" && words[0] != "JST"))
    return {};
  std::vector<LogColumn> columns;
  for (std::string_view word : std::span(words).subspan(1)) {
    const std::string_view name = take_until(word, '(');
    columns.push_back({std::string(name), std::string(take_until(word, ')'))});
  }
  return columns;
}

/// In seconds since 1970, from a date and a time of day, or from a GPS week and its seconds.
std::optional<long double> time_of(std::string_view first, std::string_view second) {
  constexpr long double kGpsEpochS = 315'964'800;
  constexpr long double kWeekS = 604'800;
  if (const std::optional<std::uint16_t> week = to_number<std::uint16_t>(first)) {
    const std::optional<double> seconds = to_number<double>(second);
    if (!seconds || !std::isfinite(*seconds)) return std::nullopt;
    return kGpsEpochS + *week * kWeekS + *seconds;
  }
  std::string date = fmt::format("{} {}", first, second);
  std::ranges::replace(date, '/', '-');
  return parse_iso_time(date);
}

class SolutionSource final : public MessageSource {
 public:
  SolutionSource(const std::filesystem::path& file, std::vector<LogColumn> columns,
                 FlawCounter& flaws)
      : file_(file), columns_(std::move(columns)), flaws_(flaws) {}

  std::optional<std::size_t> next() override {
    constexpr std::size_t kLongestLine = 4096;
    while (file_.remaining() > 0) {
      std::string_view ahead = file_.peek(kLongestLine);
      const std::string_view line = take_until(ahead, '\n');
      const bool is_last = line.size() == file_.remaining();
      file_.skip(line.size() + 1);
      ++line_;
      if (trimmed(line).empty() || line.find('%') != std::string_view::npos) continue;
      if (read(words_in(line))) return 0;
      flaws_.count(is_last ? kCutEnd : "a line that does not fit the header", place());
    }
    return std::nullopt;
  }

  std::optional<long double> decode(std::span<const std::size_t> columns,
                                    std::span<double> values) override {
    std::ranges::transform(columns, values.begin(), [&](std::size_t i) { return row_[i]; });
    return time_s_;
  }

  std::string place() const override { return fmt::format("line {}", line_); }
  double share_read() const override { return file_.share_read(); }

 private:
  bool read(const Words& words) {
    time_s_ = words.size() > 2 ? time_of(words[0], words[1]) : std::nullopt;
    std::size_t next = 2;
    const auto take = [&] {
      return next++ < words.size() ? to_number<double>(words[next - 1]).value_or(NAN) : NAN;
    };
    row_.clear();
    for (const LogColumn& column : columns_) {
      row_.push_back(take());
      if (column.unit != kDegreesMinutesSeconds) continue;
      // The sign is that of the degrees, which may be -0.
      const double minutes = take();
      row_.back() += std::copysign(minutes / 60 + take() / 3600, row_.back());
    }
    return time_s_ && next == words.size();
  }

  InputFile file_;
  std::vector<LogColumn> columns_;
  FlawCounter& flaws_;
  std::uint64_t line_ = 0;
  std::optional<long double> time_s_;
  std::vector<double> row_;
};

}  // namespace

std::unique_ptr<Log> open(const std::filesystem::path& file, std::string_view head) {
  std::vector<LogColumn> columns;
  while (columns.empty() && !head.empty()) columns = columns_in(take_until(head, '\n'));
  if (columns.empty()) return nullptr;

  LogTopic topic{"pos", columns};
  for (LogColumn& column : topic.columns) {
    if (column.unit == kDegreesMinutesSeconds) column.unit = "deg";
  }
  apply_meanings(kSolutionMeanings, topic.name, topic);
  topic.validity = {3, 1, {0, 1, 2}};  // A Q of 0 is no solution.
  Catalogue catalogue;
  catalogue.add(topic);
  return make_log(file, "RTKLIB solution", std::move(catalogue),
                  [=](std::span<const LogSelection>, FlawCounter& flaws) {
                    return std::make_unique<SolutionSource>(file, columns, flaws);
                  });
}

}  // namespace hil::sim::formats::rtklib
