#include "hil/report/page.hpp"

#include <boost/algorithm/string/replace.hpp>
#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "estimator/codegen/c_text.hpp"
#include "hil/text/embedded.hpp"

namespace hil {
namespace {

std::string web_file(std::string_view name) {
  return std::string(embedded_file(fmt::format("hil/report/web/{}", name)));
}

/// Without its last line, which would have a browser's debugger fetch a source map.
std::string plotting_library() {
  const std::string_view script = embedded_file("dygraph.js");
  return std::string(script.substr(0, script.rfind("//# sourceMappingURL")));
}

bool needs_no_escape(std::string_view text) {
  unsigned special = 0;  // With no early exit, the loop is vectorised.
  for (const char letter : text)
    special |= unsigned{static_cast<signed char>(letter) < ' '} | unsigned{letter == '"'} |
               unsigned{letter == '\\'};
  return special == 0;
}

/// The plots are megabytes of plain ASCII, which the library would decode letter by letter.
void append_compact(const Json& value, std::string& out) {
  if (value.is_string() && needs_no_escape(value.get_ref<const std::string&>())) {
    out.append(1, '"').append(value.get_ref<const std::string&>()).append(1, '"');
  } else if (value.is_structured() && !value.empty()) {
    out += value.is_object() ? '{' : '[';
    for (auto item = value.begin(); item != value.end(); ++item) {
      if (value.is_object()) out.append(compact(item.key())).append(1, ':');
      append_compact(*item, out);
      out += ',';
    }
    out.back() = value.is_object() ? '}' : ']';
  } else {
    out += value.dump(-1, ' ', false, Json::error_handler_t::replace);
  }
}

}  // namespace

std::string compact(const Json& value) {
  std::string text;
  append_compact(value, text);
  return text;
}

std::string make_page(std::string_view kind, const Json& data) {
  std::string script;
  const auto add = [&](std::initializer_list<std::string_view> parts) {
    for (const std::string_view part : parts) script += web_file(fmt::format("{}.js", part));
  };
  add({"elements", "drawing", "plot"});
  if (kind == "run" || kind == "live") add({"timeline", "run_plots", "track"});
  if (kind == "run") add({"histogram", "units", "evidence", "baseline", "fault_table"});
  if (kind == "live") add({"fault_form"});
  add({kind});
  return codegen::fill(web_file("page.html"),
                       {{"connect", kind == "live" ? "'self'" : "'none'"},
                        {"style", web_file("page.css")},
                        {"data", boost::replace_all_copy(compact(data), "<", "\\u003c")},
                        {"library", plotting_library()},
                        {"script", script}});
}

}  // namespace hil
