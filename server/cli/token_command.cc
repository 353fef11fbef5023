// oxo token issue | list | revoke
#include "common/base/spec.h"
#include "common/cli/command.h"
#include "server/host/admission/roster.h"
#include "server/host/admission/tokens.h"
#include "server/record/ledger/record.h"

namespace oxo {
namespace {

constexpr char kLedgerHelp[] = "The server's ledger";

class IssueCommand final : public Command {
 public:
  Flags flags() override {
    return {
        {"--ledger", &ledger_, kLedgerHelp, true},
        {"NAME", &entrant_, "The entrant's name, as the leaderboard shows it"},
        {"--roster", &roster_, "A CSV file of entrants, which is printed with a column of tokens"}};
  }

  StatusOr<int> Run() override {
    if (entrant_.empty() == roster_.empty()) return Invalid("give either a NAME or --roster FILE");
    Roster roster = {.names = {entrant_}};
    if (!roster_.empty()) {
      OXO_ASSIGN_OR_RETURN(roster, ReadRoster(roster_));
    }
    OXO_ASSIGN_OR_RETURN(const auto database, Database::Open(ledger_, Database::kWriteAhead));
    OXO_ASSIGN_OR_RETURN(const auto tokens, IssueTokens(*database, roster.names));
    for (const std::string& note : roster.notes) fmt::print(stderr, "{}\n", note);
    fmt::print("{}", roster_.empty() ? tokens.front() + '\n' : roster.CsvWith(tokens));
    return 0;
  }

 private:
  std::string ledger_;
  std::string entrant_;
  std::string roster_;
};

class ListTokensCommand final : public Command {
 public:
  Flags flags() override { return {{"--ledger", &ledger_, kLedgerHelp, true}}; }

  StatusOr<int> Run() override {
    OXO_ASSIGN_OR_RETURN(const auto database, Database::Open(ledger_, Database::kRead));
    OXO_ASSIGN_OR_RETURN(const std::vector<TokenInfo> tokens, ListTokens(*database));
    const auto print = [](std::string_view issued, std::string_view revoked, std::string_view who) {
      fmt::print("{:24}  {:24}  {}\n", issued, revoked, who);
    };
    print("issued", "revoked", "entrant");
    for (const TokenInfo& token : tokens) {
      std::string who = Printable(token.shown_name);
      if (token.shown_name != token.entrant)
        who += fmt::format(" (issued to {})", Printable(token.entrant));
      print(FormatMillis(token.issued_ms), token.revoked_ms ? FormatMillis(*token.revoked_ms) : "-",
            who);
    }
    return 0;
  }

 private:
  std::string ledger_;
};

class RevokeCommand final : public Command {
 public:
  Flags flags() override {
    return {{"--ledger", &ledger_, kLedgerHelp, true},
            {"NAME", &entrant_, "The entrant whose token is to stop working", true}};
  }

  StatusOr<int> Run() override {
    // Opening to write would create a ledger whose name was mistyped.
    OXO_RETURN_IF_ERROR(Database::Open(ledger_, Database::kRead).status());
    OXO_ASSIGN_OR_RETURN(const auto database, Database::Open(ledger_, Database::kWriteAhead));
    OXO_RETURN_IF_ERROR(RevokeToken(*database, entrant_));
    return 0;
  }

 private:
  std::string ledger_;
  std::string entrant_;
};

const bool kTokenRegistered =
    RegisterGroup("token", "Issue, list and revoke entrants' tokens, even while the server runs") &&
    Register<IssueCommand>("token issue", "Print a new token; only its hash is kept") &&
    Register<ListTokensCommand>("token list", "Show who holds a token") &&
    Register<RevokeCommand>("token revoke", "Stop an entrant's token from working");

}  // namespace
}  // namespace oxo
