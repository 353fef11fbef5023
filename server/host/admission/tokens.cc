#include "server/host/admission/tokens.h"

#include "common/base/hash.h"
#include "common/base/spec.h"
#include "server/record/ledger/record.h"

namespace oxo {
namespace {

constexpr int kTokenBytes = 24;
constexpr size_t kMaxEntrantBytes = 200;

StatusOr<bool> HasLiveToken(Database& database, std::string_view entrant) {
  OXO_ASSIGN_OR_RETURN(
      const int64_t found,
      database.Integer("SELECT 1 FROM tokens WHERE entrant = ? AND revoked_ms IS NULL", {entrant}));
  return found != 0;
}

}  // namespace

StatusOr<std::string> IssueToken(Database& database, std::string_view entrant) {
  if (entrant.empty() || Printable(entrant, kMaxEntrantBytes) != entrant ||
      entrant.front() == ' ' || entrant.back() == ' ') {
    return Invalid(
        "an entrant's name must be 1 to {} bytes of UTF-8, without control characters "
        "or a space at either end",
        kMaxEntrantBytes);
  }
  // The prefix lets secret scanners recognise a token.
  const std::string token = "oxo_" + SecretHex(kTokenBytes);
  OXO_RETURN_IF_ERROR(database.Transact([&]() -> Status {
    OXO_ASSIGN_OR_RETURN(const bool live, HasLiveToken(database, entrant));
    if (live) return Invalid("'{}' already has a token; revoke it to issue another", entrant);
    return database.Run("INSERT INTO tokens VALUES (?, ?, ?, NULL)",
                        {Sha256Hex(token), entrant, NowMillis()});
  }));
  return token;
}

Status RevokeToken(Database& database, std::string_view entrant) {
  return database.Transact([&]() -> Status {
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
  std::vector<TokenInfo> tokens;
  OXO_RETURN_IF_ERROR(database.Query(
      "SELECT entrant, issued_ms, revoked_ms FROM tokens ORDER BY rowid", {}, [&](const Row& row) {
        tokens.push_back({row.Text(0), row.Integer(1), row.OptionalInteger(2)});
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
