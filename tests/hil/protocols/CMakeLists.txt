hil_add_tests(protocol_tests
  SOURCES isotp_test.cpp local_origin_test.cpp parts_test.cpp target_clock_test.cpp
  LIBRARIES hil::bench hil::host_agent)

add_library(virtual_can MODULE virtual_can.c)
target_compile_definitions(virtual_can PRIVATE _GNU_SOURCE)
set_target_properties(virtual_can PROPERTIES LIBRARY_OUTPUT_DIRECTORY "${CMAKE_CURRENT_BINARY_DIR}")

# The firmware in these is written in other languages, and so shares no code with the bench.
hil_add_python_tests(protocol_tests 120 "HIL_VIRTUAL_CAN=$<TARGET_FILE:virtual_can>" custom links mavlink)
