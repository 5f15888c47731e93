#include "estimator/design/result.hpp"

#include <cmath>
#include <sstream>

namespace hil::design {

std::string to_text(std::complex<double> value) {
  const double rounding = 1e-7 * std::abs(value);
  std::ostringstream text;
  text << (std::abs(value.real()) > rounding ? value.real() : 0.0);
  if (std::abs(value.imag()) > rounding) text << " ± " << std::abs(value.imag()) << 'j';
  return text.str();
}

}  // namespace hil::design
