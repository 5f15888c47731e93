hil_add_tests(replay_tests
  SOURCES
    conventions_test.cpp
    loggers_test.cpp
    logs_commands_test.cpp
    replayed_files_test.cpp
    several_rates_test.cpp
    time_repair_test.cpp
    uneven_steps_test.cpp
  LIBRARIES hil::bench)

hil_add_python_tests(replay_tests 120 "PYTHONPATH=${PROJECT_SOURCE_DIR}/tests/hil/protocols" misreadings smoothing)
