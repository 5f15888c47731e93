#include "hil/firmware/image_inspection.hpp"

#include <fstream>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "adapters/links/address.hpp"
#include "adapters/links/debug/debug_info.hpp"
#include "hil/error.hpp"
#include "hil/json/json.hpp"

namespace hil {
namespace {

using links::debug::Type;

/// Whether a word of the name starts with any of these, in snake case or in camel case.
bool has_word(std::string_view name, std::initializer_list<std::string_view> starts) {
  const auto is = [&](int (*kind)(int), std::size_t i) {
    return i < name.size() && kind(static_cast<unsigned char>(name[i])) != 0;
  };
  std::string words = "_";
  for (std::size_t i = 0; i < name.size(); ++i) {
    if (is(std::isupper, i) && (is(std::islower, i - 1) || is(std::islower, i + 1)) &&
        !words.ends_with('_'))
      words += '_';
    words += is(std::isalnum, i) ? name[i] : '_';
  }
  words = links::debug::in_lower_case(words);
  return std::ranges::any_of(starts, [&](std::string_view start) {
    return words.find(fmt::format("_{}", start)) != std::string::npos;
  });
}

struct Role {
  std::string_view key;
  std::string_view heading;
  bool (*fits)(std::string_view name);
};

bool is_of_sensor(std::string_view name) {
  return has_word(name, {"imu", "gyro", "acc", "mag", "compass", "baro", "gps", "gnss", "sensor",
                         "mpu", "bmi", "icm", "lsm", "bmp", "encoder", "range", "adc"}) &&
         !has_word(name, {"access", "accum", "magic"});
}

bool is_set_up(std::string_view name) {
  return has_word(name, {"init", "config", "setup", "begin", "detect", "calib", "start"});
}

// A function has the first role that fits its name.
constexpr std::array kRoles{
    Role{"set_up", "Set-up, which may wait for hardware",
         [](std::string_view name) {
           return is_set_up(name) && (is_of_sensor(name) ||
                                      has_word(name, {"clock", "pll", "osc", "i2c", "spi", "usb"}));
         }},
    Role{"bus", "Bus calls",
         [](std::string_view name) {
           return has_word(name, {"i2c", "spi", "twi", "bus"}) &&
                  has_word(name, {"read", "write", "transmit", "receive", "transfer", "xfer"});
         }},
    Role{"sensors", "Functions that may read a sensor",
         [](std::string_view name) {
           return is_of_sensor(name) &&
                  has_word(name, {"read", "get", "sample", "poll", "fetch", "acquire", "update"});
         }},
    Role{"clocks", "Clocks",
         [](std::string_view name) {
           return has_word(name, {"micros", "millis", "get_tick", "tick_count", "time_us",
                                  "time_ms", "get_time", "now", "uptime"}) &&
                  !is_set_up(name);
         }},
    Role{"steps", "Functions that may be the filter's step",
         [](std::string_view name) {
           return has_word(name, {"ahrs", "kalman", "ekf", "estimat", "attitude", "filter",
                                  "fusion", "mahony", "madgwick"}) &&
                  has_word(name, {"update", "step", "predict", "correct"});
         }},
};

bool is_of_estimate(std::string_view name) {
  return has_word(name, {"estimat", "attitude", "quat", "ahrs", "euler", "roll", "pitch", "yaw",
                         "orient", "position", "velocit", "kalman", "ekf", "filter", "state",
                         "tilt", "angle", "heading"}) ||
         name == "q";
}

bool holds_floats(const Type& type) {
  const std::vector<Type::Scalar> scalars = type.scalars();
  return std::ranges::count(scalars, Type::Kind::kFloat, &Type::Scalar::kind) > 0;
}

Json json_of(const links::debug::Variable& variable) {
  constexpr std::size_t kMostMembers = 16;
  Json json{{"name", variable.name},
            {"type", variable.type.name()},
            {"file", variable.file},
            {"members", Json::array()}};
  const bool is_pointer = variable.type.kind() == Type::Kind::kPointer;
  for (const Type::Member& member :
       (is_pointer ? variable.type.element() : variable.type).members()) {
    if (json["members"].size() < kMostMembers)
      json["members"].push_back({{"name", variable.name + (is_pointer ? "->" : ".") + member.name},
                                 {"type", member.type.name()}});
  }
  return json;
}

/// By their names, or else by holding floats: a small image needs no sifting.
Json likely_globals(const links::debug::Image& image, const links::debug::DebugInfo& info) {
  constexpr std::size_t kFew = 12;
  Json named = Json::array();
  Json others = Json::array();
  for (const links::debug::Variable& variable : info.variables()) {
    if (!variable.address || !image.section_at(*variable.address)->is_writable) continue;
    const Type type =
        variable.type.kind() == Type::Kind::kPointer ? variable.type.element() : variable.type;
    const bool has_floats = holds_floats(type);
    const bool is_named = is_of_estimate(variable.name) || is_of_estimate(type.name());
    if (is_named && (has_floats || !has_word(variable.name + ' ' + type.name(),
                                             {"state", "filter", "position"}))) {
      named.push_back(json_of(variable));
    } else if (has_floats) {
      others.push_back(json_of(variable));
    }
  }
  if (others.size() <= kFew) named.insert(named.end(), others.begin(), others.end());
  return named;
}

Json describe_image(const links::debug::Image& image) {
  const links::debug::DebugInfo info(image);
  const links::Footprint footprint = image.footprint();
  Json json{{"format", "elf"},
            {"processor", image.is_riscv() ? "RISC-V" : "Arm"},
            {"floats", image.float_argument_size() > 0 ? "hard" : "soft"},
            {"build", image.identity().build},
            {"flash_bytes", footprint.flash_bytes},
            {"ram_bytes", footprint.ram_bytes},
            {"has_types", info.has_types()},
            {"functions", Json::array()},
            {"globals", likely_globals(image, info)}};
  for (const links::debug::Function& function : info.functions()) {
    const auto* role =
        std::ranges::find_if(kRoles, [&](const Role& one) { return one.fits(function.name); });
    if (role == kRoles.end() || function.name.find('.') != std::string::npos) continue;
    json["functions"].push_back({{"name", function.name},
                                 {"role", role->key},
                                 {"declaration", function.declaration()},
                                 {"file", function.file}});
    if (const std::string cause = function.why_not_hookable(); !cause.empty())
      json["functions"].back()["not_hookable"] = cause;
  }
  return json;
}

/// Link-time optimisation inlines so many that they would bury the rest.
std::string list_functions(const Json& functions, const Role& role) {
  constexpr std::size_t kMostInlined = 5;
  std::string hookable;
  std::string inlined;
  std::size_t count = 0;
  for (const Json& function : functions) {
    if (function.value("role", "") != role.key) continue;
    const std::string cause = function.value("not_hookable", "");
    count += !cause.empty();
    (cause.empty() ? hookable : inlined) +=
        fmt::format("  {}{}\n", function.value("declaration", ""),
                    cause.empty() ? "" : "   (no hook: " + cause + ')');
  }
  if (count > kMostInlined)
    inlined = fmt::format("  and {} that are inlined or cloned, which --json lists\n", count);
  return hookable.empty() && inlined.empty()
             ? ""
             : fmt::format("\n{}:\n{}{}", role.heading, hookable, inlined);
}

std::string in_words(const Json& image) {
  const auto text = [](const Json& json, const char* key) { return json.value(key, ""); };
  std::string lines =
      fmt::format("{} with {} floats, {} bytes of flash and {} of RAM, build {}\n",
                  text(image, "processor"), text(image, "floats"), image["flash_bytes"].dump(),
                  image["ram_bytes"].dump(), text(image, "build"));
  if (image["has_types"] == false)
    lines +=
        "It has no types, which --protocol symbols needs. Build it with -g, and do not strip it.\n";
  for (const Role& role : kRoles) lines += list_functions(image["functions"], role);
  if (!image["globals"].empty()) lines += "\nGlobals that may hold the estimate or its settings:\n";
  for (const Json& global : image["globals"]) {
    lines += fmt::format("  {} {}\n", text(global, "type"), text(global, "name"));
    for (const Json& member : global["members"])
      lines += fmt::format("    {} {}\n", text(member, "type"), text(member, "name"));
  }
  return lines;
}

}  // namespace

bool is_elf_file(const std::filesystem::path& file) {
  std::error_code absent;
  std::string magic(4, ' ');
  return std::filesystem::is_regular_file(file, absent) &&
         std::ifstream(file).read(magic.data(), 4) && magic == "\177ELF";
}

std::string inspect_image(const std::filesystem::path& file, bool as_json) try {
  const links::debug::Image image(file);
  if (!image.can_be_debugged())
    throw InputError(fmt::format("{} is built for neither Arm nor RISC-V", file.string()));
  const Json description = describe_image(image);
  return as_json ? pretty(description) : in_words(description);
} catch (const links::AddressError& error) {
  throw InputError(error.what());
}

}  // namespace hil
