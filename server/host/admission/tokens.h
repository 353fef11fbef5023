// Entrants' bearer tokens. A ledger keeps only their SHA-256, which is enough for 192 random bits.
#pragma once

#include <cstdint>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "server/record/ledger/database.h"

namespace oxo {

struct TokenInfo {
  std::string entrant;
  // The same as `entrant` unless it has been renamed.
  std::string shown_name;
  int64_t issued_ms = 0;
  std::optional<int64_t> revoked_ms;
};

// Returns a token for each of `entrants`, or issues none at all. They cannot be had again, and an
// entrant has one live token at a time. Here and in RevokeToken, an entrant who has been renamed is
// known by either name.
StatusOr<std::vector<std::string>> IssueTokens(Database& database,
                                               const std::vector<std::string>& entrants);
Status RevokeToken(Database& database, std::string_view name);
// Oldest first.
StatusOr<std::vector<TokenInfo>> ListTokens(Database& database);

// The holder of a live token, or kUnauthenticated.
StatusOr<std::string> FindTokenHolder(Database& database, std::string_view token);

}  // namespace oxo
