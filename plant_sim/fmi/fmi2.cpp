// The functions of the Functional Mock-up Interface 2.0, sections 2.1 and 4.2.

#include <array>
#include <cstdarg>
#include <cstdio>
#include <cstdlib>

#include <fmt/format.h>

#include "plant_sim/fmi/instance.hpp"

namespace hil::sim::fmi {
namespace {

std::string file_uri(const std::filesystem::path& path) {
  std::string uri = "file://";
  for (const char letter : path.string()) {
    const auto byte = static_cast<unsigned char>(letter);
    const bool is_plain =
        std::isalnum(byte) != 0 || std::string_view("/-._~").find(letter) != std::string::npos;
    uri += is_plain ? std::string(1, letter) : fmt::format("%{:02X}", byte);
  }
  return uri;
}

class Fmi2Instance final : public Instance {
 public:
  Fmi2Instance(const Package& package, const LogSink& log)
      : binary_(package.binary, log), resources_(file_uri(package.folder / "resources")) {
    constexpr int kCoSimulation = 1;
    const Description& description = package.description;
    component_ = binary_.function<Instantiate>("fmi2Instantiate")(
        description.identifier.c_str(), kCoSimulation, description.token.c_str(),
        resources_.c_str(), &callbacks_, /*visible=*/0, /*logging_on=*/0);
    if (component_ == nullptr) binary_.check(Status::kError, "to start");
  }

  ~Fmi2Instance() override {
    if (is_initialized_ && binary_.may_terminate()) terminate_(component_);
    if (binary_.may_free()) free_(component_);
  }

  void enter_initialization() override {
    binary_.check(binary_.function<SetupExperiment>("fmi2SetupExperiment")(
                      component_, /*has_tolerance=*/0, 0, /*start_s=*/0, /*has_stop=*/0, 0),
                  "to set up");
    binary_.check(binary_.function<Transition>("fmi2EnterInitializationMode")(component_),
                  "to initialise");
  }

  void exit_initialization() override {
    binary_.check(binary_.function<Transition>("fmi2ExitInitializationMode")(component_),
                  "to initialise");
    is_initialized_ = true;
  }

  void get(const Variable& variable, std::span<double> values) override {
    constexpr std::string_view kAction = "to give a value";
    if (variable.type == Type::kFloat64)
      return binary_.check(get_real_(component_, &variable.reference, 1, values.data()), kAction);
    int whole = 0;
    auto* get_whole = variable.type == Type::kBoolean ? get_boolean_ : get_integer_;
    binary_.check(get_whole(component_, &variable.reference, 1, &whole), kAction);
    values[0] = whole;
  }

  void set(const Variable& variable, std::span<const double> values) override {
    constexpr std::string_view kAction = "to take a value";
    if (variable.type == Type::kFloat64)
      return binary_.check(set_real_(component_, &variable.reference, 1, values.data()), kAction);
    const bool is_boolean = variable.type == Type::kBoolean;
    const int whole =
        is_boolean ? int{nearest_value<bool>(values[0])} : nearest_value<int>(values[0]);
    auto* set_whole = is_boolean ? set_boolean_ : set_integer_;
    binary_.check(set_whole(component_, &variable.reference, 1, &whole), kAction);
  }

  bool step(double time_s, double step_s) override {
    const Status status = do_step_(component_, time_s, step_s, /*never_rolls_back=*/1);
    if (status == Status::kDiscard) {
      constexpr int kTerminated = 3;
      int has_ended = 0;
      binary_.function<GetBooleanStatus>("fmi2GetBooleanStatus")(component_, kTerminated,
                                                                 &has_ended);
      if (has_ended != 0) return false;
    }
    binary_.check(status, "in a step");
    return true;
  }

 private:
  /// The message is a format of printf.
  __attribute__((format(printf, 5, 6))) static void take_log(void* binary, const char* /*instance*/,
                                                             Status status,
                                                             const char* /*category*/,
                                                             const char* message, ...) {
    if (binary == nullptr || message == nullptr) return;
    std::array<char, 1024> line{};
    va_list arguments;
    va_start(arguments, message);
    std::vsnprintf(line.data(), line.size(), message, arguments);
    va_end(arguments);
    static_cast<Binary*>(binary)->log(status, line.data());
  }

  struct Callbacks {
    decltype(&take_log) logger;
    void* (*allocate)(std::size_t count, std::size_t size);
    void (*release)(void* memory);
    void (*step_finished)(void* environment, Status status);
    void* environment;
  };

  using Instantiate = void*(const char*, int, const char*, const char*, const Callbacks*, int, int);
  using SetupExperiment = Status(void*, int, double, double, int, double);
  using Transition = Status(void*);
  using DoStep = Status(void*, double, double, int);
  using GetBooleanStatus = Status(void*, int, int*);
  template <typename Value>
  using Transfer = Status(void*, const std::uint32_t* references, std::size_t count, Value* values);

  Binary binary_;
  std::string resources_;
  Callbacks callbacks_{take_log, std::calloc, std::free, nullptr, &binary_};
  Transfer<double>* get_real_ = binary_.function<Transfer<double>>("fmi2GetReal");
  Transfer<int>* get_integer_ = binary_.function<Transfer<int>>("fmi2GetInteger");
  Transfer<int>* get_boolean_ = binary_.function<Transfer<int>>("fmi2GetBoolean");
  Transfer<const double>* set_real_ = binary_.function<Transfer<const double>>("fmi2SetReal");
  Transfer<const int>* set_integer_ = binary_.function<Transfer<const int>>("fmi2SetInteger");
  Transfer<const int>* set_boolean_ = binary_.function<Transfer<const int>>("fmi2SetBoolean");
  DoStep* do_step_ = binary_.function<DoStep>("fmi2DoStep");
  Transition* terminate_ = binary_.function<Transition>("fmi2Terminate");
  void (*free_)(void*) = binary_.function<void(void*)>("fmi2FreeInstance");
  void* component_ = nullptr;
  bool is_initialized_ = false;
};

}  // namespace

std::unique_ptr<Instance> instantiate_fmi2(const Package& package, const LogSink& log) {
  return std::make_unique<Fmi2Instance>(package, log);
}

}  // namespace hil::sim::fmi
