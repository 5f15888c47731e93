#include "tests/plant_sim/logs/whole_log.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>
#include <sstream>

#include <fmt/format.h>

#include "plant_sim/error.hpp"
#include "plant_sim/logs/formats/formats.hpp"
#include "tests/support/errors.hpp"
#include "tests/support/process.hpp"

namespace hil::test {
namespace {

template <typename Range>
const auto& named(const Range& range, std::string_view name) {
  for (const auto& element : range) {
    if (element.name == name) return element;
  }
  throw std::out_of_range(fmt::format("nothing is called {}", name));
}

template <typename Range>
std::vector<std::string> names_in(const Range& range) {
  std::vector<std::string> names;
  names.reserve(range.size());
  for (const auto& element : range) names.push_back(element.name);
  return names;
}

}  // namespace

WholeLog::WholeLog(const std::filesystem::path& file) : log_(sim::open_log_with_topics(file)) {
  if (!log_) throw sim::PlantError("no format claims it");
  std::vector<sim::LogSelection> selections;
  for (const sim::LogTopic& one : log_->topics()) {
    selections.push_back({selections.size(), std::vector<std::size_t>(one.columns.size())});
    std::iota(selections.back().columns.begin(), selections.back().columns.end(), 0);
    rows_[one.name];
  }
  const auto stream = log_->read(selections);
  while (const sim::LogEntry* entry = stream->next()) {
    rows_[log_->topics()[entry->selection].name]
        .emplace_back(entry->values.begin(), entry->values.end())
        .push_back(static_cast<double>(entry->time_s));
  }
  EXPECT_EQ(stream->share_read(), 1);
  EXPECT_EQ(stream->next(), nullptr);
  for (const auto& [what, place, count, skipped] : stream->flaws())
    flaws_.push_back(fmt::format("{}: {} from {}, {} skipped", what, count, place, skipped));
}

std::vector<std::string> WholeLog::topic_names() const {
  return names_in(log_->topics());
}

const sim::LogTopic& WholeLog::topic(std::string_view name) const {
  return named(log_->topics(), name);
}

std::vector<std::string> WholeLog::column_names(std::string_view topic) const {
  return names_in(this->topic(topic).columns);
}

std::string WholeLog::unit(std::string_view topic, std::string_view column) const {
  return named(this->topic(topic).columns, column).unit;
}

std::string WholeLog::field(std::string_view topic, std::string_view name) const {
  constexpr std::array kRoles{"field", "gyroscope", "accelerometer", "magnetometer", "orientation"};
  const sim::LogField& found = named(this->topic(topic).fields, name);
  std::string text = fmt::format("{} of", kRoles.at(static_cast<std::size_t>(found.role)));
  for (const std::size_t column : found.columns)
    text.append(" ").append(this->topic(topic).columns.at(column).name);
  return text;
}

std::vector<double> WholeLog::times(const std::string& topic) const {
  return values(topic, "time");
}

std::vector<double> WholeLog::values(const std::string& topic, std::string_view column) const {
  const std::size_t index = column_index(topic, column);
  std::vector<double> found;
  for (const std::vector<double>& row : rows_.at(topic)) found.push_back(row.at(index));
  return found;
}

std::size_t WholeLog::expect_as_listed(const std::string& listing, double tolerance) const {
  std::size_t count = 0;
  std::istringstream lines(listing);
  for (std::string topic, column, rest; lines >> topic >> column && std::getline(lines, rest);) {
    std::istringstream words(rest);
    std::vector<double> listed;
    for (std::string word; words >> word;) listed.push_back(std::strtod(word.c_str(), nullptr));
    const double relative = column == "time" ? std::max(tolerance, 4e-16) : tolerance;
    const auto agree = [&](double ours, double theirs) {
      return ours == theirs || std::abs(ours - theirs) <= relative * std::abs(theirs) ||
             (std::isnan(ours) && std::isnan(theirs));
    };
    EXPECT_TRUE(std::ranges::equal(values(topic, column), listed, agree))
        << topic << '.' << column << " is " << testing::PrintToString(values(topic, column))
        << " and not " << testing::PrintToString(listed);
    count += listed.size();
  }
  return count;
}

std::size_t WholeLog::column_index(std::string_view topic, std::string_view column) const {
  const std::vector<sim::LogColumn>& columns = this->topic(topic).columns;
  if (column == "time") return columns.size();
  return static_cast<std::size_t>(&named(columns, column) - columns.data());
}

std::string LogTest::refusal_of(std::string_view bytes) const {
  return message_of<sim::PlantError>([&] { read(bytes); });
}

std::string LogTest::run_peer(const std::string& interpreter, std::string_view script,
                              const std::vector<std::string>& arguments) const {
  std::string command =
      fmt::format("'{}' '{}'", interpreter, (in_source("tests/plant_sim/logs") / script).string());
  for (const std::string& argument : arguments) command += fmt::format(" '{}'", argument);
  const Finished peer = run_shell(folder.path(), command);
  EXPECT_EQ(peer.status, 0) << peer.err;
  return peer.out;
}

}  // namespace hil::test
