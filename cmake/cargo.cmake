# Has cargo build the static library. Defines the target frameop_cargo, which writes the file `archive`.

find_program(FRAMEOP_CARGO cargo HINTS "$ENV{CARGO_HOME}/bin" "$ENV{HOME}/.cargo/bin" "$ENV{USERPROFILE}/.cargo/bin"
             DOC "Rust's build tool")
if(NOT FRAMEOP_CARGO)
  message(FATAL_ERROR "frameop needs Rust's cargo: install it from https://rustup.rs, or set FRAMEOP_CARGO to its path")
endif()

# Release even in a debug build of the caller, who wants to step through their own code and not wait for ours.
set(FRAMEOP_CARGO_PROFILE release CACHE STRING "The cargo profile to build")
set(FRAMEOP_CARGO_TARGET_DIR "${PROJECT_BINARY_DIR}/cargo" CACHE PATH "Cargo's target folder, which may be shared")
set(FRAMEOP_CARGO_TARGET "" CACHE STRING "Rust's target triple, if it is not the toolchain's own")

set(arguments --lib --locked --no-default-features --profile ${FRAMEOP_CARGO_PROFILE}
              --target-dir "${FRAMEOP_CARGO_TARGET_DIR}")
set(built "${FRAMEOP_CARGO_TARGET_DIR}")
if(FRAMEOP_CARGO_TARGET)
  list(APPEND arguments --target ${FRAMEOP_CARGO_TARGET})
  string(APPEND built "/${FRAMEOP_CARGO_TARGET}")
elseif(CMAKE_CROSSCOMPILING)
  message(FATAL_ERROR "To cross-compile frameop, set FRAMEOP_CARGO_TARGET to Rust's target triple")
endif()
if(FRAMEOP_CARGO_PROFILE STREQUAL "dev")
  string(APPEND built /debug)
else()
  string(APPEND built "/${FRAMEOP_CARGO_PROFILE}")
endif()

if(CMAKE_STATIC_LIBRARY_SUFFIX STREQUAL ".lib")
  # The DLL's import library is frameop.lib.
  string(APPEND built /frameop.lib)
  set(archive_name frameop_static.lib)
else()
  string(APPEND built /libframeop.a)
  set(archive_name libframeop.a)
endif()
set(archive "${PROJECT_BINARY_DIR}/${archive_name}")

# Cargo knows what is stale, so it always runs. The copy keeps its date when nothing has changed.
add_custom_target(
  frameop_cargo
  COMMAND "${FRAMEOP_CARGO}" build ${arguments}
  COMMAND "${CMAKE_COMMAND}" -E copy_if_different "${built}" "${archive}"
  BYPRODUCTS "${archive}"
  WORKING_DIRECTORY "${PROJECT_SOURCE_DIR}"
  COMMENT "Building frameop with cargo"
  USES_TERMINAL VERBATIM)
