hil_add_library(plant_sim
  autoregression.cpp
  channels/channel.cpp
  channels/conversion.cpp
  channels/geodesy.cpp
  channels/geodetic_places.cpp
  channels/rotation.cpp
  channels/units.cpp
  faults/air_data.cpp
  faults/armed_fault.cpp
  faults/axes.cpp
  faults/catalogue.cpp
  faults/delay.cpp
  faults/distortions.cpp
  faults/dropout.cpp
  faults/gnss.cpp
  faults/magnetic_disturbance.cpp
  faults/noise.cpp
  faults/offsets.cpp
  faults/parameter_change.cpp
  faults/stuck.cpp
  faults/trigger.cpp
  gaussian_noise.cpp
  instruments.cpp
  plants/equations_plant.cpp
  plants/fmu_plant.cpp
  plants/linear_plant.cpp
  plants/rigid_body.cpp
  plants/vehicle.cpp
  plants/vehicle/attitudes.cpp
  plants/vehicle/path.cpp
  plants/vehicle/spline.cpp
  random_stream.cpp
  sensor.cpp
  sensor_model.cpp
  signals.cpp
  simulator.cpp)
target_compile_features(hil_plant_sim PUBLIC cxx_std_20)
target_link_libraries(hil_plant_sim PUBLIC hil::design hil::models Boost::headers fmt::fmt Threads::Threads
                      PRIVATE PkgConfig::geographic)
add_subdirectory(fmi)
add_subdirectory(integration)
add_subdirectory(logs)
# On Arm, compilers fuse a product and a sum by default, and a seed would then give other readings.
target_compile_options(hil_plant_sim PRIVATE -ffp-contract=off)
