#include "hil/scoring/chi_squared.hpp"

#include <boost/math/distributions/chi_squared.hpp>

namespace hil {

double chi_squared_quantile(double probability, double degrees) {
  return quantile(boost::math::chi_squared(degrees), probability);
}

double chi_squared_tail(double value, double degrees) {
  return cdf(complement(boost::math::chi_squared(degrees), value));
}

}  // namespace hil
