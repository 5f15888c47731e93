#include "plant_sim/fmi/description.hpp"

#include <algorithm>
#include <array>
#include <charconv>
#include <optional>
#include <pugixml.hpp>
#include <sstream>

#include <fmt/format.h>

#include "plant_sim/fmi/error.hpp"

namespace hil::sim::fmi {
namespace {

constexpr std::array<std::string_view, 11> kTypeNames{"Float32", "Float64", "Int8",   "UInt8",
                                                      "Int16",   "UInt16",  "Int32",  "UInt32",
                                                      "Int64",   "UInt64",  "Boolean"};

constexpr std::size_t kMostElements = 1'000'000;
constexpr std::size_t kLongestName = 1000;
constexpr std::size_t kMostDimensions = 16;

[[noreturn]] void refuse_variable(pugi::xml_node variable, std::string_view cause) {
  throw FileError(fmt::format(R"(modelDescription.xml: the variable "{:.200}" {})",
                              variable.attribute("name").value(), cause));
}

std::uint32_t whole_number(pugi::xml_attribute attribute, pugi::xml_node variable,
                           std::string_view meaning) {
  const std::string_view text = attribute.value();
  std::uint32_t number = 0;
  const auto [end, error] = std::from_chars(text.data(), text.data() + text.size(), number);
  if (error != std::errc() || end != text.data() + text.size())
    refuse_variable(variable, fmt::format("has no valid {}", meaning));
  return number;
}

std::optional<Type> type_named(std::string_view name, Version version) {
  if (name == "Real") return Type::kFloat64;
  if (name == "Integer") return Type::kInt32;
  if (name == "Enumeration") return version == Version::kFmi2 ? Type::kInt32 : Type::kInt64;
  const auto* found = std::ranges::find(kTypeNames, name);
  if (found == kTypeNames.end() || (version == Version::kFmi2 && name != "Boolean")) return {};
  return static_cast<Type>(found - kTypeNames.begin());
}

Access access_of(pugi::xml_node variable) {
  const std::string_view causality = variable.attribute("causality").value();
  const std::string_view variability = variable.attribute("variability").value();
  const std::string_view initial = variable.attribute("initial").value();
  if (causality == "input") return Access::kInput;
  if (variability == "constant" || causality == "structuralParameter") return Access::kNever;
  if (causality == "parameter")
    return variability == "tunable" ? Access::kTunable : Access::kAtStart;
  return initial == "exact" || initial == "approx" ? Access::kAtStart : Access::kNever;
}

/// One value serves for all the elements of an array.
std::vector<double> start_values(pugi::xml_attribute start, std::size_t count) {
  std::vector<double> values;
  std::istringstream words(start.value());
  for (std::string word; values.size() < count && words >> word;)
    values.push_back(word == "true" ? 1 : std::strtod(word.c_str(), nullptr));
  values.resize(count, values.size() == 1 ? values.front() : 0);
  return values;
}

/// "[i,j]" for the element at this place in an array, row by row. It is empty for a scalar.
std::string subscript(std::size_t place, const std::vector<std::size_t>& sizes) {
  std::string text;
  for (auto size = sizes.rbegin(); size != sizes.rend(); place /= *size++)
    text = fmt::format("{}{}{}", place % *size + 1, text.empty() ? "" : ",", text);
  return text.empty() ? text : '[' + text + ']';
}

class VariableReader {
 public:
  VariableReader(pugi::xml_node list, Description& description) : description_(description) {
    for (const pugi::xml_node node : list.children("UInt64"))
      sizes_[node.attribute("valueReference").value()] = node.attribute("start");
  }

  void read(pugi::xml_node node) {
    // FMI 2 has <ScalarVariable><Real start=…/></ScalarVariable>, and FMI 3 <Float64 start=…/>.
    const pugi::xml_node typed = description_.version == Version::kFmi2 ? node.first_child() : node;
    const std::optional<Type> type = type_named(typed.name(), description_.version);
    if (!type) return;
    std::vector<std::size_t> sizes;
    std::size_t count = 1;
    for (const pugi::xml_node dimension : node.children("Dimension")) {
      const pugi::xml_attribute size = dimension.attribute("start");
      sizes.push_back(
          whole_number(size.empty() ? sizes_[dimension.attribute("valueReference").value()] : size,
                       node, "size"));
      if (sizes.size() > kMostDimensions) refuse_variable(node, "has more than 16 dimensions");
      count = std::min(count * sizes.back(), kMostElements + 1);
    }
    name_elements(node, count, sizes);
    for (const pugi::xml_node alias : node.children("Alias")) name_elements(alias, count, sizes);
    description_.variables.push_back(
        {node.attribute("name").value(),
         whole_number(node.attribute("valueReference"), node, "valueReference"), *type,
         access_of(node), start_values(typed.attribute("start"), count)});
  }

 private:
  void name_elements(pugi::xml_node named, std::size_t count,
                     const std::vector<std::size_t>& sizes) {
    const std::string name = named.attribute("name").value();
    if (name.size() > kLongestName) refuse_variable(named, "has a name of over 1,000 bytes");
    if ((elements_ += count) > kMostElements)
      refuse_variable(named, "takes the FMU past 1,000,000 numbers");
    for (std::size_t i = 0; i < count; ++i)
      description_.elements[name + subscript(i, sizes)] = {description_.variables.size(), i};
  }

  Description& description_;
  std::map<std::string_view, pugi::xml_attribute> sizes_;  // By value reference.
  std::size_t elements_ = 0;
};

Version version_of(pugi::xml_node root) {
  const std::string_view version = root.attribute("fmiVersion").value();
  if (version.starts_with("2.")) return Version::kFmi2;
  if (version.starts_with("3.")) return Version::kFmi3;
  throw FileError(fmt::format(
      R"(its FMI version is "{:.20}". Export it for co-simulation under FMI 2 or 3)", version));
}

/// The standard wants a name of C, so it can never be a path.
bool is_c_name(std::string_view name) {
  return !name.empty() && std::ranges::all_of(name, [](unsigned char letter) {
    return std::isalnum(letter) != 0 || letter == '_';
  });
}

}  // namespace

std::string_view name_of(Type type) {
  return kTypeNames.at(static_cast<std::size_t>(type));
}

Description read_description(std::string_view xml) {
  pugi::xml_document document;
  if (const pugi::xml_parse_result result = document.load_buffer(xml.data(), xml.size()); !result) {
    const std::string_view before = xml.substr(0, static_cast<std::size_t>(result.offset));
    throw FileError(fmt::format("modelDescription.xml: line {}: {}",
                                std::ranges::count(before, '\n') + 1, result.description()));
  }
  const pugi::xml_node root = document.child("fmiModelDescription");
  if (!root) throw FileError("modelDescription.xml: there is no fmiModelDescription in it");
  Description description;
  description.version = version_of(root);
  const pugi::xml_node interface = root.child("CoSimulation");
  if (!interface) {
    throw FileError(fmt::format(
        "it is {}. Export it for co-simulation, so that it brings its own solver",
        root.child("ModelExchange").empty() ? "not for co-simulation" : "for model exchange only"));
  }
  description.identifier = interface.attribute("modelIdentifier").value();
  if (!is_c_name(description.identifier))
    throw FileError("modelDescription.xml: modelIdentifier must be letters, digits and _");
  description.token =
      root.attribute(description.version == Version::kFmi2 ? "guid" : "instantiationToken").value();
  // Instances would share the tool, such as Python's interpreter.
  description.is_once_per_process =
      interface.attribute("canBeInstantiatedOnlyOncePerProcess").as_bool() ||
      interface.attribute("needsExecutionTool").as_bool();
  description.step_s = root.child("DefaultExperiment").attribute("stepSize").as_double();

  const pugi::xml_node list = root.child("ModelVariables");
  VariableReader reader(list, description);
  for (const pugi::xml_node node : list.children()) reader.read(node);
  return description;
}

}  // namespace hil::sim::fmi
