// Running a competition, whose terms are in server/record/standings. CompetitionAdmission lists the
// matches that an entrant may play, and admits each on the organiser's terms. A match is practice
// (practice.h), part of an entry against the house (entries.h), or part of a league
// (league_pairer.h). Meanwhile the house plays its own matches (house_matches.h).
#pragma once

#include <atomic>
#include <functional>
#include <map>
#include <memory>
#include <mutex>
#include <string>
#include <thread>

#include "server/host/admission/token_authenticator.h"
#include "server/host/competition/competition_file.h"
#include "server/host/competition/entries.h"
#include "server/host/competition/league_pairer.h"
#include "server/host/competition/practice.h"

namespace oxo {

class CompetitionAdmission final : public MatchAdmission {
 public:
  using Log = std::function<void(const std::string& line)>;

  // Installs the competition in the ledger, which must outlive this object. `log` may be empty.
  static StatusOr<std::unique_ptr<CompetitionAdmission>> Open(Competition competition,
                                                              const ServerCapacity& capacity,
                                                              Ledger& ledger, const Log& log = {});
  ~CompetitionAdmission() override;

  StatusOr<std::string> Authenticate(std::string_view token) override;
  StatusOr<std::unique_ptr<AdmittedMatch>> Admit(const MatchRequest& request) override;

  // For ranked play, fails unless a phase is open.
  StatusOr<Offers> List(const std::string& entrant, const OfferRequest& request = {});
  const Competition& competition() const { return competition_; }

 private:
  CompetitionAdmission(Competition competition, const ServerCapacity& capacity, Ledger& ledger);

  Status OpenLeagues();
  void RunHouse(const Log& log);
  void NoteAbsences(const Log& log);
  // The phase that is open to this entrant, who must not be disqualified.
  StatusOr<const Phase*> RankedPhase(const std::string& entrant);
  std::string ShownName(const std::string& entrant);
  // The leaderboards of a league, or of a phase of entries.
  std::set<BoardKey> Boards(bool league) const;
  StatusOr<Offers> ListPractice(const OfferRequest& request) const;
  Offers ListLeague(const std::string& entrant, const Phase& phase, const OfferRequest& request);
  // What a ranked match of this entrant holds while it runs.
  Status TakeRankedSlot(const std::string& entrant, RankedTerms& terms);
  StatusOr<std::unique_ptr<AdmittedMatch>> AdmitToEntry(const MatchRequest& request,
                                                        const Phase& phase);
  StatusOr<std::unique_ptr<AdmittedMatch>> AdmitToLeague(const MatchRequest& request,
                                                         const Phase& phase);

  const Competition competition_;
  const ServerCapacity capacity_;
  const Limits limits_;
  Ledger& ledger_;
  std::atomic<int64_t> ranked_running_ = 0;
  std::unique_ptr<TokenAuthenticator> authenticator_;
  std::unique_ptr<Entries> entries_;
  // Null in version 1.
  std::unique_ptr<Practice> practice_;
  std::map<const Phase*, std::unique_ptr<LeaguePairer>> leagues_;
  // The terms of each side in each game of a league, by the end of their id. None has an opponent.
  std::map<std::string, Pairing, std::less<>> league_sides_;

  std::mutex mutex_;  // guards the next two
  std::unique_ptr<Database> database_;
  Entrants entrants_;

  std::atomic<bool> stop_ = false;
  std::vector<std::jthread> threads_;
};

}  // namespace oxo
