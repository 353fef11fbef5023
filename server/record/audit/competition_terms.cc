#include "server/record/audit/competition_terms.h"

#include "server/record/audit/audited_match.h"
#include "server/record/standings/assignment.h"

namespace oxo {
namespace {

// What an assignment requires of a match.
struct Terms {
  Game game;
  // The spec of each side that is the house's. The others are remote.
  std::optional<std::string> learner = std::nullopt;
  std::optional<std::string> adversary = std::nullopt;
  Allowance allowance = {};
  std::string data_hash = {};
  // The side whose score is stored. In a league it is the side that forfeited, if any.
  std::optional<Party> track = std::nullopt;
};

std::optional<Terms> TermsOf(const MatchSummary& match, const Competition& competition) {
  if (const auto assignment = Assignment::Parse(competition, match.entrant, match.assignment)) {
    const Pairing& pairing = *assignment->pairing;
    const auto own = competition.version > 1 ? HouseSpecOf(match.entrant) : std::nullopt;
    Terms terms = {pairing.game,      own,          pairing.opponent, pairing.allowance,
                   pairing.data_hash, pairing.track};
    if (pairing.track == Party::kAdversary) std::swap(terms.learner, terms.adversary);
    return terms;
  }
  const auto league = LeagueMatch::Parse(competition, match.entrant, match.assignment);
  if (!league) return std::nullopt;
  Terms terms = {competition.league_games.at(league->game_name).game,
                 HouseSpecOf(league->learner.entrant), HouseSpecOf(league->adversary.entrant)};
  if (terms.learner) return terms;
  const auto allowed = competition.league_feedback.find(*league->learner.board.feedback);
  if (allowed == competition.league_feedback.end()) return std::nullopt;
  terms.allowance = allowed->second;
  return terms;
}

bool KeepsTo(const Terms& terms, const StoredMatch& match) {
  const auto& [summary, info, settings, result] = match;
  const int64_t budget = terms.allowance.queries_per_round;
  const bool same_learner = terms.learner
                                ? result.learner == terms.learner
                                : info.allowance.feedback == terms.allowance.feedback &&
                                      info.allowance.noise == terms.allowance.noise &&
                                      (budget == 0 || info.allowance.queries_per_round == budget);
  const bool same_adversary =
      !terms.adversary || (result.adversary == terms.adversary &&
                           result.adversary_seed == AdversarySeed(settings.seed));
  return same_learner && same_adversary &&
         info.remote == RemoteSides{!terms.learner, !terms.adversary} &&
         info.data_hash == terms.data_hash && ScoredAlike(result.game, terms.game);
}

}  // namespace

Status CheckTerms(const StoredMatch& match, const Competition& competition) {
  const auto& [summary, info, settings, result] = match;
  if (summary.assignment.empty()) return Compare("score", summary.score, std::nullopt);
  const std::optional<Terms> terms = TermsOf(summary, competition);
  if (!terms) return Differs("its assignment is not one of the competition's");
  if (!KeepsTo(*terms, match) || settings.allow_opaque != competition.allow_opaque) {
    return Differs("it was not played on its assignment's terms");
  }
  if (result.status != MatchStatus::kAborted &&
      (summary.transcript_bytes == 0 || result.seed_commitment.empty())) {
    return Differs("it counts, but lacks a transcript or a commitment");
  }
  const Party at_fault = result.verdict ? result.verdict->party : Party::kServer;
  return Compare("score", summary.score, ScoreOf(result, terms->track.value_or(at_fault)));
}

}  // namespace oxo
