target_sources(hil_plant_sim PRIVATE
  binary.cpp
  fmi2.cpp
  fmi3.cpp)
target_link_libraries(hil_plant_sim PRIVATE PkgConfig::pugixml PkgConfig::zip ${CMAKE_DL_LIBS})
