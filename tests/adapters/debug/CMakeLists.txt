hil_add_tests(debugger_tests SOURCES gdb_packets_test.cpp LIBRARIES hil::links)

foreach(name symbols calls crashes profile debug_server)
  set(script "${CMAKE_CURRENT_SOURCE_DIR}/${name}_test.py")
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${script}")
  file(STRINGS "${script}" headings REGEX "^def test_")
  foreach(heading IN LISTS headings)
    string(REGEX MATCH "test_[a-z0-9_]+" case "${heading}")
    add_test(NAME debugger_tests.${name}.${case}
      COMMAND ${HIL_PYTHON} -B "${script}" "${CMAKE_RUNTIME_OUTPUT_DIRECTORY}" ${case})
    set_tests_properties(debugger_tests.${name}.${case} PROPERTIES TIMEOUT 180
      ENVIRONMENT "PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/hil/protocols")
  endforeach()
endforeach()
