// `oxo export`: a ledger's matches as JSON Lines or CSV. docs/ledger.md lists the columns.
#pragma once

#include <cstdio>

#include "server/record/ledger/reader.h"

namespace oxo {

enum class ExportFormat { kJsonLines, kCsv };

// Ledgers that hold the same runs of a sweep give the same bytes, however they were filled.
Status Export(LedgerReader& ledger, ExportFormat format, std::FILE* out);

}  // namespace oxo
