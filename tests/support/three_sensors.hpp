#pragma once

#include "tests/support/matrices.hpp"

namespace hil::test {

/// The plant of scenarios/three-sensors.json, and its steady Kalman filter as SciPy finds it.
struct ThreeSensors {
  MatrixXd A{{0.7672, 0.0023, 0}, {0.0021, 0.6753, 0}, {0, 0, 0.5824}};
  MatrixXd G{{0.2172556098, 0}, {0.2685144316, 0}, {0, 0.2954657341}};
  MatrixXd Q{{0.64, 0}, {0, 1.21}};
  MatrixXd C{{0, 1, 1}, {1, 0, -1}, {1, 1, 1}};
  MatrixXd R{{1.21, 0, 0}, {0, 0.64, 0}, {0, 0, 1.69}};

  MatrixXd gain{{0.03707757, 0.07310346, 0.05217998},
                {0.04262805, 0.08172317, 0.05911816},
                {0.07817732, -0.15942739, 0.05392228}};
  VectorXd mean_squared_errors{{0.043320, 0.055553, 0.098568}};
};

}  // namespace hil::test
