oxo_program(oxo oxo_attack oxo_audit oxo_catalogue oxo_conformance oxo_experiments oxo_pages oxo_service
            oxo_slurm spdlog::spdlog)

# Scripts written for release 0.1 may call the program by this name.
add_custom_command(TARGET oxo POST_BUILD
                   COMMAND ${CMAKE_COMMAND} -E rm -f $<TARGET_FILE_DIR:oxo>/oxo-full
                   COMMAND ${CMAKE_COMMAND} -E create_symlink oxo $<TARGET_FILE_DIR:oxo>/oxo-full)
install(FILES $<TARGET_FILE_DIR:oxo>/oxo-full TYPE BIN)
