# Run as a script. Writes the C++ file OUTPUT, which defines the release VERSION with a digest of the
# files in the list SOURCES, so that two commits of one release are told apart.
foreach(source ${SOURCES})
  file(SHA256 ${source} hash)
  string(APPEND hashes ${hash})
endforeach()
string(SHA256 digest "${hashes}")
string(SUBSTRING ${digest} 0 12 digest)
file(CONFIGURE OUTPUT ${OUTPUT} CONTENT
     "namespace oxo {\nextern const char kBuildVersion[] = \"${VERSION}+${digest}\";\n}\n")
