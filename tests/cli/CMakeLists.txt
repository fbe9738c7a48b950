lcdfb_gtest(cli_test
  SOURCES emulator_test.cpp kernel_framebuffer_test.cpp monitor_test.cpp pictures_test.cpp
    streams_test.cpp
  LIBRARIES lcdfb_cli lcdfb_test_support)
target_compile_definitions(cli_test PRIVATE
  LCDFB_PICTURE_SEEDS="${PROJECT_SOURCE_DIR}/tests/fuzz/seeds/picture")
