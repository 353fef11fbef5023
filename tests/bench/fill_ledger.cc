// Fills a competition's ledger for leaderboard_bench.py: each entrant has played every assignment.
// The results are copies of one real match, with random regrets.
//
//   fill_ledger COMPETITION LEDGER ENTRANTS
#include "common/base/random.h"
#include "server/engine/referee/local_match.h"
#include "server/host/competition/competition_file.h"
#include "server/record/standings/stored_competition.h"

namespace oxo {
namespace {

Status Fill(const std::string& file, const std::string& path, int entrants) {
  OXO_ASSIGN_OR_RETURN(const Competition competition, LoadCompetition(file));
  OXO_ASSIGN_OR_RETURN(const auto ledger, Ledger::Open(path, {.batched = true}));
  OXO_RETURN_IF_ERROR(InstallCompetition(*ledger, competition));
  Random random(1, "regrets");
  for (const auto& [id, pairing] : competition.pairings) {
    OXO_ASSIGN_OR_RETURN(BuiltInAdversary chaser, MakeAdversary({"chaser"}));
    OXO_ASSIGN_OR_RETURN(LocalMatch match,
                         LocalMatch::Prepare({.learner = pairing.opponent}, std::move(chaser)));
    MatchSettings settings = match.settings();
    MatchResult result = match.Play();
    for (int64_t i = 0; i < entrants * competition.seeds; ++i) {
      Identify(settings);
      result.match_id = settings.match_id;
      result.regret = 100 * random.Uniform();
      const MatchInfo info = {.remote = RemoteSides::Only(pairing.track),
                              .entrant = fmt::format("team {}", i % entrants),
                              .assignment = pairing.AssignmentId(i / entrants)};
      OXO_RETURN_IF_ERROR(ledger->Add(settings, info, result, ScoreOf(result, pairing.track)));
    }
  }
  return ledger->Flush();
}

}  // namespace
}  // namespace oxo

int main(int argc, char** argv) {
  if (argc != 4) return 2;
  const oxo::Status status = oxo::Fill(argv[1], argv[2], std::stoi(argv[3]));
  if (!status.ok()) fmt::print(stderr, "{}\n", oxo::Message(status));
  return status.ok() ? 0 : 1;
}
