target_sources(hil_plant_sim PRIVATE
  ../plants/replay_plant.cpp
  counter_unwrapper.cpp
  merger.cpp
  picked_entries.cpp
  progress.cpp
  read_ahead.cpp
  repaired_stream.cpp
  step_statistics.cpp
  survey.cpp
  text/cells.cpp
  text/csv_reader.cpp
  text/encoding.cpp
  text/labels.cpp
  text/line_reader.cpp
  text/line_style.cpp
  text/row_kinds.cpp
  text/skipped_lines.cpp
  text/table.cpp
  track_reader.cpp)
# For the source in compat/, whose headers include each other by their released paths.
target_include_directories(hil_plant_sim PRIVATE ../../compat)
add_subdirectory(formats)
