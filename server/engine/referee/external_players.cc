#include "server/engine/referee/external_players.h"

#include "common/base/spec.h"

namespace oxo {

StatusOr<Address> ListeningAddress(std::string_view spec) {
  if (IsExternal(spec)) {
    StatusOr<Address> address = ParseAddress(spec.substr(kListeningPrefix.size()));
    if (address.ok() && address->port != 0) return address;
  }
  return Invalid(
      "'{}' is not an adversary's address; write grpc://HOST:PORT, such as grpc://127.0.0.1:7071",
      Printable(spec));
}

}  // namespace oxo
