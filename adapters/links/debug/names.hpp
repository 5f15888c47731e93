#pragma once

#include <string>
#include <string_view>

namespace hil::links::debug {

/// A C++ symbol as it is declared, with its parameters. Any other name comes back as it is.
std::string demangled(const std::string& symbol);

/// A function's name as a person says it: "nav::Ekf::update". It has no parameters, no template
/// arguments, and no suffix of the compiler's such as ".isra.0".
std::string plain_name(const std::string& symbol);

std::string in_lower_case(std::string_view text);

/// Whether the name has any of these lower-case words in it, in any case.
bool mentions(std::string_view name, std::initializer_list<std::string_view> words);

/// The last part of a path. It may be one of Windows, where the image was built.
std::string_view file_name_in(std::string_view path);

}  // namespace hil::links::debug
