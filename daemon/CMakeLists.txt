# Asio and Beast are headers only, so the plain include path is all that Boost needs.
find_path(BOOST_INCLUDE_DIR boost/asio.hpp REQUIRED)
find_package(CLI11 REQUIRED)
find_package(spdlog REQUIRED)
pkg_check_modules(systemd REQUIRED IMPORTED_TARGET libsystemd)

lcdfb_headers(lcdfb_daemon_headers daemon)
add_subdirectory(lcdproc)

add_library(lcdfb_daemon STATIC
  daemon.cpp log.cpp
  bus/bus_thread.cpp bus/hardware.cpp bus/key_scanner.cpp bus/retired_buses.cpp
  bus/simulated_board.cpp
  config/claim_wires.cpp config/claims.cpp config/config.cpp config/list_models.cpp
  config/modules.cpp config/read_accessories.cpp config/read_expander.cpp config/read_text.cpp
  config/read_wiring.cpp config/risks.cpp config/synonyms.cpp
  doctor/diagnose.cpp doctor/diagnose_header.cpp
  loop/event_loop.cpp
  net/connection.cpp net/inbox.cpp net/lcdproc_server.cpp net/line_server.cpp net/listener.cpp
  net/outbox.cpp net/turn_order.cpp net/turns.cpp
  panel/backlight.cpp panel/buttons.cpp panel/layers.cpp panel/panel.cpp panel/panel_glyphs.cpp
  panel/panel_settings.cpp panel/saved_settings.cpp panel/setting.cpp panel/thermometer.cpp
  panel/wait_list.cpp
  rpc/cell_picture.cpp rpc/methods.cpp rpc/reports.cpp rpc/request.cpp rpc/rpc_server.cpp
  rpc/surface.cpp
  shm/folder_watch.cpp shm/panel_files.cpp shm/shared_folder.cpp shm/text_file.cpp)
target_link_libraries(lcdfb_daemon
  PUBLIC lcdfb_daemon_headers lcdfb_ipc lcdfb_lcdproc lcdfb_panels lcdfb_sim lcdfb_text
    Threads::Threads
  PRIVATE PkgConfig::systemd spdlog::spdlog)

add_executable(lcdfbd main.cpp)
target_link_libraries(lcdfbd PRIVATE lcdfb_daemon CLI11::CLI11)
install(TARGETS lcdfbd)
