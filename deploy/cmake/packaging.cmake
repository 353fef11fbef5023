# What `cmake --install` adds to the programs, and the Debian package that `cpack` makes of it.
install(FILES README.md deploy/copyright TYPE DOC OPTIONAL)
install(DIRECTORY docs TYPE DOC OPTIONAL)
install(DIRECTORY deploy/ DESTINATION ${CMAKE_INSTALL_DOCDIR}/deploy USE_SOURCE_PERMISSIONS
        FILES_MATCHING PATTERN *.toml PATTERN *.service PATTERN *.yaml PATTERN cluster
        PATTERN cmake EXCLUDE PATTERN packages EXCLUDE)

set(CPACK_GENERATOR DEB)
# The default component alone: the C++ SDK, component `sdk`, would bring -dev packages with it.
set(CPACK_INSTALL_CMAKE_PROJECTS "${PROJECT_BINARY_DIR};oxo;Unspecified;/")
set(CPACK_PACKAGE_CONTACT "The OXO project <root@localhost>" CACHE STRING
    "The maintainer that the Debian package names")
set(CPACK_PACKAGE_DESCRIPTION_SUMMARY "game server for online convex optimisation")
set(CPACK_PACKAGE_DESCRIPTION
    "OXO referees matches between online learners and adversaries, on one machine,
over gRPC or on a Slurm cluster, and keeps the results in a ledger that anyone
can audit. The oxo program links FFTW, which is under the GNU GPL.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
# For --tls, which trusts the system's certificates.
set(CPACK_DEBIAN_PACKAGE_RECOMMENDS ca-certificates)
set(CPACK_DEBIAN_PACKAGE_SUGGESTS slurm-client)
set(CPACK_VERBATIM_VARIABLES ON)
include(CPack)
