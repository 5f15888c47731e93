#pragma once

#include "hil/json/node.hpp"

// A text such as "$IMU,{t},{gyro.0:.3f}\r\n", in which {{ and }} are braces.
namespace hil {

/// Some literal text, and the placeholder that follows it. Either may be empty.
struct TemplatePiece {
  std::string literal{};
  std::string name{};
  std::string format{};
};

std::vector<TemplatePiece> split_template(const Node& text);

/// Checks a placeholder's format, and gives it as fmt takes it. None stays none.
std::string read_format(const std::string& format, const Node& text);

}  // namespace hil
