#include "hil/firmware/boards.hpp"

#include <boost/algorithm/string/classification.hpp>
#include <boost/algorithm/string/split.hpp>
#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "hil/json/json.hpp"
#include "hil/scenario/keys.hpp"
#include "hil/text/embedded.hpp"

namespace hil {
namespace {

std::vector<Board> read_boards() {
  const Json all = Json::parse(embedded_file("adapters/boards/boards.json"));
  std::vector<Board> boards;
  for (const auto& entry : all["boards"].items()) {
    // A board has whatever its chip has, unless it has its own.
    Json facts = all["chips"][entry.value()["chip"].get<std::string>()];
    facts.update(entry.value());
    const auto text = [&](const char* key) { return facts.value(key, ""); };
    Board board{.name = entry.key(),
                .title = text("title"),
                .chip = text("chip"),
                .compiler = text("tools") + "-gcc",
                .packages = text("packages"),
                .shared_sources = {},
                .core_hz = 1e6 * facts["core_mhz"].get<double>(),
                .uart = {},
                .wiring = text("wiring"),
                .before_load = text("before_load"),
                .load_command = text("load"),
                .port = text("port")};
    boost::split(board.shared_sources, text("shared_sources"), boost::is_space());
    if (facts["settings"].contains("UART")) board.uart = facts["settings"]["UART"].get<int>();
    boards.push_back(std::move(board));
  }
  return boards;
}

}  // namespace

const std::vector<Board>& known_boards() {
  static const std::vector<Board> kBoards = read_boards();
  return kBoards;
}

const Board* find_board(std::string_view name) {
  const auto found = std::ranges::find(known_boards(), name, &Board::name);
  return found == known_boards().end() ? nullptr : &*found;
}

Sources project_for(const Board& board) {
  Sources sources;
  add_embedded("examples/c/", sources);
  sources["scenario.json"] = embedded_file("examples/scenario.json");
  sources["scenario.schema.json"] = scenario_schema();
  sources["CMakeLists.txt"] = fmt::format(R"(cmake_minimum_required(VERSION 3.22)
project(firmware NONE)

# The top of that file lists the options, such as BAUD. The agent's sizes go in DEFINITIONS, as in
# HIL_MAX_READINGS=24. To run the scenario's own estimator, use SCENARIO in place of SOURCES.
include(hil/cmake/board_image.cmake)
hil_add_board_image(firmware BOARD {} SOURCES estimator.c)
)",
                                          board.name);
  const std::string port = fmt::format("adapters/boards/{}/", board.chip);
  for (const auto& [name, text] : embedded_files()) {
    for (const char* needed : {"cmake/", "adapters/agent/", "adapters/boards/boards.json",
                               "adapters/boards/bare_metal/", port.c_str()}) {
      if (name.starts_with(needed)) sources[fmt::format("hil/{}", name)] = text;
    }
  }
  return sources;
}

}  // namespace hil
