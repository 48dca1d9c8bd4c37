# cmake --install, find_package(Synge), pkg-config, the wheel and the Debian package.
include(CMakePackageConfigHelpers)
set(package_folder ${CMAKE_INSTALL_LIBDIR}/cmake/Synge)

install(TARGETS synge_program)
install(DIRECTORY include/synge TYPE INCLUDE)
if(SKBUILD)
  # A wheel has no links, and would hold the library three times.
  set_property(TARGET synge PROPERTY VERSION)
  set_property(TARGET synge PROPERTY SOVERSION)
  install(TARGETS synge)
  install(FILES python/synge_command.py DESTINATION ${SKBUILD_PLATLIB_DIR})
  return()
endif()
install(TARGETS synge EXPORT Synge)
install(EXPORT Synge NAMESPACE Synge:: FILE SyngeConfig.cmake DESTINATION ${package_folder})
write_basic_package_version_file(SyngeConfigVersion.cmake COMPATIBILITY AnyNewerVersion)
install(FILES ${PROJECT_BINARY_DIR}/SyngeConfigVersion.cmake DESTINATION ${package_folder})
install(DIRECTORY cases DESTINATION ${CMAKE_INSTALL_DATADIR}/synge)
install(DIRECTORY docs examples DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/synge)
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DATADIR}/doc/synge)

# Relative to its own place, so that --prefix at install time works too.
file(RELATIVE_PATH lib_to_include ${CMAKE_INSTALL_FULL_LIBDIR} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
file(CONFIGURE OUTPUT synge.pc @ONLY CONTENT [[
libdir=${pcfiledir}/..
includedir=${libdir}/@lib_to_include@

Name: Synge
Description: @PROJECT_DESCRIPTION@
Version: @PROJECT_VERSION@
Libs: -L${libdir} -Wl,-rpath,${libdir} -lsynge
Cflags: -I${includedir}
]])
install(FILES ${PROJECT_BINARY_DIR}/synge.pc DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig)

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_NAME synge)
set(CPACK_PACKAGE_CONTACT "Synge maintainers")
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
set(CPACK_DEBIAN_PACKAGE_GENERATE_SHLIBS ON)
include(CPack)
