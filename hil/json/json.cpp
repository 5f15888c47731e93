#include "hil/json/json.hpp"

#include <charconv>
#include <set>

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <nlohmann/json.hpp>

#include "hil/error.hpp"
#include "hil/text/files.hpp"
#include "plant_sim/logs/text/encoding.hpp"

namespace hil {
namespace {

constexpr std::size_t kLargestFile = 16 << 20;
constexpr std::size_t kDeepestNesting = 32;
constexpr std::size_t kMostKeys = 4096;

/// Follows the parser, to refuse a repeated key, which the parser would let overwrite the first.
class StructureGuard {
 public:
  explicit StructureGuard(std::string source) : source_(std::move(source)) {}

  bool operator()(int /*depth*/, Json::parse_event_t event, const Json& parsed) {
    using Event = Json::parse_event_t;
    if (event == Event::object_start || event == Event::array_start) {
      if (levels_.size() == kDeepestNesting) fail("the nesting is more than 32 deep");
      levels_.emplace_back();
    } else if (event == Event::key) {
      Level& level = levels_.back();
      level.key = parsed.get<std::string>();
      if (!level.keys.insert(*level.key).second) fail("the key is given twice");
      if (level.keys.size() > kMostKeys) fail("the object has more than 4096 keys");
    } else {
      if (event != Event::value) levels_.pop_back();
      if (!levels_.empty()) ++levels_.back().index;
    }
    return true;
  }

 private:
  struct Level {
    std::optional<std::string> key;
    std::size_t index = 0;
    std::set<std::string> keys;
  };

  [[noreturn]] void fail(std::string_view cause) const {
    std::vector<std::string> path;
    for (const Level& level : levels_)
      path.push_back(level.key.value_or(std::to_string(level.index)));
    throw InputError(fmt::format("{}: {}: {}", source_, fmt::join(path, "."), cause));
  }

  std::string source_;
  std::vector<Level> levels_;
};

std::string one_line(const Json& value) {
  return value.dump(-1, ' ', false, Json::error_handler_t::replace);
}

void write_pretty(const Json& value, const std::string& indent, std::string& text) {
  if (value.is_primitive() || value.empty()) {
    text += one_line(value);
    return;
  }
  const bool is_flat =
      value.is_array() && std::all_of(value.begin(), value.end(), std::mem_fn(&Json::is_primitive));
  const std::string inner = indent + "  ";
  text += value.is_array() ? '[' : '{';
  for (auto item = value.begin(); item != value.end(); ++item) {
    if (item != value.begin()) text += is_flat ? ", " : ",";
    if (!is_flat) text += inner;
    if (value.is_object()) text += one_line(item.key()) + ": ";
    write_pretty(*item, inner, text);
  }
  if (!is_flat) text += indent;
  text += value.is_array() ? ']' : '}';
}

}  // namespace

Json parse_json(std::string_view text, const std::string& source) {
  try {
    return Json::parse(text, StructureGuard(source), true, true);
  } catch (const Json::exception& error) {
    // What comes before the place is the library's own code for the error.
    std::string_view message = error.what();
    const std::size_t place = message.find("line ");
    message.remove_prefix(place != std::string_view::npos ? place : message.find(' ') + 1);
    throw InputError(fmt::format("{}: {:.300}", source, message));
  }
}

Json read_json_file(const std::filesystem::path& file) {
  const std::string text = read_file(file, kLargestFile);
  const std::string encoding = sim::wide_encoding_of(text).value_or("UTF-8");
  std::string_view rest = text;
  std::string unicode;
  if (!sim::Decoder(encoding).decode(rest, unicode) || !rest.empty()) {
    // A comment may be in any encoding.
    if (encoding == "UTF-8" && Json::accept(text, true)) return parse_json(text, file.string());
    throw InputError(fmt::format("{}: line {}: this is not {}. Save the file as UTF-8",
                                 file.string(), std::ranges::count(unicode, '\n') + 1, encoding));
  }
  return parse_json(unicode, file.string());
}

std::string pretty(const Json& value) {
  std::string text;
  write_pretty(value, "\n", text);
  return text + '\n';
}

Json& member_at(Json& root, std::string_view name) {
  const std::size_t dot = name.find('.');
  Json& member = root[std::string(name.substr(0, dot))];
  return dot == std::string_view::npos ? member : member_at(member, name.substr(dot + 1));
}

Json& place_at(Json& root, std::string_view path, const std::string& source) {
  Json* place = &root;
  for (std::size_t start = 0, depth = 0; start <= path.size(); ++depth) {
    const std::string_view parent = path.substr(0, std::max<std::size_t>(start, 1) - 1);
    const std::string_view key = path.substr(start, path.find('.', start) - start);
    start += key.size() + 1;
    const auto fail = [&](std::string_view cause) {
      throw InputError(fmt::format("{}: {}", source, cause));
    };
    if (key.empty() || depth == kDeepestNesting) fail("this is not a path such as faults.0.std");

    std::size_t index = 0;
    const auto [end, error] = std::from_chars(key.begin(), key.end(), index);
    const bool is_index = error == std::errc() && end == key.end();
    if (place->is_array() || (place->is_null() && key == "0")) {
      if (!is_index || index > place->size()) {
        fail(fmt::format("{} is a list of {}, indexed by number from 0", parent, place->size()));
      }
      place = &(*place)[index];
    } else if (place->is_object() || place->is_null()) {
      place = &(*place)[std::string(key)];
    } else {
      fail(fmt::format("{} is a plain value, with nothing inside it", parent));
    }
  }
  return *place;
}

}  // namespace hil
