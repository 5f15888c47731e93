#include "hil/scoring/crash_json.hpp"

#include <nlohmann/json.hpp>

namespace hil {

Json json_of(const links::Crash& crash) {
  const links::StackFrame place =
      crash.backtrace.empty() ? links::StackFrame() : crash.backtrace.front();
  Json json{{"kind", crash.kind}, {"message", crash.message}, {"function", place.function},
            {"file", place.file}, {"line", place.line},       {"backtrace", Json::array()}};
  for (const auto& [function, file, line, address, is_inlined] : crash.backtrace) {
    json["backtrace"].push_back({{"function", function},
                                 {"file", file},
                                 {"line", line},
                                 {"address", address},
                                 {"inlined", is_inlined}});
  }
  if (crash.sample) json.update({{"sample", *crash.sample}, {"time_s", crash.time_s}});
  json["faults"] = crash.faults;
  json["console"] = crash.console;
  return json;
}

links::Crash read_crash(const Node& node) {
  links::Crash crash{node.at("kind").text(), node.at("message").text()};
  for (const Node& frame : node.elements_at("backtrace")) {
    crash.backtrace.push_back({frame.at("function").text(), frame.at("file").text(),
                               static_cast<unsigned>(frame.at("line").whole()),
                               static_cast<std::uint32_t>(frame.at("address").whole()),
                               frame.at("inlined").boolean()});
  }
  if (const auto sample = node.find("sample")) crash.sample = sample->whole();
  crash.time_s = node.number_or("time_s", 0);
  for (const Node& name : node.elements_at("faults")) crash.faults.push_back(name.text());
  for (const Node& line : node.elements_at("console")) crash.console.push_back(line.text());
  return crash;
}

}  // namespace hil
