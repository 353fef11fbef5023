// `oxo export`: a ledger's matches as JSON Lines or CSV. docs/ledger.md lists the columns.
#pragma once

#include <cstdio>

#include "server/record/ledger/reader.h"

namespace oxo {

// kCurves is CSV with a row for each point of each finished match's regret curve.
enum class ExportFormat { kJsonLines, kCsv, kCurves };

// Ledgers that hold the same runs of a sweep, from one build, give the same bytes, however they
// were filled.
Status Export(LedgerReader& ledger, ExportFormat format, std::FILE* out);

}  // namespace oxo
