# cmake -DASSETS=folder -DCHART_JS=file -DOUTPUT=file -P embed_assets.cmake
# Writes the definitions that assets.h declares.

# The page's modules become one script, so that a report can be one file: their imports and exports
# are dropped, and main.js, the only one that acts when loaded, comes last.
file(GLOB modules ${ASSETS}/*.js)
list(FILTER modules EXCLUDE REGEX "/main\\.js$")
set(script "'use strict';\n")
foreach(module ${modules} ${ASSETS}/main.js)
  file(READ ${module} text)
  string(REGEX REPLACE "\nimport {[^}]*} from '[^']*';" "" text "${text}")
  string(REPLACE "\nexport " "\n" text "${text}")
  string(APPEND script "${text}")
endforeach()
file(READ ${ASSETS}/style.css style)
file(READ ${CHART_JS} chart)

file(WRITE ${OUTPUT} "#include \"server/pages/assets.h\"
namespace oxo {
using std::string_view_literals::operator\"\"sv;
const std::string_view kPageScript = R\"asset(${script})asset\"sv;
const std::string_view kPageStyle = R\"asset(${style})asset\"sv;
const std::string_view kChartScript = R\"asset(${chart})asset\"sv;
}
")
