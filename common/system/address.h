// What the programs need of the operating system, without gRPC: network addresses written as
// HOST:PORT (here), the signals that stop a server (stop_signals.h), files that are replaced in one
// step (files.h) and the number of usable cores (cores.h).
#pragma once

#include <string>
#include <string_view>

#include "common/base/status.h"

namespace oxo {

struct Address {
  // A name or a number. An IPv6 number has no brackets here.
  std::string host;
  int port = 0;

  std::string ToString() const;
  // Whether the host is "localhost" or a loopback number. No name is looked up.
  bool IsLoopback() const;
};

StatusOr<Address> ParseAddress(std::string_view text);

// Why a server could not listen there. gRPC gives no reason, and is content with any one of the
// numbers of a name, so two servers could share "localhost". `flag` is the one that gave the
// address.
Status CheckCanListen(const Address& address, std::string_view flag = "--listen");

}  // namespace oxo
