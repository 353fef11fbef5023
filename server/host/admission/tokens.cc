#include "server/host/admission/tokens.h"

#include "common/base/hash.h"
#include "common/base/spec.h"
#include "server/record/standings/discipline.h"

namespace oxo {
namespace {

constexpr int kTokenBytes = 24;

StatusOr<bool> HasLiveToken(Database& database, std::string_view entrant) {
  OXO_ASSIGN_OR_RETURN(
      const int64_t found,
      database.Integer("SELECT 1 FROM tokens WHERE entrant = ? AND revoked_ms IS NULL", {entrant}));
  return found != 0;
}

}  // namespace

StatusOr<std::vector<std::string>> IssueTokens(Database& database,
                                               const std::vector<std::string>& entrants) {
  std::vector<std::string> tokens;
  OXO_RETURN_IF_ERROR(database.Transact([&]() -> Status {
    Entrants known;
    OXO_RETURN_IF_ERROR(known.Update(database));
    for (const std::string& name : entrants) {
      OXO_RETURN_IF_ERROR(CheckEntrantName(name));
      const std::string entrant = known.Named(name);
      OXO_ASSIGN_OR_RETURN(const bool live, HasLiveToken(database, entrant));
      if (live) return Invalid("'{}' already has a token; revoke it to issue another", name);
      // The prefix lets secret scanners recognise a token.
      tokens.push_back("oxo_" + SecretHex(kTokenBytes));
      OXO_RETURN_IF_ERROR(database.Run("INSERT INTO tokens VALUES (?, ?, ?, NULL)",
                                       {Sha256Hex(tokens.back()), entrant, NowMillis()}));
    }
    return OkStatus();
  }));
  return tokens;
}

Status RevokeToken(Database& database, std::string_view name) {
  return database.Transact([&]() -> Status {
    Entrants known;
    OXO_RETURN_IF_ERROR(known.Update(database));
    const std::string entrant = known.Named(std::string(name));
    OXO_ASSIGN_OR_RETURN(const bool live, HasLiveToken(database, entrant));
    if (!live) {
      return Invalid("'{}' has no token to revoke; `oxo token list` shows who has",
                     Printable(entrant));
    }
    return database.Run("UPDATE tokens SET revoked_ms = ? WHERE entrant = ? AND revoked_ms IS NULL",
                        {NowMillis(), entrant});
  });
}

StatusOr<std::vector<TokenInfo>> ListTokens(Database& database) {
  Entrants known;
  OXO_RETURN_IF_ERROR(known.Update(database));
  std::vector<TokenInfo> tokens;
  OXO_RETURN_IF_ERROR(database.Query(
      "SELECT entrant, issued_ms, revoked_ms FROM tokens ORDER BY rowid", {}, [&](const Row& row) {
        const std::string entrant = row.Text(0);
        tokens.push_back({entrant, known.NameOf(entrant), row.Integer(1), row.OptionalInteger(2)});
        return OkStatus();
      }));
  return tokens;
}

StatusOr<std::string> FindTokenHolder(Database& database, std::string_view token) {
  if (token.empty()) {
    return Error(StatusCode::kUnauthenticated, "this server needs a token from its organiser");
  }
  OXO_ASSIGN_OR_RETURN(
      const auto entrant,
      database.Text("SELECT entrant FROM tokens WHERE sha256 = ? AND revoked_ms IS NULL",
                    {Sha256Hex(token)}));
  if (!entrant) return Error(StatusCode::kUnauthenticated, "the token is wrong or was revoked");
  return *entrant;
}

}  // namespace oxo
