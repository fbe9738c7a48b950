# It is loaded into other people's programs, so it needs nothing but libc.
lcdfb_without_sanitizers()
lcdfb_headers(lcdfb_preload_headers preload)

add_library(lcdfb-fbdev MODULE device.cpp ioctls.cpp replace_io.cpp replace_open.cpp
  replace_stat.cpp replace_stat_time64.cpp)
# It defines both open() and open64(), so off_t and struct stat must have their plain sizes.
target_compile_options(lcdfb-fbdev PRIVATE -fno-exceptions -U_FILE_OFFSET_BITS -U_TIME_BITS)
# On 32-bit ARM it divides through libgcc.
target_link_options(lcdfb-fbdev PRIVATE LINKER:--as-needed -static-libgcc)
set_target_properties(lcdfb-fbdev PROPERTIES
  CXX_VISIBILITY_PRESET hidden VISIBILITY_INLINES_HIDDEN ON UNITY_BUILD OFF)

install(TARGETS lcdfb-fbdev DESTINATION ${CMAKE_INSTALL_LIBDIR}/lcdfb)
