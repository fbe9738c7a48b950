lcdfb_gtest(text_test
  SOURCES cell_glyphs_test.cpp scripts_test.cpp text_block_test.cpp typesetter_test.cpp
  LIBRARIES lcdfb_text)
