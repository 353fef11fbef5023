// What an organiser can do to an entrant. Each is sealed in the chain, and takes effect at once.
#pragma once

#include <string>

#include "server/record/standings/entrants.h"

namespace oxo {

// Refuses a name that could not be shown on one line.
Status CheckEntrantName(std::string_view name);

// Disqualifies, reinstates or renames the entrant who is shown as `name`, or who was issued a token
// under it. `detail` is the reason, or the new name.
Status ChangeEntrant(Database& database, EntrantEvent::Kind kind, const std::string& name,
                     const std::string& detail);

}  // namespace oxo
