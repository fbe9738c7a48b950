pkg_check_modules(freetype REQUIRED IMPORTED_TARGET freetype2)
pkg_check_modules(fribidi REQUIRED IMPORTED_TARGET fribidi)
set(LCDFB_FONT_DIR /usr/share/fonts/X11/misc CACHE PATH "The folder of the packaged bitmap fonts")

lcdfb_library(text
  bidi.cpp cell_glyphs.cpp characters.cpp face.cpp fallbacks.cpp font.cpp font_choice.cpp glyph.cpp
  layout.cpp marquee.cpp national_charset.cpp other_forms.cpp text_block.cpp typesetter.cpp
  user_glyphs.cpp)
target_compile_definitions(lcdfb_text PRIVATE LCDFB_FONT_DIR="${LCDFB_FONT_DIR}")
target_link_libraries(lcdfb_text
  PUBLIC lcdfb_ipc lcdfb_panels
  PRIVATE PkgConfig::freetype PkgConfig::fribidi Threads::Threads)
