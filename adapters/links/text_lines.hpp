#pragma once

#include <span>
#include <string_view>

#include "adapters/links/messages.hpp"

// The lines of the text protocol.
namespace hil::links {

/// The value that the shortest digits of the nearest binary32 stand for. Those digits are all that
/// is sent, and a target gets the same from them whether it reads a float or a double.
double shortened(double value);

/// Replaces `line` with "seq,t,readings,inputs\n".
void write_sample_line(const Sample& sample, std::span<const SensorChannel> sensors,
                       std::string& line);

/// Reads "seq,outputs" and gives seq, where the line is that and has as many outputs as the span.
std::optional<std::uint64_t> read_answer_line(std::string_view line, std::span<double> outputs);

/// With `expects_words`, any word in place of an output stands for NaN.
std::optional<std::uint64_t> read_answer_line(std::string_view line, std::span<double> outputs,
                                              bool expects_words);

}  // namespace hil::links
