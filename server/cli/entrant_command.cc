// oxo entrant disqualify | reinstate | rename
#include "common/cli/command.h"
#include "server/record/standings/discipline.h"

namespace oxo {
namespace {

template <EntrantEvent::Kind kKind>
class EntrantCommand final : public Command {
 public:
  Flags flags() override {
    Flags flags = {{"--ledger", &ledger_, "The competition's ledger", true},
                   {"NAME", &name_, "The entrant", true}};
    if (kKind == EntrantEvent::kRename) flags.push_back({"NEW", &detail_, "The new name", true});
    if (kKind == EntrantEvent::kDisqualify) {
      flags.push_back({"--reason", &detail_, "Shown to the entrant, and on the page"});
    }
    return flags;
  }

  StatusOr<int> Run() override {
    // Opening to write would create a ledger whose name was mistyped.
    OXO_RETURN_IF_ERROR(Database::Open(ledger_, Database::kRead).status());
    OXO_ASSIGN_OR_RETURN(const auto database, Database::Open(ledger_, Database::kWriteAhead));
    OXO_RETURN_IF_ERROR(ChangeEntrant(*database, kKind, name_, detail_));
    return 0;
  }

 private:
  std::string ledger_;
  std::string name_;
  std::string detail_;
};

const bool kEntrantRegistered =
    RegisterGroup("entrant",
                  "Disqualify, reinstate or rename an entrant, even while the server runs") &&
    Register<EntrantCommand<EntrantEvent::kDisqualify>>(
        "entrant disqualify", "Take an entrant off the leaderboards, and out of ranked play") &&
    Register<EntrantCommand<EntrantEvent::kReinstate>>("entrant reinstate",
                                                       "Undo a disqualification") &&
    Register<EntrantCommand<EntrantEvent::kRename>>("entrant rename",
                                                    "Show an entrant under another name");

}  // namespace
}  // namespace oxo
