# Installs the headers, both libraries, and the files for find_package and pkg-config. The result can be moved.

include(CMakePackageConfigHelpers)
set(package_folder "${CMAKE_INSTALL_LIBDIR}/cmake/frameop")

install(DIRECTORY include/ DESTINATION "${CMAKE_INSTALL_INCLUDEDIR}")
install(FILES LICENSE-APACHE LICENSE-MIT DESTINATION "${CMAKE_INSTALL_DOCDIR}")
install(FILES "${archive}" DESTINATION "${CMAKE_INSTALL_LIBDIR}")
install(TARGETS frameop frameop_static EXPORT frameop)
install(EXPORT frameop NAMESPACE frameop:: FILE frameop-targets.cmake DESTINATION "${package_folder}")

file(CONFIGURE OUTPUT package/frameop-config.cmake @ONLY
     CONTENT "include(\"\${CMAKE_CURRENT_LIST_DIR}/frameop-targets.cmake\")\n")
write_basic_package_version_file(package/frameop-config-version.cmake COMPATIBILITY AnyNewerVersion)
install(DIRECTORY "${PROJECT_BINARY_DIR}/package/" DESTINATION "${package_folder}")

# A linker that finds both libraries takes the shared one, so the static one has a pkg-config name of its own.
file(RELATIVE_PATH pc_includes "${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig" "${CMAKE_INSTALL_FULL_INCLUDEDIR}")
list(JOIN system_libraries " -l" pc_system)
set(pc_names frameop frameop-static)
set(pc_links "-L\${libdir} -lframeop" "\${libdir}/${archive_name} -l${pc_system}")
foreach(pc_name pc_link IN ZIP_LISTS pc_names pc_links)
  configure_file(cmake/frameop.pc.in ${pc_name}.pc @ONLY)
  install(FILES "${PROJECT_BINARY_DIR}/${pc_name}.pc" DESTINATION "${CMAKE_INSTALL_LIBDIR}/pkgconfig")
endforeach()
