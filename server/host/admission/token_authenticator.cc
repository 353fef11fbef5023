#include "server/host/admission/token_authenticator.h"

#include "server/host/admission/tokens.h"

namespace oxo {

StatusOr<std::unique_ptr<TokenAuthenticator>> TokenAuthenticator::Open(
    const std::string& ledger_path, int64_t slots_each) {
  OXO_ASSIGN_OR_RETURN(auto database, Database::Open(ledger_path, Database::kRead));
  return std::unique_ptr<TokenAuthenticator>(
      new TokenAuthenticator(std::move(database), slots_each));
}

StatusOr<std::string> TokenAuthenticator::Authenticate(std::string_view token) {
  const std::lock_guard lock(mutex_);
  return FindTokenHolder(*database_, token);
}

}  // namespace oxo
