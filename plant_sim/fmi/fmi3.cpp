// The functions of the Functional Mock-up Interface 3.0, sections 2.2, 2.3 and 4.2.

#include <array>
#include <valarray>

#include <fmt/format.h>

#include "plant_sim/fmi/instance.hpp"

namespace hil::sim::fmi {
namespace {

/// Gets and sets the variables of one type. It is made only for a type that the FMU has.
class Accessor {
 public:
  virtual ~Accessor() = default;
  virtual Status get(void* instance, std::uint32_t reference, std::span<double> values) = 0;
  virtual Status set(void* instance, std::uint32_t reference, std::span<const double> values) = 0;
};

template <typename Number>
class TypedAccessor final : public Accessor {
 public:
  TypedAccessor(const Binary& binary, Type type, std::size_t most_elements)
      : get_(binary.function<Transfer<Number>>(fmt::format("fmi3Get{}", name_of(type)))),
        set_(binary.function<Transfer<const Number>>(fmt::format("fmi3Set{}", name_of(type)))),
        numbers_(most_elements) {}

  Status get(void* instance, std::uint32_t reference, std::span<double> values) override {
    const Status status = get_(instance, &reference, 1, &numbers_[0], values.size());
    for (std::size_t i = 0; i < values.size(); ++i) values[i] = static_cast<double>(numbers_[i]);
    return status;
  }

  Status set(void* instance, std::uint32_t reference, std::span<const double> values) override {
    std::ranges::transform(values, &numbers_[0], nearest_value<Number>);
    return set_(instance, &reference, 1, &numbers_[0], values.size());
  }

 private:
  template <typename Value>
  using Transfer = Status(void*, const std::uint32_t* references, std::size_t count, Value* values,
                          std::size_t elements);

  Transfer<Number>* get_;
  Transfer<const Number>* set_;
  std::valarray<Number> numbers_;  // A vector would pack bools into bits.
};

template <typename Number>
std::unique_ptr<Accessor> make_accessor(const Binary& binary, Type type, std::size_t elements) {
  return std::make_unique<TypedAccessor<Number>>(binary, type, elements);
}

/// In the order of Type.
constexpr std::array kAccessorFactories{
    make_accessor<float>,         make_accessor<double>,        make_accessor<std::int8_t>,
    make_accessor<std::uint8_t>,  make_accessor<std::int16_t>,  make_accessor<std::uint16_t>,
    make_accessor<std::int32_t>,  make_accessor<std::uint32_t>, make_accessor<std::int64_t>,
    make_accessor<std::uint64_t>, make_accessor<bool>};

class Fmi3Instance final : public Instance {
 public:
  Fmi3Instance(const Package& package, const LogSink& log)
      : binary_(package.binary, log), resources_(package.folder / "resources/") {
    const Description& description = package.description;
    std::map<Type, std::size_t> largest;
    for (const Variable& variable : description.variables)
      largest[variable.type] = std::max(largest[variable.type], variable.start.size());
    for (const auto& [type, elements] : largest)
      accessors_[type] =
          kAccessorFactories.at(static_cast<std::size_t>(type))(binary_, type, elements);

    instance_ = binary_.function<Instantiate>("fmi3InstantiateCoSimulation")(
        description.identifier.c_str(), description.token.c_str(), resources_.c_str(),
        /*visible=*/false, /*logging_on=*/false, /*uses_event_mode=*/false,
        /*may_return_early=*/false, nullptr, 0, &binary_, take_log, nullptr);
    if (instance_ == nullptr) binary_.check(Status::kError, "to start");
  }

  ~Fmi3Instance() override {
    if (is_initialized_ && binary_.may_terminate()) terminate_(instance_);
    if (binary_.may_free()) free_(instance_);
  }

  void enter_initialization() override {
    binary_.check(binary_.function<EnterInitialization>("fmi3EnterInitializationMode")(
                      instance_, /*has_tolerance=*/false, 0, /*start_s=*/0, /*has_stop=*/false, 0),
                  "to initialise");
  }

  void exit_initialization() override {
    binary_.check(binary_.function<Transition>("fmi3ExitInitializationMode")(instance_),
                  "to initialise");
    is_initialized_ = true;
  }

  void get(const Variable& variable, std::span<double> values) override {
    binary_.check(accessors_.at(variable.type)->get(instance_, variable.reference, values),
                  "to give a value");
  }

  void set(const Variable& variable, std::span<const double> values) override {
    binary_.check(accessors_.at(variable.type)->set(instance_, variable.reference, values),
                  "to take a value");
  }

  bool step(double time_s, double step_s) override {
    bool has_event = false;
    bool has_ended = false;
    bool is_early = false;
    double reached_s = time_s;
    const Status status = do_step_(instance_, time_s, step_s, /*never_rolls_back=*/true, &has_event,
                                   &has_ended, &is_early, &reached_s);
    if (has_ended && status <= Status::kDiscard) return false;
    binary_.check(status, "in a step");
    return true;
  }

 private:
  static void take_log(void* binary, Status status, const char* /*category*/, const char* message) {
    if (binary != nullptr) static_cast<Binary*>(binary)->log(status, message);
  }

  using Instantiate = void*(const char*, const char*, const char*, bool, bool, bool, bool,
                            const std::uint32_t*, std::size_t, void*, decltype(&take_log),
                            void (*intermediate_update)());
  using EnterInitialization = Status(void*, bool, double, double, bool, double);
  using Transition = Status(void*);
  using DoStep = Status(void*, double, double, bool, bool*, bool*, bool*, double*);

  Binary binary_;
  std::string resources_;
  std::map<Type, std::unique_ptr<Accessor>> accessors_;
  DoStep* do_step_ = binary_.function<DoStep>("fmi3DoStep");
  Transition* terminate_ = binary_.function<Transition>("fmi3Terminate");
  void (*free_)(void*) = binary_.function<void(void*)>("fmi3FreeInstance");
  void* instance_ = nullptr;
  bool is_initialized_ = false;
};

}  // namespace

std::unique_ptr<Instance> instantiate_fmi3(const Package& package, const LogSink& log) {
  return std::make_unique<Fmi3Instance>(package, log);
}

}  // namespace hil::sim::fmi
