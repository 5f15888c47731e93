hil_add_library(filters
  filters/configurable/attitude_estimator.cpp
  filters/configurable/catalogue.cpp
  filters/configurable/kalman_estimator.cpp
  filters/configurable/setup.cpp)
hil_restrict_to_embedded(hil_filters)
target_link_libraries(hil_filters PUBLIC Eigen3::Eigen)

hil_add_library(design
  design/covariance.cpp
  design/discretize.cpp)
target_link_libraries(hil_design PUBLIC Eigen3::Eigen)
