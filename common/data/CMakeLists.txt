find_package(LibArchive REQUIRED)
find_package(pugixml CONFIG REQUIRED)
find_package(ZLIB REQUIRED)
find_library(OXO_MATIO matio REQUIRED)
oxo_library(oxo_data PUBLIC oxo_base
            PRIVATE oxo_system absl::hash absl::strings absl::time LibArchive::LibArchive pugixml::pugixml
                    ZLIB::ZLIB ${OXO_MATIO})
