hil_add_tests(verdict_tests
  SOURCES coverage_test.cpp flags_test.cpp outputs_test.cpp settling_test.cpp
  LIBRARIES hil::bench)

foreach(protocol binary text custom mavlink)
  foreach(mode lockstep realtime)
    add_test(NAME verdict_tests.Matrix.${protocol}.${mode}
      COMMAND ${HIL_PYTHON} -B "${CMAKE_CURRENT_SOURCE_DIR}/matrix_test.py" $<TARGET_FILE:hil> ${protocol} ${mode})
    set_tests_properties(verdict_tests.Matrix.${protocol}.${mode} PROPERTIES TIMEOUT 400)
  endforeach()
  # Each has eight runs going at once, which would disturb the other tests of real time.
  set_tests_properties(verdict_tests.Matrix.${protocol}.realtime PROPERTIES RUN_SERIAL ON)
endforeach()
add_test(NAME verdict_tests.Matrix.binary.sweep
  COMMAND ${HIL_PYTHON} -B "${CMAKE_CURRENT_SOURCE_DIR}/matrix_test.py" $<TARGET_FILE:hil> binary sweep)
