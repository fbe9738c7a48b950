find_package(CLI11 2.1 REQUIRED)
pkg_check_modules(pictures REQUIRED IMPORTED_TARGET libexif libjpeg libpng stb zlib)

lcdfb_library(cli
  doctor.cpp draw.cpp encode.cpp files.cpp
  panel_link.cpp poll_clock.cpp render.cpp retrier.cpp settings.cpp signals.cpp terminal_picture.cpp
  test_pattern.cpp text_tail.cpp view.cpp)
target_sources(lcdfb_cli PRIVATE
  picture/animation.cpp picture/apng.cpp picture/bmp.cpp picture/confined.cpp picture/decode.cpp
  picture/format.cpp picture/gif.cpp picture/ico.cpp picture/jpeg.cpp picture/pixbuf.cpp
  picture/png.cpp picture/pnm.cpp)
target_link_libraries(lcdfb_cli PUBLIC lcdfb_ipc PRIVATE PkgConfig::pictures ${CMAKE_DL_LIBS})

add_executable(lcdfbctl main.cpp)
target_link_libraries(lcdfbctl PRIVATE lcdfb_cli CLI11::CLI11)

install(TARGETS lcdfbctl)
install(FILES ${PROJECT_SOURCE_DIR}/docs/man/lcdfbctl.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES completion.bash
  DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME lcdfbctl)
