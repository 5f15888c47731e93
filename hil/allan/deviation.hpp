#pragma once

#include "hil/allan/rest.hpp"

// W. J. Riley, "Handbook of Frequency Stability Analysis", NIST SP 1065, 2008, sections 5.2.4
// and 5.3.
namespace hil::allan {

/// One axis's overlapping Allan variance at one averaging time.
struct Point {
  std::size_t readings = 0;  ///< In each average.
  double tau_s = 0;
  double variance = 0;
  double degrees = 0;  ///< Of freedom, as for a χ² distribution.

  /// The deviation is below this with that probability.
  double bound(double probability) const;
};

using Curve = std::vector<Point>;

/// For each axis, at powers of two and of ten readings. No average spans motion. A gap is closed up
/// for averages that are ten times as long, and is an end for the others.
std::vector<Curve> curves_of(const Readings& sensor, std::span<const Span> rest);

}  // namespace hil::allan
