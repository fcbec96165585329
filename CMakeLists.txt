# Builds the C library with cargo, for add_subdirectory, FetchContent or installing. See docs/cpp.md.
cmake_minimum_required(VERSION 3.21)

file(STRINGS Cargo.toml version_line REGEX "^version = " LIMIT_COUNT 1)
string(REGEX MATCH "[0-9]+\\.[0-9]+\\.[0-9]+" version "${version_line}")
project(frameop VERSION ${version} DESCRIPTION "Frame field operators on triangle and tetrahedral meshes" LANGUAGES C)

option(FRAMEOP_INSTALL "Add frameop's install rules" ${PROJECT_IS_TOP_LEVEL})

include(GNUInstallDirs)
include(cmake/cargo.cmake)
include(cmake/libraries.cmake)
if(FRAMEOP_INSTALL)
  include(cmake/install.cmake)
endif()
