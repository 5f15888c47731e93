#include "adapters/links/link.hpp"

namespace hil::links {

void round_to_binary32(std::vector<double>& values) {
  for (double& value : values) value = static_cast<float>(value);
}

}  // namespace hil::links
