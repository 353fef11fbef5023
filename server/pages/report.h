// The web page of a ledger as one static file.
#pragma once

#include <cstdint>
#include <string>
#include <vector>

#include "common/base/status.h"

namespace oxo {

// A report lists the newest matches, up to whichever limit comes first. Its standings and sweep
// tables still count every match.
struct ReportLimits {
  int64_t matches = 500;  // --max-matches
  int64_t mebibytes = 8;  // --max-mib
};

struct Report {
  std::string html;
  // What was left out, in sentences that the page shows too.
  std::vector<std::string> omissions;
};

// A report shows only what the site would, so it is safe to publish while a competition is open.
StatusOr<Report> MakeReport(const std::string& ledger_path, const ReportLimits& limits = {});

}  // namespace oxo
