#include "hil/cli/help_pages.hpp"

#include <boost/algorithm/string/replace.hpp>
#include <fmt/format.h>
#include <fmt/ranges.h>

namespace hil::cli {
namespace {

std::vector<const CLI::App*> commands_of(const CLI::App& app) {
  return app.get_subcommands({});
}

std::string roff(std::string text) {
  for (const auto& [plain, escaped] : {std::pair("\\", "\\e"), {"-", "\\-"}, {"\n", " "}})
    boost::replace_all(text, plain, escaped);
  return text;
}

std::string value_of(const CLI::Option& option) {
  if (option.get_expected_max() == 0) return {};
  return option.get_option_text().empty() ? option.get_type_name() : option.get_option_text();
}

std::string man_section(const CLI::App& command) {
  std::string usage = fmt::format("hil {}", command.get_name());
  std::string items;
  for (const CLI::Option* option : command.get_options()) {
    if (option == command.get_help_ptr()) continue;
    if (option->get_positional())
      usage +=
          fmt::format(fmt::runtime(option->get_required() ? " {}" : " [{}]"), option->get_name());
    items += fmt::format(".TP\n\\fB{}\\fR {}\n{}.\n",
                         roff(option->get_name(false, !option->get_positional())),
                         roff(value_of(*option)), roff(option->get_description()));
  }
  return fmt::format(".SS {}\n{}.\n{}", roff(usage), roff(command.get_description()), items);
}

}  // namespace

std::string man_page(const CLI::App& app) {
  std::string sections;
  for (const CLI::App* command : commands_of(app)) sections += man_section(*command);
  return fmt::format(R"(.TH HIL 1 "" "hil {}"
.nh
.ad l
.SH NAME
hil \- {}
.SH SYNOPSIS
\fBhil\fR COMMAND [ARGUMENT]... [OPTION]...
.SH COMMANDS
{}.SH EXIT STATUS
{}
.SH FILES
Under the prefix that hil is installed in, share/doc/hil has the manual. share/hil has the scenarios,
their schema, the agent's sources and the boards' images.
)",
                     HIL_VERSION, roff(app.get_description()), sections, roff(app.get_footer()));
}

std::string bash_completion(const CLI::App& app) {
  std::vector<std::string> names;
  std::string cases;
  for (const CLI::App* command : commands_of(app)) {
    names.push_back(command->get_name());
    std::vector<std::string> options;
    for (const CLI::Option* option : command->get_options()) {
      if (option->get_lnames().empty()) continue;
      const std::string name = fmt::format("--{}", option->get_lnames().front());
      options.push_back(name);
      std::string value = value_of(*option);
      if (value.find('|') == std::string::npos || value.find('=') != std::string::npos) continue;
      std::ranges::replace(value, '|', ' ');
      cases += fmt::format("    {}/{}/*) words='{}' ;;\n", names.back(), name, value);
    }
    cases += fmt::format("    {}/*/-*) words='{}' ;;\n", names.back(), fmt::join(options, " "));
  }
  return fmt::format(R"bash(# Completion of hil's commands, options and choices. All else is a file.
_hil() {{
  local words=''
  case ${{COMP_WORDS[1]}}/$3/$2 in
{}  esac
  ((COMP_CWORD > 1)) || words='{}'
  mapfile -t COMPREPLY < <(compgen -W "$words" -- "$2")
}}
complete -o default -F _hil hil
)bash",
                     cases, fmt::join(names, " "));
}

}  // namespace hil::cli
