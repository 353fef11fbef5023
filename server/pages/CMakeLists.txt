pkg_check_modules(CMARK REQUIRED IMPORTED_TARGET libcmark)
pkg_check_modules(MICROHTTPD REQUIRED IMPORTED_TARGET libmicrohttpd>=0.9.73)
find_package(ZLIB REQUIRED)
find_file(OXO_CHART_JS chart.min.js PATHS /usr/share/javascript/chart.js REQUIRED
          DOC "Chart.js 3, from Debian's libjs-chart.js")
file(GLOB assets CONFIGURE_DEPENDS assets/*.js assets/*.css)
set(embedded ${CMAKE_CURRENT_BINARY_DIR}/assets.cc)
add_custom_command(
  OUTPUT ${embedded}
  COMMAND ${CMAKE_COMMAND} -DASSETS=${CMAKE_CURRENT_SOURCE_DIR}/assets -DCHART_JS=${OXO_CHART_JS}
          -DOUTPUT=${embedded} -P ${CMAKE_CURRENT_SOURCE_DIR}/embed_assets.cmake
  DEPENDS embed_assets.cmake ${assets} ${OXO_CHART_JS}
  VERBATIM)

oxo_library(oxo_pages OPTIMISE -O1 PUBLIC oxo_standings oxo_tables
            PRIVATE absl::strings PkgConfig::CMARK PkgConfig::MICROHTTPD spdlog::spdlog
                    Threads::Threads ZLIB::ZLIB)
target_sources(oxo_pages PRIVATE ${embedded})
target_compile_definitions(oxo_pages PRIVATE ZLIB_CONST)
