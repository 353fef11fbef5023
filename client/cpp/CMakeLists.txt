oxo_library(oxo_client PUBLIC oxo_game PRIVATE oxo_cli oxo_output oxo_transport)
target_compile_features(oxo_client PUBLIC cxx_std_20)
set_target_properties(oxo_client PROPERTIES EXPORT_NAME client)

# The installed package: find_package(oxo) gives the target oxo::client.
# `cmake --install build --component sdk` installs it alone.
include(CMakePackageConfigHelpers)
set(headers ${CMAKE_INSTALL_INCLUDEDIR}/oxo)
set(package ${CMAKE_INSTALL_LIBDIR}/cmake/oxo)
install(TARGETS oxo_client oxo_cli oxo_output oxo_transport oxo_system oxo_wire oxo_proto oxo_game
                oxo_loss oxo_geometry oxo_base
        EXPORT oxo-targets
        ARCHIVE DESTINATION ${CMAKE_INSTALL_LIBDIR}/oxo COMPONENT sdk
        INCLUDES DESTINATION ${headers})
install(FILES oxo.h competition.h learner.h DESTINATION ${headers}/client/cpp COMPONENT sdk)
foreach(folder base game geometry loss)
  install(DIRECTORY ${PROJECT_SOURCE_DIR}/common/${folder} DESTINATION ${headers}/common
          COMPONENT sdk FILES_MATCHING PATTERN "*.h")
endforeach()
install(EXPORT oxo-targets NAMESPACE oxo:: DESTINATION ${package} COMPONENT sdk)
write_basic_package_version_file(oxo-config-version.cmake COMPATIBILITY SameMajorVersion)
install(FILES oxo-config.cmake ${CMAKE_CURRENT_BINARY_DIR}/oxo-config-version.cmake
        DESTINATION ${package} COMPONENT sdk)
