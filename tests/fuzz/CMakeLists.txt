# Only the libraries that parse guide the fuzzer; the rest would just be slowed.
foreach(name base cli daemon ipc lcdproc text)
  target_compile_options(lcdfb_${name} PRIVATE -fsanitize=fuzzer-no-link)
endforeach()
set_source_files_properties(../../panels/firmware.cpp ../../panels/chips/mipi_dbi.cpp
  TARGET_DIRECTORY lcdfb_panels PROPERTIES COMPILE_OPTIONS -fsanitize=fuzzer-no-link)

# fuzz_<name> starts from the samples in seeds/<name>; scripts/fuzz runs them all.
function(lcdfb_fuzzer name)
  add_executable(fuzz_${name} ${name}.cpp)
  target_link_libraries(fuzz_${name} PRIVATE ${ARGN})
  target_include_directories(fuzz_${name} PRIVATE ${PROJECT_SOURCE_DIR}/tests)
  target_link_options(fuzz_${name} PRIVATE -fsanitize=fuzzer)
endfunction()

lcdfb_fuzzer(config lcdfb_daemon)
lcdfb_fuzzer(firmware lcdfb_daemon)
lcdfb_fuzzer(lcdproc lcdfb_daemon)
lcdfb_fuzzer(picture lcdfb_cli)
lcdfb_fuzzer(socket lcdfb_daemon)
lcdfb_fuzzer(state lcdfb_daemon)
lcdfb_fuzzer(text lcdfb_cli lcdfb_daemon)
lcdfb_fuzzer(terminal lcdfb_cli)
