find_package(GTest REQUIRED)

foreach(folder support base transport panels panels/sim ipc daemon text daemon/lcdproc preload cli kernel stress)
  add_subdirectory(${folder})
endforeach()
if(LCDFB_BENCH)
  add_subdirectory(bench)
endif()
