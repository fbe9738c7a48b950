lcdfb_without_sanitizers()

add_executable(fbdev_client fbdev_client.cpp)
# Only an optimised program is fortified.
target_compile_options(fbdev_client PRIVATE -O1 -U_FORTIFY_SOURCE -D_FORTIFY_SOURCE=2)
