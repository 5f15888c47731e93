#include "hil/scenario/protocols/hooks.hpp"

#include <charconv>

#include <fmt/format.h>
#include <nlohmann/json.hpp>

#include "adapters/links/debug/debugger.hpp"
#include "adapters/links/symbols/hooks.hpp"
#include "hil/conventions/units_and_frames.hpp"
#include "hil/scenario/document.hpp"
#include "hil/scenario/keys.hpp"
#include "hil/scenario/protocols/fit.hpp"
#include "hil/scenario/protocols/message_fields.hpp"
#include "hil/scenario/protocols/messages.hpp"

namespace hil {
namespace {

namespace debug = links::debug;
namespace symbols = links::symbols;
using debug::PlaceReader;
using links::custom::Message;

/// Turns what does not fit the image into an error of that key.
template <typename Find>
decltype(auto) blaming(const Node& node, const Find& find) try {
  return find();
} catch (const debug::SymbolError& error) {
  const Words known = words_of(error.known_names);
  node.fail(
      error.what() +
      (known.empty()
           ? ""
           : fmt::format(
                 R"(. The nearest is "{}", and `hil inspect` on the image lists the likely ones)",
                 nearest(error.unknown_name, known))));
}

const debug::Function& function_named(const Node& name, const debug::DebugInfo& info) {
  const debug::Function& function = blaming(
      name, [&]() -> const auto& { return info.function(name.text()); });
  if (function.is_only_cloned())
    name.fail(fmt::format(
        R"(the compiler has changed the parameters of {}. A hook that uses none can name "{}")",
        function.name, function.clone));
  if (const std::string cause = function.why_not_hookable(); !cause.empty()) {
    name.fail(
        fmt::format("a breakpoint would miss calls of {}, as {}. Choose a function that calls it "
                    "or that it calls, or mark it __attribute__((noipa))",
                    function.name, cause));
  }
  return function;
}

/// A number, or a text such as "0x3B".
std::uint32_t read_unsigned(const Node& node) {
  const std::string text = node.is_text() ? node.text() : std::to_string(node.whole());
  const bool is_hexadecimal = text.starts_with("0x");
  const char* last = text.data() + text.size();
  std::uint32_t number = 0;
  const auto [end, error] = std::from_chars(text.data() + (is_hexadecimal ? 2 : 0), last, number,
                                            is_hexadecimal ? 16 : 10);
  if (error != std::errc() || end != last)
    node.fail(R"(must be a whole number of 32 bits, or a text such as "0x3B")");
  return number;
}

/// A bool and a bit field hold less than their bytes could.
void give_type(const debug::Type::Scalar& scalar, links::custom::Field& field) {
  field.coding = symbols::coding_of(scalar);
  const bool is_signed = scalar.kind == debug::Type::Kind::kSigned;
  const unsigned bits = scalar.kind == debug::Type::Kind::kBool ? 1 : scalar.bits.count;
  if (bits == 0) return;
  const double limit = std::ldexp(1.0, static_cast<int>(bits) - is_signed);
  field.lowest = std::clamp(field.lowest, is_signed ? -limit : 0, limit - 1);
  field.highest = std::clamp(field.highest, field.lowest, limit - 1);
}

class HookReader {
 public:
  HookReader(const PlantSection& plant, EstimatePlan& estimate, links::Debugger& debugger)
      : plant_(plant),
        estimate_(estimate),
        image_(debugger.image()),
        info_(debugger.info()),
        sent_values_(plant, estimate, links::Direction::kToTarget),
        received_values_(plant, estimate, links::Direction::kToBench) {}

  symbols::Hooks read(const Node& link) {
    for (const Node& node : link.elements_at("registers")) add_registers(node);
    for (const Node& node : link.at("hooks").elements()) add_hook(node);
    require_one_way_to_take_samples(link);
    add_reads(link);
    note_unsent_sensors(plant_, sent_sensors_, hooks_.messages);
    note_units_of_outputs(hooks_.messages, estimate_);
    if (const debug::Image::Symbol* main = image_.find_symbol("main")) hooks_.main = main->start;
    return std::move(hooks_);
  }

  void add_parameter(const links::Parameter& parameter, const Node& parameters) {
    const Node node = parameters.find(parameter.name).value_or(parameters);
    if (parameter.text) node.fail("a global takes numbers, and no text");
    const Json values = parameter.values;
    Message message = read_untyped_values(Node(values, {}), std::nullopt, sent_values_);
    hooks_.parameters.push_back(bind_write(parameter.name, node, std::move(message), nullptr));
  }

 private:
  void add_hook(const Node& node) {
    const debug::Function& function = function_named(node.at("function"), info_);
    for (const symbols::Hook& other : hooks_.hooks) {
      if (other.address == function.address)
        node.fail_at("function",
                     fmt::format("{} has the same code, and has a hook already", other.function));
    }
    symbols::Hook hook{function.name, *function.address,
                       node.find("takes_sample") && node.at("takes_sample").boolean()};
    if (const auto writes = node.find("write")) {
      for (const auto& [expression, value] : writes->members())
        hook.writes.push_back(
            bind_write(expression, value,
                       read_untyped_values(value, node.find("units"), sent_values_), &function));
    }
    hook.result = layout_of(function, image_).result;
    hook.result_size = function.result.size();
    hook.returns = bind_result(node, "returns", function);
    hook.error = bind_result(node, "error", function);
    hook.returns_time = hook.returns && hooks_.messages.sent[hook.returns->message].find(
                                            links::custom::Value::Kind::kTime) != nullptr;
    if (const auto bus = node.find("bus")) hook.bus = read_bus(*bus, function);
    require_used_units(node, {"write", "returns", "error"}, sent_values_);
    if (hook.takes_sample || (hook.bus && sampling_function_ == nullptr))
      sampling_function_ = &function;
    hooks_.hooks.push_back(std::move(hook));
  }

  std::size_t add_sent(Message message) {
    // With no sensors of its own, a message is written at each call, whether or not it has news.
    sent_sensors_ |= std::exchange(message.sensors, 0);
    hooks_.messages.sent.push_back(std::move(message));
    return hooks_.messages.sent.size() - 1;
  }

  static void give_types(const debug::Place& place, const Node& node, Message& message) {
    for (std::size_t i = 0; links::custom::Field & field : message.fields) {
      give_type(place.scalars[i++], field);
      require_fitting_value(field, place.type_name, node);
    }
  }

  symbols::Binding bind_write(const std::string& expression, const Node& node, Message message,
                              const debug::Function* function) {
    debug::Place place = blaming(node, [&] {
      return PlaceReader(info_, image_, function).numbers(expression, message.fields.size());
    });
    if (!place.is_in_memory())
      node.fail("a parameter is passed by value, so the caller would not see the change");
    if (place.is_const)
      node.fail(fmt::format(
          "{} is constant, so the compiler may have built its value into the code", expression));
    give_types(place, node, message);
    return {std::move(place), add_sent(std::move(message))};
  }

  std::optional<symbols::Binding> bind_result(const Node& hook, std::string_view key,
                                              const debug::Function& function) {
    const std::optional<Node> node = hook.find(key);
    if (!node) return std::nullopt;
    Message message = read_untyped_values(*node, hook.find("units"), sent_values_);
    debug::Place place{.scalars = function.result.scalars(), .type_name = function.result.name()};
    if (!function.has_types)
      place = {.scalars = {{debug::Type::Kind::kSigned, 0, debug::kWord}}, .type_name = "int"};
    if (function.has_types && function.result.kind() == debug::Type::Kind::kVoid)
      node->fail(fmt::format("{} returns nothing", function.name));
    // Firmware often asks only whether a handle is null.
    if (function.result.kind() == debug::Type::Kind::kPointer && node->is_number())
      place.scalars.front().kind = debug::Type::Kind::kUnsigned;
    blaming(*node,
            [&] { debug::require_numbers(place.scalars, place.type_name, message.fields.size()); });
    give_types(place, *node, message);
    return symbols::Binding{std::move(place), add_sent(std::move(message))};
  }

  symbols::BusCall read_bus(const Node& bus, const debug::Function& function) const {
    const auto word = [&](std::string_view key,
                          PlaceReader::Word kind) -> std::optional<debug::Place> {
      const std::optional<Node> node = bus.find(key);
      if (!node || !node->is_text()) return std::nullopt;
      return blaming(
          *node, [&] { return PlaceReader(info_, image_, &function).word(node->text(), kind); });
    };
    symbols::BusCall call{
        word("device", PlaceReader::Word::kInteger), word("register", PlaceReader::Word::kInteger),
        word("buffer", PlaceReader::Word::kAddress), word("length", PlaceReader::Word::kInteger)};
    if (hooks_.registers.empty()) bus.fail("it needs link.registers");
    if (call.buffer && !call.length) call.fixed_length = read_unsigned(bus.at("length"));
    if (const auto mask = bus.find("register_mask")) call.register_mask = read_unsigned(*mask);
    if (const auto skip = bus.find("skip")) call.skipped_bytes = read_unsigned(*skip);
    call.is_write = bus.find("writes") && bus.at("writes").boolean();
    return call;
  }

  void add_registers(const Node& node) {
    Message message{node.path()};
    read_message_fields(node, sent_values_, message);
    symbols::RegisterBlock block{.first = read_unsigned(node.at("at")), .sensors = message.sensors};
    for (const links::custom::Field& field : message.fields) {
      if (field.coding.is_text()) node.fail_at("fields", "a register cannot hold a number as text");
      block.size += static_cast<std::uint32_t>(field.kind == links::custom::Field::Kind::kLiteral
                                                   ? field.literal.size()
                                                   : field.coding.size);
    }
    if (const auto device = node.find("device")) block.device = read_unsigned(*device);
    block.takes_sample = node.find("takes_sample") && node.at("takes_sample").boolean();
    block.message = add_sent(std::move(message));
    hooks_.registers.push_back(block);
  }

  void require_one_way_to_take_samples(const Node& link) const {
    const auto takers =
        std::ranges::count(hooks_.hooks, true, &symbols::Hook::takes_sample) +
        std::ranges::count(hooks_.registers, true, &symbols::RegisterBlock::takes_sample);
    if (takers != 1)
      link.fail_at("hooks",
                   R"(just one hook, or one of link.registers, must have "takes_sample": true)");
    const auto has_bus = [](const symbols::Hook& hook) { return hook.bus.has_value(); };
    if (!hooks_.registers.empty() && std::ranges::none_of(hooks_.hooks, has_bus))
      link.fail_at("registers", R"(no hook has a "bus" that would read them)");
  }

  void add_reads(const Node& link) {
    for (const auto& [expression, node] : link.at("read").members()) {
      Message message = read_untyped_values(node, link.find("units"), received_values_);
      const std::string& text = expression;
      debug::Place place = blaming(node, [&] {
        return PlaceReader(info_, image_, sampling_function_).numbers(text, message.fields.size());
      });
      give_types(place, node, message);
      hooks_.reads.push_back({std::move(place), hooks_.messages.received.size()});
      hooks_.messages.received.push_back(std::move(message));
    }
    require_used_units(link, {"read"}, received_values_);
    count_parts_of_an_estimate(hooks_.messages, estimate_, link.at("read"));
  }

  const PlantSection& plant_;
  EstimatePlan& estimate_;
  const debug::Image& image_;
  const debug::DebugInfo& info_;
  MessageValues sent_values_;
  MessageValues received_values_;
  symbols::Hooks hooks_;
  std::uint32_t sent_sensors_ = 0;
  const debug::Function* sampling_function_ = nullptr;
};

}  // namespace

Keys hook_keys() {
  using namespace shape;
  const Shape unsigned_number = whole() | text();
  const Keys bus{
      {"device", text(), "Each of these is a C expression of the function's parameters."},
      {"register", text()},
      {"buffer", text()},
      {"length", text() | whole()},
      {"register_mask", unsigned_number, "It takes the read bit out of an SPI address."},
      {"skip", whole(), "Bytes at the start of the buffer that are no data."},
      {"writes", boolean(), "Whether the function writes to the registers."}};
  const Keys hook{required({"function", text()}),
                  {"takes_sample", boolean(), "Each call gets the next sample."},
                  {"write", by_name(untyped_values_shape()), "By C expression: what it is set to."},
                  {"returns", untyped_values_shape(), "The default is zero."},
                  {"error", untyped_values_shape(), "What it returns during a bus_error."},
                  units_key(),
                  {"bus", object(bus), "For a function that transfers a sensor's registers."}};
  const Keys registers{
      required({"at", unsigned_number, "The first register."}),
      required({"fields", list_of(message_field_shape())}),
      {"device", unsigned_number},
      {"takes_sample", boolean(), "Each read of the first register gets the next sample."},
      units_key()};
  return {{"hooks", list_of(object(hook)),
           "For --protocol symbols: functions that the bench replaces."},
          {"read", by_name(untyped_values_shape()), "By C expression: the outputs that it holds."},
          units_key(),
          {"registers", list_of(object(registers))},
          {"step_function", text(), "Under QEMU, a call of it is a step of the profile."}};
}

std::vector<std::string> names_read_by_hooks(const Node& link) {
  std::vector<std::string> names;
  for (const auto& [expression, node] : link.at("read").members())
    std::ranges::copy(names_in_values(node), std::back_inserter(names));
  return names;
}

BusFaultSupport bus_fault_support(const Scenario& scenario) {
  const auto* hooks =
      std::any_cast<std::shared_ptr<const symbols::Hooks>>(&scenario.protocol_settings);
  if (hooks == nullptr) return {};
  // The last bit keeps a fault of every chip possible where no register holds a reading.
  constexpr std::uint32_t kAnyChip = 1U << 31U;
  BusFaultSupport support;
  for (const symbols::RegisterBlock& block : (*hooks)->registers)
    support.sensors_with_registers |= block.sensors | kAnyChip;
  for (const symbols::Hook& hook : (*hooks)->hooks) {
    if (hook.error)
      support.sensors_with_errors |=
          hook.bus ? support.sensors_with_registers | kAnyChip : links::kAllSensors;
  }
  return support;
}

std::optional<std::uint32_t> step_function_in(const Scenario& scenario, links::Debugger& debugger) {
  if (!scenario.document) return std::nullopt;
  const std::optional<Node> link =
      Node(scenario.document->json, scenario.file.string()).find("link");
  if (!link || !link->find("step_function")) return std::nullopt;
  return function_named(link->at("step_function"), debugger.info()).address;
}

void fit_to_hooks(const Node& root, const links::Traits& link, Scenario& scenario) {
  const std::optional<Node> keys = root.find("link");
  if (!keys || !keys->find("hooks") || !keys->find("read"))
    root.fail_at(
        "link",
        R"(--protocol symbols needs "hooks" and "read" here. `hil inspect ELF` lists what they may name)");
  if (!link.debugger->info().has_types())
    keys->fail_at(
        "hooks",
        fmt::format("{} has no types. Build it with -g, which changes no code, and do not strip it",
                    link.debugger->image().name()));

  const Parameters parameters = scenario.parameters;
  replace_estimator(
      estimator_for_answers(root, scenario, names_read_by_hooks(*keys), keys->at("read")), root,
      scenario);
  EstimatePlan& estimate = scenario.plan.estimate;
  HookReader reader(*scenario.plant, estimate, *link.debugger);
  for (const links::Parameter& parameter : parameters) {
    if (parameter.required) reader.add_parameter(parameter, root.at("estimator").at("parameters"));
  }
  symbols::Hooks hooks = reader.read(*keys);
  hooks.uptime_s = scenario.world.uptime_s;
  adopt_own_stamps(hooks.messages, scenario);
  scenario.protocol_settings = std::make_shared<const symbols::Hooks>(std::move(hooks));
}

}  // namespace hil
