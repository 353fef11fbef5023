// The web page of a ledger as one static file.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "common/base/status.h"

namespace oxo {

// The newest matches are kept, until either is reached. Standings and sweeps count every match.
struct ReportLimits {
  int64_t matches = 500;  // --max-matches
  int64_t mebibytes = 8;  // --max-mib
};

struct Report {
  std::string html;
  // What was left out, in sentences that the page shows too.
  std::vector<std::string> omissions;
};

// It shows what the live page would, so it is safe to publish while a competition is open.
StatusOr<Report> MakeReport(const std::string& ledger_path, const ReportLimits& limits = {});

}  // namespace oxo
