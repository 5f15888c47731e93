# What works on each sample.
hil_add_library(bench
  allan/deviation.cpp
  allan/readings.cpp
  allan/rest.cpp
  record.cpp
  recording/csv_export.cpp
  recording/mcap_reader.cpp
  recording/mcap_writer.cpp
  recording/message_codec.cpp
  recording/recording_reader.cpp
  recording/recording_writer.cpp
  report/envelope.cpp
  report/latency_histogram.cpp
  report/report.cpp
  report/sample_view.cpp
  report/shown_estimate.cpp
  report/track_view.cpp
  run/active_run.cpp
  run/console.cpp
  run/lockstep.cpp
  run/quiet_phase.cpp
  run/reaction.cpp
  run/realtime.cpp
  run/record_ring.cpp
  run/recorder.cpp
  run/referee.cpp
  run/run_signals.cpp
  run/sample_feed.cpp
  run/scheduled_link_faults.cpp
  run/session.cpp
  run/stall_watch.cpp
  run/windowed_lockstep.cpp
  scenario/firmware_edge.cpp
  scoring/accuracy.cpp
  scoring/answer_coverage.cpp
  scoring/answer_schedule.cpp
  scoring/blame.cpp
  scoring/consistency.cpp
  scoring/correlated_mean.cpp
  scoring/detection_score.cpp
  scoring/diagnosis/axis_map.cpp
  scoring/diagnosis/evidence.cpp
  scoring/diagnosis/fit.cpp
  scoring/diagnosis/gyro_response.cpp
  scoring/diagnosis/hypothesis.cpp
  scoring/diagnosis/late_sensor.cpp
  scoring/diagnosis/position_lags.cpp
  scoring/diagnosis/sensor_axes.cpp
  scoring/diagnosis/trace.cpp
  scoring/diagnosis/trial.cpp
  scoring/drift_score.cpp
  scoring/energy.cpp
  scoring/error_sizes.cpp
  scoring/estimate_score.cpp
  scoring/fault_scores.cpp
  scoring/freeze_score.cpp
  scoring/freshness_score.cpp
  scoring/health_flags.cpp
  scoring/histogram.cpp
  scoring/metrics.cpp
  scoring/monitors.cpp
  scoring/quantities.cpp
  scoring/recovery_scores.cpp
  scoring/requirement_scores.cpp
  scoring/response_score.cpp
  scoring/scorer.cpp
  scoring/signal_reader.cpp
  scoring/signal_table.cpp
  scoring/silence_score.cpp
  scoring/timing_score.cpp
  scoring/vector_score.cpp
  scoring/watched_signals.cpp)
hil_optimise(hil_bench -O2)
target_compile_options(hil_bench PRIVATE -fopenmp-simd)
target_compile_features(hil_bench PUBLIC cxx_std_20)
target_compile_definitions(hil_bench PRIVATE HIL_VERSION="${PROJECT_VERSION}" BOOST_ASIO_DISABLE_CO_AWAIT)
target_link_libraries(hil_bench
  PUBLIC hil::codegen hil::links hil::plant_sim nlohmann_json::nlohmann_json
  PRIVATE hil::host_agent PkgConfig::deflate PkgConfig::dw PkgConfig::yaml PkgConfig::zstd)

# What reads a scenario.
hil_add_part(hil_bench scenario -O1
  ../compat/bench.cpp
  ../compat/changed_plants.cpp
  ../compat/replayed_files.cpp
  allan/noise_fit.cpp
  conventions/coordinates.cpp
  conventions/units_and_frames.cpp
  firmware/filter_of.cpp
  logs/imu_clues.cpp
  replay/clocks.cpp
  replay/files.cpp
  replay/findings.cpp
  replay/fix_columns.cpp
  replay/logged_signal.cpp
  replay/quaternion_columns.cpp
  replay/source.cpp
  replay/table_columns.cpp
  replay/table_source.cpp
  replay/topic_source.cpp
  scenario/checks.cpp
  scenario/colour.cpp
  scenario/commands.cpp
  scenario/conventions.cpp
  scenario/equations.cpp
  scenario/estimators/attitude.cpp
  scenario/estimators/by_sensor.cpp
  scenario/estimators/catalogue.cpp
  scenario/estimators/decentralized.cpp
  scenario/estimators/designs.cpp
  scenario/estimators/estimator_model.cpp
  scenario/estimators/external.cpp
  scenario/estimators/hinf.cpp
  scenario/estimators/hinf_bound.cpp
  scenario/estimators/hinf_continuous.cpp
  scenario/estimators/kalman.cpp
  scenario/estimators/kalman_bucy.cpp
  scenario/estimators/luenberger.cpp
  scenario/estimators/navigation.cpp
  scenario/estimators/navigation_assumptions.cpp
  scenario/estimators/nonlinear.cpp
  scenario/estimators/nonlinear_design.cpp
  scenario/estimators/observers.cpp
  scenario/faults/catalogue.cpp
  scenario/faults/disturbances.cpp
  scenario/faults/link_faults.cpp
  scenario/faults/parameter_faults.cpp
  scenario/faults/triggers.cpp
  scenario/fmu.cpp
  scenario/formulas.cpp
  scenario/imperfections.cpp
  scenario/inheritance.cpp
  scenario/instruments.cpp
  scenario/linear_system.cpp
  scenario/matrices.cpp
  scenario/names.cpp
  scenario/plants/catalogue.cpp
  scenario/plants/equations_plant.cpp
  scenario/plants/fmu_plant.cpp
  scenario/plants/linear.cpp
  scenario/plants/replay.cpp
  scenario/plants/replay_feeds.cpp
  scenario/plants/rigid_body.cpp
  scenario/plants/vehicle.cpp
  scenario/protocols/autopilot.cpp
  scenario/protocols/fit.cpp
  scenario/protocols/hooks.cpp
  scenario/protocols/message_fields.cpp
  scenario/protocols/message_values.cpp
  scenario/protocols/messages.cpp
  scenario/protocols/text_template.cpp
  scenario/requirements.cpp
  scenario/scenario.cpp
  scenario/schema.cpp
  scenario/sensors.cpp
  scenario/signals.cpp
  scenario/tables.cpp
  scoring/condition.cpp)

# What works before, between and after runs.
hil_add_part(hil_bench setup -Og
  allan/analysis.cpp
  allan/kalibr.cpp
  allan/views.cpp
  campaign/junit.cpp
  campaign/lcov.cpp
  campaign/rig.cpp
  campaign/search.cpp
  campaign/statistics.cpp
  campaign/suite.cpp
  campaign/suite_json.cpp
  campaign/sweep.cpp
  campaign/sweep_log.cpp
  campaign/sweep_result.cpp
  campaign/variation.cpp
  design/design_json.cpp
  design/design_page.cpp
  design/design_text.cpp
  firmware/boards.cpp
  firmware/generate_sources.cpp
  firmware/generated_build.cpp
  firmware/generated_route.cpp
  firmware/image_inspection.cpp
  firmware/sources.cpp
  json/json.cpp
  json/keys.cpp
  json/node.cpp
  json/schema_writer.cpp
  live/http_server.cpp
  live/live_feed.cpp
  live/live_server.cpp
  logs/found_imu.cpp
  logs/inspection.cpp
  logs/inspection_views.cpp
  logs/starter_scenario.cpp
  logs/table_guess.cpp
  logs/usual_names.cpp
  plan.cpp
  plan/fingerprint.cpp
  plan/record_layout.cpp
  probe/greeting.cpp
  probe/listening.cpp
  probe/pace.cpp
  probe/silent_port.cpp
  recording/channel_json.cpp
  recording/message_schemas.cpp
  recording/metadata.cpp
  report/page.cpp
  run/capacity.cpp
  run/control_socket.cpp
  run/crash_watch.cpp
  run/fragmentation.cpp
  run/live_fault_queue.cpp
  run/preflight.cpp
  run/recovery.cpp
  run/run.cpp
  run/run_folder.cpp
  run/scheduling.cpp
  scoring/baseline.cpp
  scoring/chi_squared.cpp
  scoring/coverage.cpp
  scoring/crash_json.cpp
  scoring/default_checks.cpp
  scoring/diagnosis/diagnose.cpp
  scoring/diagnosis/wording.cpp
  scoring/possible_metrics.cpp
  scoring/summary.cpp
  scoring/summary_json.cpp
  scoring/tolerances.cpp
  scoring/traceability.cpp
  target.cpp
  text/checksum.cpp
  text/embedded.cpp
  text/files.cpp
  text/spelling.cpp)

file(GLOB embedded CONFIGURE_DEPENDS RELATIVE "${PROJECT_SOURCE_DIR}" LIST_DIRECTORIES false
  "${PROJECT_SOURCE_DIR}/adapters/agent/hil_*"
  "${PROJECT_SOURCE_DIR}/adapters/boards/atmega2560/*"
  "${PROJECT_SOURCE_DIR}/adapters/boards/bare_metal/*"
  "${PROJECT_SOURCE_DIR}/adapters/boards/boards.json"
  "${PROJECT_SOURCE_DIR}/adapters/boards/riscv32/*"
  "${PROJECT_SOURCE_DIR}/adapters/boards/stdio/*"
  "${PROJECT_SOURCE_DIR}/adapters/boards/stm32f4/*"
  "${PROJECT_SOURCE_DIR}/adapters/boards/zynq7000/*"
  "${PROJECT_SOURCE_DIR}/cmake/board*.cmake"
  "${PROJECT_SOURCE_DIR}/cmake/cross.cmake"
  "${PROJECT_SOURCE_DIR}/examples/*.json"
  "${PROJECT_SOURCE_DIR}/examples/arduino/*"
  "${PROJECT_SOURCE_DIR}/examples/c/*"
  "${PROJECT_SOURCE_DIR}/examples/python/*.py"
  firmware/templates/*
  report/web/*)
list(FILTER embedded EXCLUDE REGEX "bare_metal/(reference_|cxx_)")
hil_embed_files(hil_bench ${embedded} "dygraph.js=${HIL_DYGRAPHS}")

add_executable(hil
  cli/allan_command.cpp
  cli/design_command.cpp
  cli/export_command.cpp
  cli/firmware_commands.cpp
  cli/help_pages.cpp
  cli/inject_command.cpp
  cli/inspect_command.cpp
  cli/main.cpp
  cli/port_commands.cpp
  cli/progress_bar.cpp
  cli/report_command.cpp
  cli/result_text.cpp
  cli/run_command.cpp
  cli/search_command.cpp
  cli/session_command.cpp
  cli/sweep_command.cpp
  cli/terminal.cpp
  cli/test_command.cpp)
hil_enable_warnings(hil)
hil_optimise(hil -Og)
target_compile_definitions(hil PRIVATE HIL_VERSION="${PROJECT_VERSION}")
target_link_libraries(hil PRIVATE hil::bench CLI11::CLI11)

if(PROJECT_IS_TOP_LEVEL AND NOT CMAKE_CROSSCOMPILING)
  add_custom_command(TARGET hil POST_BUILD
    COMMAND hil --man-page > hil.1
    COMMAND hil --completion > completion.bash
    COMMAND hil --schema > scenario.schema.json
    BYPRODUCTS hil.1 completion.bash scenario.schema.json)
endif()
