// The web page, the JSON API and the metrics of a ledger. docs/web.md lists the routes.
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
