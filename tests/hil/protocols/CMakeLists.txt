hil_add_tests(protocol_tests
  SOURCES isotp_test.cpp local_origin_test.cpp parts_test.cpp target_clock_test.cpp
  LIBRARIES hil::bench hil::host_agent)

add_library(virtual_can MODULE virtual_can.c)
target_compile_definitions(virtual_can PRIVATE _GNU_SOURCE)
set_target_properties(virtual_can PROPERTIES LIBRARY_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")

# The firmware in these is written in other languages, and so shares no code with the bench.
foreach(name custom links mavlink)
  set(script "${CMAKE_CURRENT_SOURCE_DIR}/${name}_test.py")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${script}")
  file(STRINGS "${script}" headings REGEX "^def test_")
  foreach(heading IN LISTS headings)
    string(REGEX MATCH "test_[a-z0-9_]+" case "${heading}")
    add_test(NAME protocol_tests.${name}.${case}
      COMMAND ${HIL_PYTHON} "${script}" "${CMAKE_RUNTIME_OUTPUT_DIRECTORY}" ${case})
    set_tests_properties(protocol_tests.${name}.${case} PROPERTIES
      ENVIRONMENT "HIL_VIRTUAL_CAN=$<TARGET_FILE:virtual_can>" TIMEOUT 120)
  endforeach()
endforeach()
