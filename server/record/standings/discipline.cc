#include "server/record/standings/discipline.h"

#include "common/base/spec.h"

namespace oxo {
namespace {

constexpr size_t kMaxNameBytes = 200;
constexpr size_t kMaxReasonBytes = 1000;

StatusOr<bool> WasIssuedToken(Database& database, const std::string& entrant) {
  OXO_ASSIGN_OR_RETURN(const int64_t found,
                       database.Integer("SELECT 1 FROM tokens WHERE entrant = ?", {entrant}));
  return found != 0;
}

Status CheckChange(Database& database, const Entrants& entrants, const EntrantEvent& event) {
  const std::string& shown = entrants.NameOf(event.entrant);
  if (event.kind == EntrantEvent::kRename) {
    OXO_RETURN_IF_ERROR(CheckEntrantName(event.detail));
    OXO_ASSIGN_OR_RETURN(const bool issued, WasIssuedToken(database, entrants.Named(event.detail)));
    if (!issued || entrants.Named(event.detail) == event.entrant) return OkStatus();
    return Invalid("the name '{}' is another entrant's", event.detail);
  }
  if (Printable(event.detail, kMaxReasonBytes) != event.detail) {
    return Invalid("the reason must be one line of at most {} bytes", kMaxReasonBytes);
  }
  const bool disqualified = entrants.Disqualified(event.entrant);
  if (disqualified != (event.kind == EntrantEvent::kDisqualify)) return OkStatus();
  return Invalid("'{}' is {} disqualified", shown, disqualified ? "already" : "not");
}

}  // namespace

Status CheckEntrantName(std::string_view name) {
  if (name.empty() || Printable(name, kMaxNameBytes) != name || name.front() == ' ' ||
      name.back() == ' ') {
    return Invalid(
        "an entrant's name must be 1 to {} bytes of UTF-8, without control characters or a space "
        "at "
        "either end",
        kMaxNameBytes);
  }
  return OkStatus();
}

Status ChangeEntrant(Database& database, EntrantEvent::Kind kind, const std::string& name,
                     const std::string& detail) {
  if (kind == EntrantEvent::kRename && HouseSpecOf(detail)) {
    return Invalid("names that start with 'house:' are the house's");
  }
  return database.Transact([&]() -> Status {
    Entrants entrants;
    OXO_RETURN_IF_ERROR(entrants.Update(database));
    const EntrantEvent event = {kind, entrants.Named(name), detail};
    OXO_ASSIGN_OR_RETURN(const bool known, WasIssuedToken(database, event.entrant));
    if (!known) {
      return Invalid("there is no entrant '{}'; `oxo token list` shows them", Printable(name));
    }
    OXO_RETURN_IF_ERROR(CheckChange(database, entrants, event));
    return SealEntrantEvent(database, event);
  });
}

}  // namespace oxo
