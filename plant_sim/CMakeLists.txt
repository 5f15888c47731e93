# A new kind of sensor fault is a new file in faults/types, and needs no entry in any list.
file(GLOB fault_type_files CONFIGURE_DEPENDS faults/types/*.cpp)
block()
  foreach(file IN LISTS fault_type_files)
    cmake_path(GET file STEM name)
    string(APPEND declarations "std::vector<FaultType> ${name}_fault_types();\n")
    string(APPEND functions "${name}_fault_types, ")
  endforeach()
  configure_file(faults/catalogue.cpp.in fault_catalogue.cpp @ONLY)
endblock()

hil_add_library(plant_sim
  ${CMAKE_CURRENT_BINARY_DIR}/fault_catalogue.cpp
  ${fault_type_files}
  ../compat/imitated_plants.cpp
  autoregression.cpp
  channels/channel.cpp
  channels/conversion.cpp
  channels/geodesy.cpp
  channels/geodetic_places.cpp
  channels/rotation.cpp
  channels/units.cpp
  faults/armed_fault.cpp
  faults/parameter_change.cpp
  faults/settings.cpp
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
  sensor_response.cpp
  signals.cpp
  simulator.cpp)
hil_optimise(hil_plant_sim -O2)
target_compile_features(hil_plant_sim PUBLIC cxx_std_20)
target_link_libraries(hil_plant_sim PUBLIC hil::design hil::models Boost::headers fmt::fmt Threads::Threads
                      PRIVATE PkgConfig::geographic)
add_subdirectory(fmi)
add_subdirectory(integration)
add_subdirectory(logs)
# On Arm, compilers fuse a product and a sum by default, and a seed would then give other readings.
target_compile_options(hil_plant_sim PRIVATE -ffp-contract=off)

# What opens a file or reads its definitions, before a run.
hil_add_part(hil_plant_sim setup -Og
  ../compat/recordings.cpp
  channels/quantity.cpp
  fmi/archive.cpp
  fmi/description.cpp
  fmi/elf.cpp
  fmi/package.cpp
  logs/formats/common/meanings.cpp
  logs/formats/dataflash/types.cpp
  logs/formats/dataflash/units.cpp
  logs/formats/ros/bag_files.cpp
  logs/formats/ros/definitions.cpp
  logs/formats/ros/message_type.cpp
  logs/formats/ulog/types.cpp
  logs/text/dialect.cpp)
