// The calling end of a gRPC stream.
#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>

#include "common/system/address.h"
#include "common/wire/stream.h"

namespace oxo {

struct Endpoint {
  Address address;
  // For TLS: the certificates to trust, as PEM text. Empty text trusts the system's.
  std::optional<std::string> roots = std::nullopt;
  // A bearer token, or empty.
  std::string token = {};
};

// Calls a method, such as "/oxo.v1.Player/Play", over a connection of its own. It does not wait: a
// failure to connect shows in Receive.
std::unique_ptr<Stream> Dial(const Endpoint& endpoint, std::string_view method);

// Calls a method that takes one message and returns one.
StatusOr<std::string> CallOnce(const Endpoint& endpoint, std::string_view method,
                               std::string_view request, size_t max_bytes, Instant deadline);

// The one-line reason why Receive on a dialled stream gave `io` in place of a first message.
Status NoAnswer(const Endpoint& endpoint, const Stream& stream, Io io);

}  // namespace oxo
