# What every target of the project has in common.

set(CMAKE_C_EXTENSIONS OFF)
set(CMAKE_CXX_EXTENSIONS OFF)
set(CMAKE_C_STANDARD 99)
set(CMAKE_CXX_STANDARD 20)
set(CMAKE_RUNTIME_OUTPUT_DIRECTORY "${PROJECT_BINARY_DIR}/bin")

function(hil_enable_warnings target)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wconversion -Wshadow -Wpedantic
                         $<$<BOOL:${HIL_WARNINGS_AS_ERRORS}>:-Werror>)
  # GCC 13 takes any reference that a call with a temporary argument returns for a dangling one.
  if(CMAKE_C_COMPILER_ID STREQUAL GNU AND CMAKE_C_COMPILER_VERSION VERSION_GREATER_EQUAL 13)
    target_compile_options(${target} PRIVATE $<$<COMPILE_LANGUAGE:CXX>:-Wno-dangling-reference>)
  endif()
endfunction()

# A release build spends its time where the program does:
#   -O3  the filters and the evaluation of equations
#   -O2  the rest of what runs at each sample
#   -O1  set-up code that uses Eigen, which is very slow without inlining
#   -Og  all other set-up code
function(hil_optimise target level)
  target_compile_options(${target} PRIVATE $<$<CONFIG:Release>:${level}>)
endfunction()

# hil_add_part(LIBRARY PART LEVEL SOURCE...) adds sources that have an optimisation of their own.
function(hil_add_part library part level)
  set(target ${library}_${part})
  add_library(${target} OBJECT ${ARGN})
  foreach(property INCLUDE_DIRECTORIES COMPILE_DEFINITIONS COMPILE_OPTIONS LINK_LIBRARIES)
    set_property(TARGET ${target} PROPERTY ${property} "$<TARGET_PROPERTY:${library},${property}>")
  endforeach()
  hil_optimise(${target} ${level})
  target_sources(${library} PRIVATE $<TARGET_OBJECTS:${target}>)
endfunction()

# hil_group_sources(TARGET GROUP SOURCE...) makes these one unit of a unity build. The target's
# sources with no group are then compiled alone. GCC 12's time for Eigen's templates grows with the
# square of a unit's size, so only sources that instantiate the same ones should share a unit.
function(hil_group_sources target group)
  if(CMAKE_UNITY_BUILD_BATCH_SIZE GREATER 0)
    set_target_properties(${target} PROPERTIES UNITY_BUILD_MODE GROUP)
    set_source_files_properties(${ARGN} PROPERTIES UNITY_GROUP ${group})
  endif()
  target_sources(${target} PRIVATE ${ARGN})
endfunction()

# hil_add_library(NAME SOURCE...) makes hil::NAME, whose headers are included from the root.
function(hil_add_library name)
  add_library(hil_${name} STATIC ${ARGN})
  add_library(hil::${name} ALIAS hil_${name})
  set_target_properties(hil_${name} PROPERTIES EXPORT_NAME ${name})
  target_include_directories(hil_${name} PUBLIC
    "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}>" $<INSTALL_INTERFACE:include/hil>
    INTERFACE "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/compat>")
  hil_enable_warnings(hil_${name})
endfunction()

# Holds a library to what a bare-metal board offers.
function(hil_restrict_to_embedded target)
  set_target_properties(${target} PROPERTIES CXX_STANDARD 17)
  target_compile_features(${target} PUBLIC cxx_std_17)
  target_compile_options(${target} PRIVATE -fno-exceptions)
endfunction()
