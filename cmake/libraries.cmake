# Defines frameop::frameop (shared) and frameop::static, both from cargo's `archive`.
#
# CMake links the shared library itself, so that sonames, install names and import libraries follow its usual rules.

# What Rust's standard library needs of the system.
if(WIN32)
  set(system_libraries advapi32 bcrypt dbghelp kernel32 ntdll userenv ws2_32)
elseif(APPLE)
  set(system_libraries iconv m)
else()
  set(system_libraries pthread ${CMAKE_DL_LIBS} m)
endif()

set(headers "$<BUILD_INTERFACE:${PROJECT_SOURCE_DIR}/include>" "$<INSTALL_INTERFACE:${CMAKE_INSTALL_INCLUDEDIR}>")
if(IS_ABSOLUTE "${CMAKE_INSTALL_LIBDIR}")
  set(installed_archive "${CMAKE_INSTALL_LIBDIR}/${archive_name}")
else()
  set(installed_archive "$<INSTALL_PREFIX>/${CMAKE_INSTALL_LIBDIR}/${archive_name}")
endif()

add_library(frameop_static INTERFACE)
add_library(frameop::static ALIAS frameop_static)
add_dependencies(frameop_static frameop_cargo)
set_target_properties(frameop_static PROPERTIES EXPORT_NAME static)
target_include_directories(frameop_static INTERFACE ${headers})
target_link_libraries(frameop_static INTERFACE "$<BUILD_INTERFACE:${archive}>"
                                               "$<INSTALL_INTERFACE:${installed_archive}>" ${system_libraries})

# The exports are the functions that the header declares. Its inline helpers start otherwise, and do not match.
set(header "${PROJECT_SOURCE_DIR}/include/frameop.h")
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS "${header}")
set(declaration "^(frameop_status |const char \\*|void )(frameop_[a-z0-9_]+)\\(")
file(STRINGS "${header}" exports REGEX "${declaration}")
list(TRANSFORM exports REPLACE "${declaration}.*" "\\2")

file(CONFIGURE OUTPUT empty.c CONTENT "typedef int frameop_is_all_in_the_archive;\n")
add_library(frameop SHARED "${PROJECT_BINARY_DIR}/empty.c")
add_library(frameop::frameop ALIAS frameop)
target_include_directories(frameop INTERFACE ${headers})
target_link_libraries(frameop PRIVATE "$<BUILD_INTERFACE:frameop_static>")
# Programs run with every later version, so the soname's number stays as the version moves on.
set_target_properties(frameop PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)

if(WIN32)
  list(JOIN exports "\n" lines)
  file(CONFIGURE OUTPUT frameop.def CONTENT "EXPORTS\n${lines}\n")
  target_sources(frameop PRIVATE "${PROJECT_BINARY_DIR}/frameop.def")
elseif(APPLE)
  list(JOIN exports "\n_" lines)
  file(CONFIGURE OUTPUT exports.txt CONTENT "_${lines}\n")
  target_link_options(frameop PRIVATE "LINKER:-exported_symbols_list,${PROJECT_BINARY_DIR}/exports.txt"
                      LINKER:-dead_strip)
else()
  list(JOIN exports "; " lines)
  file(CONFIGURE OUTPUT exports.map CONTENT "{ global: ${lines}; local: *; };\n")
  list(TRANSFORM exports PREPEND "LINKER:--undefined=" OUTPUT_VARIABLE roots)
  # nodelete: the host's threads may hold our thread-local destructors, so the code must outlive dlclose.
  target_link_options(frameop PRIVATE ${roots} "LINKER:--version-script=${PROJECT_BINARY_DIR}/exports.map"
                      LINKER:--gc-sections LINKER:-z,nodelete LINKER:-z,noexecstack)
endif()
