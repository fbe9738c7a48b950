find_package(CLI11 2.1 REQUIRED)
pkg_check_modules(pictures REQUIRED IMPORTED_TARGET libexif libjpeg libpng stb zlib)
pkg_check_modules(vterm REQUIRED IMPORTED_TARGET vterm)

lcdfb_library(cli
  child_process.cpp doctor.cpp draw.cpp encode.cpp files.cpp keyboard.cpp panel_link.cpp
  poll_clock.cpp render.cpp retrier.cpp scale.cpp settings.cpp signals.cpp surface_link.cpp
  terminal_picture.cpp test_pattern.cpp text_tail.cpp view.cpp
  fbdev/emulated_device.cpp fbdev/kernel_framebuffer.cpp fbdev/mirror.cpp fbdev/preloading.cpp
  fbdev/run.cpp fbdev/signal_relay.cpp
  monitor/addresses.cpp monitor/drawing.cpp monitor/figures.cpp monitor/monitor.cpp
  monitor/readings.cpp monitor/status_cells.cpp monitor/status_pixels.cpp monitor/widgets.cpp
  picture/animation.cpp picture/apng.cpp picture/bmp.cpp picture/confined.cpp picture/decode.cpp
  picture/format.cpp picture/gif.cpp picture/ico.cpp picture/jpeg.cpp picture/pixbuf.cpp
  picture/png.cpp picture/pnm.cpp
  terminal/emulator.cpp terminal/output_filter.cpp terminal/pseudo_terminal.cpp
  terminal/screen_painter.cpp terminal/terminal.cpp)
target_link_libraries(lcdfb_cli
  PUBLIC lcdfb_ipc lcdfb_text
  PRIVATE lcdfb_preload_headers PkgConfig::pictures PkgConfig::vterm ${CMAKE_DL_LIBS})

# lcdfbctl finds the preloaded library from its own place, so an installed tree can be moved.
file(RELATIVE_PATH bin_to_lib ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR})
set_source_files_properties(fbdev/preloading.cpp PROPERTIES
  COMPILE_DEFINITIONS LCDFB_BIN_TO_LIB="${bin_to_lib}")

add_executable(lcdfbctl main.cpp)
add_dependencies(lcdfbctl lcdfb-fbdev)
target_link_libraries(lcdfbctl PRIVATE lcdfb_cli CLI11::CLI11)

install(TARGETS lcdfbctl)
install(FILES ${PROJECT_SOURCE_DIR}/docs/man/lcdfbctl.1 DESTINATION ${CMAKE_INSTALL_MANDIR}/man1)
install(FILES completion.bash
  DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions RENAME lcdfbctl)
