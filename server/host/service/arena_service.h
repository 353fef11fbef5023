// The Arena service: a competition, as its entrants see it.
#pragma once

#include <memory>
#include <string>

#include "common/transport/listener.h"
#include "server/host/competition/competition_admission.h"
#include "server/record/standings/standings.h"

namespace oxo {

// `admission` and `scoreboard` follow the ledger at `ledger_path`, and must outlive the service.
std::shared_ptr<grpc::Service> MakeArenaService(CompetitionAdmission& admission,
                                                Scoreboard& scoreboard, std::string ledger_path);

}  // namespace oxo
