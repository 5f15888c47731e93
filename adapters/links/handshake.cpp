#include "adapters/links/handshake.hpp"

#include <algorithm>

#include <fmt/format.h>

#include "adapters/links/printable.hpp"

namespace hil::links {
namespace {

void copy_name(const std::string& name, char (&field)[HIL_NAME_CAPACITY]) {
  if (name.size() >= HIL_NAME_CAPACITY) {
    throw LinkError(fmt::format(R"("{}" is longer than the protocol's 63 bytes)", name));
  }
  hil_append_text(field, HIL_NAME_CAPACITY, name.c_str());
}

class Handshake {
 public:
  Handshake(BinarySession& session, const Timeouts& timeouts)
      : session_(session), timeouts_(timeouts), target_(session.transport().name()) {}

  hil_welcome greet(const hil_layout& layout) {
    hil_hello hello{HIL_PROTOCOL_VERSION, session_.run_id(), layout};
    hil_code_hello(compose(HIL_HELLO), &hello);
    auto reply = ask_for_welcome();
    if (!reply) {
      throw NoAnswer(fmt::format(
          "{} did not answer within {:g} s. {}{} If it expects lines of text, use --protocol text.",
          target_, timeouts_.connect_s,
          session_.has_heard_only_noise()
              ? "It sent bytes but no valid frame, which suggests a wrong baud rate. "
              : "",
          session_.transport().advice()));
    }
    hil_welcome welcome{};
    hil_code_welcome(&reply->body, &welcome);
    if (reply->body.malformed) throw LinkError(fmt::format("{} sent a malformed WELCOME", target_));
    if (welcome.version != HIL_PROTOCOL_VERSION) {
      throw LinkError(fmt::format("{} speaks protocol version {}, and this bench version {}",
                                  target_, welcome.version, HIL_PROTOCOL_VERSION));
    }
    return welcome;
  }

  void offer_channel(std::uint32_t role, const std::string& name, std::size_t size) {
    hil_channel_offer channel{role, static_cast<std::uint32_t>(size), {}};
    copy_name(name, channel.name);
    hil_code_channel(compose(HIL_CHANNEL), &channel);
    try {
      is_accepted();
    } catch (const Refused& error) {
      const char* kind = role == HIL_SENSOR ? "sensor" : "output";
      if (role == HIL_INPUT) kind = "input";
      throw Refused(fmt::format(R"({}, where the scenario has the {} "{}" of size {})",
                                error.what(), kind, name, size));
    }
  }

  void offer_parameter(const Parameter& parameter, bool binary64) {
    hil_parameter part{};
    copy_name(parameter.name, part.name);
    part.encoding = binary64 ? HIL_ENCODING_BINARY64 : HIL_ENCODING_BINARY32;
    if (parameter.text) {
      part.encoding = HIL_ENCODING_TEXT;
      copy_name(*parameter.text, part.text);
    }
    part.rows = static_cast<std::uint32_t>(parameter.rows);
    part.columns = static_cast<std::uint32_t>(parameter.columns);
    const auto size = static_cast<std::uint32_t>(parameter.values.size());
    bool is_used = true;
    do {
      part.count = std::min(size - part.offset, HIL_PARAMETER_CHUNK);
      std::copy_n(parameter.values.begin() + part.offset, part.count, part.values);
      hil_code_parameter(compose(HIL_PARAMETER), &part);
      is_used = is_accepted();
      part.offset += part.count;
    } while (is_used && part.offset < size);

    if (!is_used && parameter.required) {
      throw LinkError(fmt::format(R"({} has no parameter "{}")", target_, parameter.name));
    }
  }

  void start(std::uint64_t first_index) {
    auto first_sequence = static_cast<std::uint32_t>(first_index);
    hil_code_start(compose(HIL_START), &first_sequence);
    is_accepted();
  }

 private:
  hil_codec* compose(std::uint32_t type) { return session_.compose(type, sequence_++); }

  /// A script that expects lines often dies of the first frame.
  std::optional<BinarySession::Reply> ask_for_welcome() {
    try {
      return session_.ask(from_seconds(timeouts_.connect_s));
    } catch (const EndOfStream& end) {
      if (session_.transport().kind() != Transport::Kind::kPipe) throw;
      throw EndOfStream(
          fmt::format("{}. If it expects lines of text, use --protocol text.", end.what()));
    }
  }

  bool is_accepted() {
    const auto reply = session_.ask(from_seconds(timeouts_.answer_s));
    if (!reply) throw LinkError(fmt::format("{} fell silent during the handshake", target_));
    return reply->header.type == HIL_ACCEPTED;
  }

  BinarySession& session_;
  Timeouts timeouts_;
  std::string target_;
  std::uint32_t sequence_ = 0;
};

Firmware firmware_of(const hil_welcome& welcome) {
  return {printable(welcome.name), printable(welcome.build)};
}

/// A refusal gives its cause only in words, so the target is then asked what it can do.
hil_welcome greet_for(const hil_layout& layout, Handshake& handshake, BinarySession& session,
                      const Timeouts& timeouts) try {
  return handshake.greet(layout);
} catch (const Refused& refusal) {
  if ((layout.options & HIL_OPTION_BINARY64) == 0) throw;
  session.renew();
  if ((Handshake(session, timeouts).greet({}).abilities & HIL_OPTION_BINARY64) != 0) throw;
  throw LacksBinary64(refusal.what());
}

Agreement try_to_agree(BinarySession& session, const RunConfig& config, const Timeouts& timeouts,
                       std::uint64_t first_index) {
  const hil_layout layout = layout_of(config);
  Handshake handshake(session, timeouts);
  const hil_welcome welcome = greet_for(layout, handshake, session, timeouts);
  for (const auto& [name, size] : config.sensors) handshake.offer_channel(HIL_SENSOR, name, size);
  for (const std::string& name : config.inputs) handshake.offer_channel(HIL_INPUT, name, 1);
  for (const std::string& name : config.outputs) handshake.offer_channel(HIL_OUTPUT, name, 1);
  for (const Parameter& parameter : config.parameters) {
    handshake.offer_parameter(parameter, (welcome.abilities & HIL_OPTION_BINARY64) != 0);
  }
  handshake.start(first_index);
  return {firmware_of(welcome), layout, welcome.clock_hz};
}

}  // namespace

hil_layout layout_of(const RunConfig& config) {
  std::size_t readings = 0;
  for (const SensorChannel& sensor : config.sensors) readings += sensor.size;
  if (config.sensors.size() > HIL_MAX_SENSORS || readings > HIL_MAX_READINGS ||
      config.inputs.size() > HIL_MAX_INPUTS || config.outputs.size() > HIL_MAX_OUTPUTS) {
    throw LinkError("the protocol carries 32 sensors, and 255 readings, inputs and outputs");
  }
  hil_layout layout{};
  if (config.binary64) layout.options |= HIL_OPTION_BINARY64;
  if (config.covariance) layout.options |= HIL_OPTION_COVARIANCE;
  layout.rate_hz = static_cast<float>(config.rate_hz);
  layout.readings = static_cast<std::uint32_t>(readings);
  layout.inputs = static_cast<std::uint32_t>(config.inputs.size());
  layout.outputs = static_cast<std::uint32_t>(config.outputs.size());
  for (const SensorChannel& sensor : config.sensors) {
    layout.sensor_sizes[layout.sensors++] = static_cast<std::uint8_t>(sensor.size);
  }
  return layout;
}

// A board that resets as its port is opened may have answered a first request or two before that.
Agreement shake_hands(BinarySession& session, const RunConfig& config, const Timeouts& timeouts,
                      std::uint64_t first_index) {
  constexpr int kTries = 3;
  for (int i = 0; i < kTries; ++i) {
    try {
      return try_to_agree(session, config, timeouts, first_index);
    } catch (const TargetReset&) {
      session.renew();
    }
  }
  throw LinkError(
      fmt::format("{} was reset during each of {} handshakes", session.transport().name(), kTries));
}

Firmware greet(BinarySession& session, const Timeouts& timeouts) {
  return firmware_of(Handshake(session, timeouts).greet({}));
}

}  // namespace hil::links
