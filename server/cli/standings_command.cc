// oxo standings
#include <nlohmann/json.hpp>

#include "common/base/spec.h"
#include "common/cli/command.h"
#include "server/pages/competition_documents.h"
#include "server/record/standings/standings_text.h"

namespace oxo {
namespace {

class StandingsCommand final : public Command {
 public:
  Flags flags() override {
    return {{"--ledger", &ledger_, "The competition's ledger", true},
            {"--phase", &phase_, "The phase (default: the latest to have opened)"},
            {"--format", &format_, "text, json or csv"}};
  }

  StatusOr<int> Run() override {
    if (format_ != "text" && format_ != "json" && format_ != "csv") {
      return UnknownName("format", format_, {"text", "json", "csv"});
    }
    OXO_ASSIGN_OR_RETURN(const auto scoreboard, Scoreboard::Open(ledger_));
    OXO_ASSIGN_OR_RETURN(const Standings standings, scoreboard->Of(phase_));
    if (!standings.definition) return Invalid("{} holds no competition", Printable(ledger_));
    fmt::print("{}", format_ == "json"  ? Dump(StandingsDocument(standings)) + '\n'
                     : format_ == "csv" ? StandingsCsv(standings)
                                        : StandingsText(standings));
    return 0;
  }

 private:
  std::string ledger_;
  std::string phase_;
  std::string format_ = "text";
};

const bool kStandingsRegistered =
    Register<StandingsCommand>("standings", "Print a competition's leaderboards");

}  // namespace
}  // namespace oxo
