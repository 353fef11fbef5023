#include "server/host/competition/house_matches.h"

#include "server/engine/learners/table.h"
#include "server/host/competition/house.h"
#include "server/host/competition/offer.h"
#include "server/host/competition/ranked_match.h"
#include "server/record/ledger/entry.h"
#include "server/record/standings/assignment.h"

namespace oxo {
namespace {

struct HouseMatch {
  // The house player that stands in for an entrant, and the terms on which it does.
  std::string spec;
  Pairing pairing;
  MatchInfo info;
  AdversaryRequest adversary;
};

std::vector<HouseMatch> BaselineMatches(const Competition& competition, const Limits& limits) {
  std::vector<HouseMatch> matches;
  for (const HousePlayer& house : competition.baselines) {
    for (const Assignment& assignment : AssignmentsOf(competition, house.board, nullptr, 0)) {
      const Pairing& pairing = *assignment.pairing;
      matches.push_back({house.spec, pairing,
                         MatchInfo{.data = pairing.data,
                                   .data_hash = pairing.data_hash,
                                   .entrant = house.Entrant(),
                                   .assignment = assignment.Id()},
                         pairing.track == Party::kLearner
                             ? RequestFor(pairing, limits)
                             : RequestFor(house.spec, pairing.game, limits)});
    }
  }
  return matches;
}

std::vector<HouseMatch> LeagueMatches(const Competition& competition, const Phase& phase,
                                      const Limits& limits) {
  std::vector<HouseMatch> matches;
  for (const auto& [name, league] : competition.league_games) {
    for (const HousePlayer& learner : league.house) {
      for (const HousePlayer& adversary : league.house) {
        if (!learner.board.feedback || adversary.board.feedback) continue;
        LeagueMatch match = {
            &phase, name, {learner.Entrant(), learner.board}, {adversary.Entrant()}};
        const int64_t count =
            LeagueRepetitions(competition, league, match.learner, match.adversary);
        for (; match.repetition < count; ++match.repetition) {
          matches.push_back({learner.spec,
                             {Party::kLearner, name, league.game, adversary.spec},
                             {.entrant = learner.Entrant(), .assignment = match.Id()},
                             RequestFor(adversary.spec, league.game, limits)});
        }
      }
    }
  }
  return matches;
}

}  // namespace

Status PlayHouseMatches(const Competition& competition, const Phase* phase, const Limits& limits,
                        Ledger& ledger, const std::atomic<bool>& stop) {
  OXO_ASSIGN_OR_RETURN(const auto database, Database::Open(ledger.path(), Database::kRead));
  for (const auto& [spec, pairing, info, adversary] :
       phase != nullptr ? LeagueMatches(competition, *phase, limits)
                        : BaselineMatches(competition, limits)) {
    if (stop || (phase != nullptr ? *phase : competition.phases.back()).Closed(NowMillis())) break;
    OXO_ASSIGN_OR_RETURN(const auto status,
                         FindAssignmentStatus(*database, info.entrant, info.assignment));
    if (status) continue;
    RankedMatch match(ledger, competition, info, {phase, pairing.track});
    SetTerms(competition, pairing, spec, limits, match);
    OXO_RETURN_IF_ERROR(SetHouseAdversary(adversary, pairing, match));
    MemoryAccount memory(limits.match_mib);
    OXO_ASSIGN_OR_RETURN(const auto learner, MakeLearner(match.settings.learner, match.game,
                                                         match.settings.seed, limits, memory));
    OXO_RETURN_IF_ERROR(match.Start());
    match.Play(learner.get(), nullptr, {.memory = memory, .stop = &stop});
  }
  return OkStatus();
}

}  // namespace oxo
