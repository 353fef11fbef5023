// Writing files without losing what they held.
#pragma once

#include <string>

#include "common/base/status.h"

namespace oxo {

// Replaces the file in one step, so a failure leaves what was there.
Status WriteWholeFile(const std::string& path, const std::string& bytes);

// Whether writing to `output` would change `input`, or the side files of a ledger at `input`.
// Links and other spellings of a path are seen through, and neither file need exist yet.
bool WouldOverwrite(const std::string& output, const std::string& input);

}  // namespace oxo
