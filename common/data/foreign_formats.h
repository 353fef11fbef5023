// Formats that are not read. Each is refused by its name, with a command that converts it.
#pragma once

#include <string>
#include <string_view>
#include <vector>

#include "common/data/archive.h"

namespace oxo {

// Both pass anything that they do not know. `path` goes into the command; it is empty for a file
// that must be unpacked first.
Status RefuseForeignFormat(std::string_view bytes, const std::string& path);
Status RefuseForeignArchive(const std::vector<Member>& members, const std::string& path);

// R compresses its files itself, so they need no unpacking.
bool IsRData(std::string_view bytes);

}  // namespace oxo
