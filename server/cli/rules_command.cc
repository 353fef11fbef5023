// oxo rules
#include "common/base/spec.h"
#include "common/cli/command.h"
#include "server/host/competition/competition_file.h"
#include "server/record/standings/rules.h"
#include "server/record/standings/standings.h"

namespace oxo {
namespace {

class RulesCommand final : public Command {
 public:
  Flags flags() override {
    return {
        {"--competition", &file_, "A competition's file, on a server with default flags"},
        {"--ledger", &ledger_, "A competition's ledger, which has the limits that it ran with"}};
  }

  StatusOr<int> Run() override {
    if (file_.empty() == ledger_.empty()) return Invalid("give either --competition or --ledger");
    if (!file_.empty()) {
      OXO_ASSIGN_OR_RETURN(const Competition competition, LoadCompetition(file_));
      for (const std::string& note : competition.notes) fmt::print(stderr, "{}\n", note);
      fmt::print("{}", RulesText(competition));
      return 0;
    }
    OXO_ASSIGN_OR_RETURN(const auto scoreboard, Scoreboard::Open(ledger_));
    OXO_ASSIGN_OR_RETURN(const Standings standings, scoreboard->Current());
    if (!standings.definition) return Invalid("{} holds no competition", Printable(ledger_));
    fmt::print("{}", RulesText(*standings.definition));
    return 0;
  }

 private:
  std::string file_;
  std::string ledger_;
};

const bool kRulesRegistered =
    Register<RulesCommand>("rules", "Print a competition's rules, as its entrants see them");

}  // namespace
}  // namespace oxo
