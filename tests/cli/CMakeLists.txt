lcdfb_gtest(cli_test SOURCES pictures_test.cpp streams_test.cpp LIBRARIES lcdfb_cli)
target_compile_definitions(cli_test PRIVATE
  LCDFB_PICTURE_SEEDS="${PROJECT_SOURCE_DIR}/tests/fuzz/seeds/picture")
