find_package(benchmark REQUIRED)

add_executable(lcdfb_plan_bench plan_bench.cpp)
target_link_libraries(lcdfb_plan_bench PRIVATE lcdfb_daemon benchmark::benchmark)
target_compile_definitions(lcdfb_plan_bench PRIVATE
  LCDFB_EXAMPLES="${PROJECT_SOURCE_DIR}/config")

add_library(lcdfb_count_allocations MODULE count_allocations.cpp)
target_link_libraries(lcdfb_count_allocations PRIVATE lcdfb_base_headers ${CMAKE_DL_LIBS})

add_executable(lcdfb_screen screen.cpp)
target_link_libraries(lcdfb_screen PRIVATE lcdfb_cli lcdfb_preload_headers)
