lcdfb_without_sanitizers()

add_library(lcdfb_stand_in MODULE board.cpp buses.cpp gpio.cpp interpose.cpp sysfs.cpp)
target_include_directories(lcdfb_stand_in PRIVATE
  $<TARGET_PROPERTY:lcdfb_base,INTERFACE_INCLUDE_DIRECTORIES>)
target_link_libraries(lcdfb_stand_in PRIVATE Threads::Threads ${CMAKE_DL_LIBS})
set_target_properties(lcdfb_stand_in PROPERTIES
  CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON)
# It defines both open() and open64(), so the headers must not turn one into the other.
set_source_files_properties(interpose.cpp PROPERTIES
  COMPILE_OPTIONS "-U_FILE_OFFSET_BITS;-U_TIME_BITS;-U_FORTIFY_SOURCE")
