# Lets the current folder's headers be included as "<name>/...", but only by targets that link
# <target>, so that an include across the layers fails to compile.
function(lcdfb_headers target name)
  set(root ${PROJECT_BINARY_DIR}/include/${name})
  file(MAKE_DIRECTORY ${root})
  file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR} ${root}/${name} SYMBOLIC)
  add_library(${target} INTERFACE)
  target_include_directories(${target} INTERFACE ${root})
endfunction()

# The library lcdfb_<name> for the current folder.
function(lcdfb_library name)
  lcdfb_headers(lcdfb_${name}_headers ${name})
  add_library(lcdfb_${name} STATIC ${ARGN})
  target_link_libraries(lcdfb_${name} PUBLIC lcdfb_${name}_headers)
endfunction()

# A GoogleTest program, which is one CTest test with the label "unit".
function(lcdfb_gtest name)
  cmake_parse_arguments(PARSE_ARGV 1 arg "OPTIMISE" "" "SOURCES;LIBRARIES")
  add_executable(${name} ${arg_SOURCES})
  target_link_libraries(${name} PRIVATE ${arg_LIBRARIES} GTest::gtest_main)
  # Optimising GoogleTest's macros takes far longer than it saves.
  if(NOT arg_OPTIMISE)
    target_compile_options(${name} PRIVATE -O0 -U_FORTIFY_SOURCE)
  endif()
  add_test(NAME ${name} COMMAND ${name} --gtest_brief=1)
  set_tests_properties(${name} PROPERTIES LABELS unit TIMEOUT 600)
endfunction()

# Adds the files of <folder> to <target>, each of which defines `void register_<its name>(<type>&)`
# in <namespace>; and a function register_all that calls them. So a new file needs no other change.
function(lcdfb_registry target folder header namespace type)
  file(GLOB sources CONFIGURE_DEPENDS ${folder}/*.cpp)
  foreach(source IN LISTS sources)
    cmake_path(GET source STEM name)
    string(APPEND declarations "void register_${name}(${type}&);\n")
    string(APPEND calls "  register_${name}(all);\n")
  endforeach()
  file(CONFIGURE OUTPUT registry.cpp @ONLY CONTENT [[
#include "@header@"
namespace @namespace@ {
@declarations@void register_all(@type@& all) {
@calls@}
}
]])
  # These files use the same names for the like parts of different chips.
  set_source_files_properties(${sources} PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON)
  target_sources(${target} PRIVATE ${sources} ${CMAKE_CURRENT_BINARY_DIR}/registry.cpp)
endfunction()

# For a folder whose targets are preloaded into programs that were built without sanitizers.
function(lcdfb_without_sanitizers)
  foreach(property COMPILE_OPTIONS LINK_OPTIONS COMPILE_DEFINITIONS)
    get_directory_property(options ${property})
    list(FILTER options EXCLUDE REGEX "sanitize|_GLIBCXX_ASSERTIONS")
    set_directory_properties(PROPERTIES ${property} "${options}")
  endforeach()
endfunction()
