#include "plant_sim/logs/formats/nmea/nmea.hpp"

#include <cmath>
#include <map>
#include <utility>

#include "plant_sim/logs/formats/common/catalogue.hpp"
#include "plant_sim/logs/formats/common/text.hpp"
#include "plant_sim/logs/formats/nmea/reports.hpp"
#include "plant_sim/logs/formats/nmea/sentence_reader.hpp"

namespace hil::sim::formats::nmea {
namespace {

constexpr long double kDay = 86'400;  // In seconds.

/// The index of a type in the log's topics, by its name.
using Topics = std::map<std::string_view, std::size_t>;

const SentenceType* find_type(std::string_view name) {
  for (const SentenceType& type : sentence_types()) {
    if (type.topic.name == name) return &type;
  }
  return nullptr;
}

/// Seconds from the midnight before the log's first time.
class Clock {
 public:
  /// A sentence may come a little late, so a time of day is put in the day that is nearest.
  void advance(long double time_of_day_s) {
    if (last_s_) day_ += static_cast<int>(std::lround((*last_s_ - time_of_day_s) / kDay));
    last_s_ = time_of_day_s;
  }

  /// Gives whether the date agrees. It does not after a gap of half a day, and then it is right.
  bool set_date(int day) {
    if (!first_day_) first_day_ = day - day_;
    return std::exchange(day_, day - *first_day_) == day - *first_day_;
  }

  long double now() const { return day_ * kDay + last_s_.value_or(0); }

 private:
  std::optional<long double> last_s_;
  std::optional<int> first_day_;
  int day_ = 0;
};

class Source final : public MessageSource {
 public:
  Source(const std::filesystem::path& file, Topics topics, Sentence::End valid_end,
         FlawCounter& flaws)
      : topics_(std::move(topics)), valid_end_(valid_end), reader_(file), flaws_(flaws) {}

  // Every sentence is parsed, so that the clock does not depend on what is selected.
  std::optional<std::size_t> next() override {
    while (const std::optional<Sentence> sentence = reader_.next()) {
      const auto topic = topics_.find(sentence->type);
      if (topic == topics_.end()) continue;
      const std::string flaw = accept(*sentence, *find_type(sentence->type));
      if (flaw.empty()) return topic->second;
      flaws_.count(flaw, place());
    }
    return std::nullopt;
  }

  std::optional<long double> decode(std::span<const std::size_t> columns,
                                    std::span<double> values) override {
    std::ranges::transform(columns, values.begin(),
                           [&](std::size_t column) { return report_.values.at(column); });
    return clock_.now();
  }

  std::string place() const override { return reader_.place(); }
  double share_read() const override { return reader_.share_read(); }

 private:
  /// Gives why the sentence is skipped, or nothing.
  std::string accept(const Sentence& sentence, const SentenceType& type) try {
    if (sentence.end == Sentence::End::kWrongChecksum) return "a wrong checksum";
    if (sentence.end != Sentence::End::kRightChecksum && sentence.end != valid_end_)
      return std::string(reader_.is_at_last_line() ? kCutEnd : "a sentence with no checksum");
    report_ = type.parse(sentence.fields);
    if (!(type.has_time ? start_epoch() : join_epoch())) return "a sentence with no time";
    return repeats_a_fix(sentence, type) ? "another talker's copy of a fix" : "";
  } catch (const FormatError& error) {
    return error.what();
  }

  /// The first talker that has a fix in an epoch gives it. One talker's own repeats are new fixes
  /// on a coarse clock.
  bool repeats_a_fix(const Sentence& sentence, const SentenceType& type) {
    auto& [time_s, talker] = last_fixes_[&type];
    if (time_s == clock_.now() && !talker.empty() && talker != sentence.talker) return true;
    if (!std::isnan(report_.values.front()))
      std::tie(time_s, talker) = std::tuple(clock_.now(), sentence.talker);
    return false;
  }

  bool start_epoch() {
    has_epoch_ = report_.time_of_day_s.has_value();
    if (!has_epoch_) return false;
    clock_.advance(*report_.time_of_day_s);
    if (report_.day && !clock_.set_date(*report_.day))
      flaws_.count("a date that does not follow from the times before it", place(), 0);
    return true;
  }

  /// A second VTG belongs to a later epoch, whose time was lost.
  bool join_epoch() { return std::exchange(has_epoch_, false); }

  Topics topics_;
  Sentence::End valid_end_;
  SentenceReader reader_;
  FlawCounter& flaws_;
  Clock clock_;
  bool has_epoch_ = false;
  Report report_;
  std::map<const SentenceType*, std::pair<long double, std::string>> last_fixes_;
};

std::optional<Sentence> find_sentence(std::string_view line) {
  for (; !line.empty(); line.remove_prefix(1)) {
    if (const std::optional<Sentence> sentence = parse_sentence(line)) return sentence;
  }
  return std::nullopt;
}

/// Text with a number, which is no comment, no maker's own sentence and none of AIS.
bool may_be_a_row(std::string_view line) {
  const auto is_text = [](char letter) { return is_printable(letter) || letter == '\t'; };
  return !line.starts_with('#') && !line.starts_with('!') &&
         line.find("$P") == std::string_view::npos &&
         line.find_first_of("0123456789") != std::string_view::npos &&
         std::ranges::all_of(line, is_text);
}

/// How the log's sentences end: a few receivers send no checksums. Nothing where it is rather a
/// table, which may have a sentence here and there.
std::optional<Sentence::End> find_valid_end(std::string_view head) {
  int with_checksum = 0;
  int without_checksum = 0;
  int rows = 0;
  while (!head.empty()) {
    const std::string_view start = head;
    const std::string_view line = take_until(head, '\n');
    const std::optional<Sentence> sentence = find_sentence(start.substr(0, line.size() + 1));
    if (!sentence && may_be_a_row(trimmed(line))) ++rows;
    if (sentence && sentence->end == Sentence::End::kRightChecksum) ++with_checksum;
    if (sentence && sentence->end == Sentence::End::kEndOfLine && line.starts_with('$'))
      ++without_checksum;
  }
  if (with_checksum + without_checksum < std::max(rows, 1)) return std::nullopt;
  return with_checksum > 0 ? Sentence::End::kRightChecksum : Sentence::End::kEndOfLine;
}

}  // namespace

std::unique_ptr<Log> open(const std::filesystem::path& file, std::string_view head) {
  const std::optional<Sentence::End> valid_end = find_valid_end(head);
  if (!valid_end) return nullptr;

  Topics topics;
  SentenceReader reader(file);
  while (topics.size() < sentence_types().size()) {
    const std::optional<Sentence> sentence = reader.next();
    if (!sentence) break;
    if (const SentenceType* type = find_type(sentence->type)) topics.try_emplace(type->topic.name);
  }
  if (topics.empty()) return nullptr;  // The tagged rows of a table may look like sentences.

  Catalogue catalogue;
  for (auto& [name, topic] : topics) topic = catalogue.add(find_type(name)->topic);
  return make_log(file, "NMEA 0183", std::move(catalogue),
                  [=](std::span<const LogSelection>, FlawCounter& flaws) {
                    return std::make_unique<Source>(file, topics, *valid_end, flaws);
                  });
}

}  // namespace hil::sim::formats::nmea
