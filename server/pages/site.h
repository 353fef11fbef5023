// What the public may see of a ledger. A *document* (documents.h) is a JSON view of the ledger: its
// totals, its standings, a list of matches or one match. The *page* (page.h) is one HTML file whose
// scripts draw documents. The *site*, here, serves the page, the documents and Prometheus metrics
// (metrics.h) over HTTP (http.h), and the page fetches the documents as they change. A *report*
// (report.h) is the same page with the documents inside it. Nothing in this folder writes to a
// ledger. docs/web.md lists the routes.
#pragma once

#include <string>

#include "common/system/address.h"
#include "server/pages/http.h"
#include "server/record/standings/standings.h"

namespace oxo {

// Serves what the public may see of an existing ledger, with or without a competition, until the
// result is destroyed. `scoreboard` follows the same ledger, and must outlive the result.
StatusOr<std::unique_ptr<HttpServer>> StartSite(const Address& address,
                                                const std::string& ledger_path,
                                                Scoreboard& scoreboard);

}  // namespace oxo
