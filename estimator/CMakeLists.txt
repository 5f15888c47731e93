hil_add_library(filters
  filters/configurable/attitude_estimator.cpp
  filters/configurable/navigation_estimator.cpp)
hil_group_sources(hil_filters linear
  filters/configurable/catalogue.cpp
  filters/configurable/decentralized_estimator.cpp
  filters/configurable/hinf_estimator.cpp
  filters/configurable/kalman_estimator.cpp
  filters/configurable/node_estimators.cpp
  filters/configurable/observer_estimator.cpp
  filters/configurable/setup.cpp)
hil_restrict_to_embedded(hil_filters)
target_link_libraries(hil_filters PUBLIC Eigen3::Eigen)

hil_add_library(design
  design/decompositions.cpp
  design/schur.cpp)
hil_group_sources(hil_design complex
  design/analysis.cpp
  design/sylvester.cpp)
hil_group_sources(hil_design filters
  design/block_pulse.cpp
  design/covariance.cpp
  design/discretize.cpp
  design/gamma_search.cpp
  design/hinf_continuous.cpp
  design/hinf_discrete.cpp
  design/kalman.cpp
  design/products.cpp
  design/result.cpp
  design/riccati.cpp)
hil_group_sources(hil_design observers
  design/nevanlinna_pick.cpp
  design/observability.cpp
  design/observer.cpp
  design/pole_placement.cpp
  design/polynomial.cpp
  design/sampled_observer.cpp
  design/stable_subspace.cpp)
hil_optimise(hil_design -O1)
target_compile_features(hil_design PUBLIC cxx_std_20)
target_link_libraries(hil_design PUBLIC Eigen3::Eigen)

hil_add_library(models
  models/evaluator.cpp
  models/functions.cpp
  models/graph.cpp
  models/model.cpp
  models/packing.cpp
  models/parser.cpp
  models/symbol.cpp
  models/tape.cpp
  models/tokens.cpp)
target_compile_features(hil_models PUBLIC cxx_std_20)
target_link_libraries(hil_models PUBLIC Eigen3::Eigen)

hil_add_library(nonlinear
  nonlinear/estimators.cpp
  nonlinear/numeric_model.cpp
  nonlinear/parameters.cpp
  nonlinear/periodicity.cpp
  nonlinear/transition.cpp)
target_link_libraries(hil_nonlinear PUBLIC hil::filters hil::models)

hil_add_library(codegen
  codegen/c_function.cpp
  codegen/c_library.cpp
  codegen/c_text.cpp
  codegen/covariance_form.cpp
  codegen/dense_loops.cpp
  codegen/extended_filter.cpp
  codegen/generate.cpp
  codegen/observers.cpp
  codegen/period_writer.cpp
  codegen/riccati_filter.cpp)
hil_optimise(hil_codegen -Og)
target_compile_features(hil_codegen PUBLIC cxx_std_20)
target_link_libraries(hil_codegen PUBLIC hil::nonlinear)
