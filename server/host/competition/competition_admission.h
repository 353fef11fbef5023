// Running a competition. Its file (competition_file.h) lists pairings, each one game against one of
// the organiser's own players, who are called the house. An assignment is one repetition of a
// pairing. CompetitionAdmission lets each entrant play each assignment once, on the organiser's
// terms. Scores and leaderboards are worked out from the ledger, in server/record/standings.
#pragma once

#include <map>
#include <memory>
#include <mutex>
#include <set>
#include <string>
#include <vector>

#include "server/host/admission/match_admission.h"
#include "server/host/admission/token_authenticator.h"
#include "server/host/competition/competition_file.h"
#include "server/record/ledger/ledger.h"

namespace oxo {

struct Assignment {
  // Points into the CompetitionAdmission that listed this assignment.
  const Pairing* pairing = nullptr;
  int64_t repetition = 0;
};

class CompetitionAdmission final : public MatchAdmission {
 public:
  // Installs the competition in the ledger, which must outlive this object.
  static StatusOr<std::unique_ptr<CompetitionAdmission>> Open(Competition competition,
                                                              const ServerCapacity& capacity,
                                                              Ledger& ledger);

  StatusOr<std::string> Authenticate(std::string_view token) override;
  StatusOr<std::unique_ptr<AdmittedMatch>> Admit(const MatchRequest& request) override;

  // The assignments that the entrant has neither played nor has running. Fails unless the
  // competition is open.
  StatusOr<std::vector<Assignment>> Outstanding(const std::string& entrant);

 private:
  CompetitionAdmission(Competition competition, const ServerCapacity& capacity, Ledger& ledger)
      : competition_(std::move(competition)),
        limits_(capacity.LimitsFor(competition_.matches_at_once)),
        ledger_(ledger) {}

  StatusOr<const Pairing*> Check(const MatchRequest& request) const;
  // Holds the assignment, and its place in the day's quota, until the claim is destroyed.
  StatusOr<std::shared_ptr<void>> Claim(const MatchRequest& request);
  Status CheckDailyQuota(const std::string& entrant);
  Status SetTerms(const MatchRequest& request, const Pairing& pairing,
                  AdmittedMatch& admitted) const;

  const Competition competition_;
  const Limits limits_;
  Ledger& ledger_;
  std::unique_ptr<TokenAuthenticator> authenticator_;

  std::mutex mutex_;  // guards the rest
  std::unique_ptr<Database> database_;
  // By entrant: the assignments that have been admitted and have not ended.
  std::map<std::string, std::set<std::string>> claims_;
};

}  // namespace oxo
