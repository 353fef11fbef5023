#include "common/system/address.h"

#include <arpa/inet.h>
#include <netdb.h>
#include <sys/socket.h>
#include <unistd.h>

#include <algorithm>
#include <cctype>
#include <cerrno>
#include <charconv>
#include <system_error>

#include "common/base/spec.h"

namespace oxo {
namespace {

bool IsHostName(std::string_view host) {
  return !host.empty() && std::ranges::all_of(host, [](unsigned char c) {
    return std::isalnum(c) != 0 || c == '.' || c == '-' || c == '_';
  });
}

// 0, or the errno.
int TryBind(const addrinfo& info) {
  const int socket_fd = socket(info.ai_family, SOCK_STREAM | SOCK_CLOEXEC, 0);
  if (socket_fd < 0) return errno;
  const int on = 1;
  setsockopt(socket_fd, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
  const int error = bind(socket_fd, info.ai_addr, info.ai_addrlen) == 0 ? 0 : errno;
  close(socket_fd);
  return error;
}

}  // namespace

std::string Address::ToString() const {
  return host.find(':') == std::string::npos ? fmt::format("{}:{}", host, port)
                                             : fmt::format("[{}]:{}", host, port);
}

bool Address::IsLoopback() const {
  in_addr v4{};
  in6_addr v6{};
  if (inet_pton(AF_INET, host.c_str(), &v4) == 1) return ntohl(v4.s_addr) >> 24 == IN_LOOPBACKNET;
  if (inet_pton(AF_INET6, host.c_str(), &v6) == 1) return IN6_IS_ADDR_LOOPBACK(&v6);
  return host == "localhost";
}

StatusOr<Address> ParseAddress(std::string_view text) {
  const Status wrong =
      Invalid("'{}' is not an address; write HOST:PORT, such as 127.0.0.1:7070", Printable(text));
  const size_t colon = text.rfind(':');
  if (colon == std::string_view::npos) return wrong;
  Address address = {std::string(text.substr(0, colon))};
  if (address.host.starts_with('[') && address.host.ends_with(']')) {
    address.host = address.host.substr(1, address.host.size() - 2);
    if (in6_addr v6{}; inet_pton(AF_INET6, address.host.c_str(), &v6) != 1) return wrong;
  } else if (!IsHostName(address.host)) {
    return wrong;
  }
  const char* const end = text.data() + text.size();
  const auto parsed = std::from_chars(text.data() + colon + 1, end, address.port);
  if (parsed.ec != std::errc() || parsed.ptr != end) return wrong;
  if (address.port < 0 || address.port > UINT16_MAX) {
    return Invalid("the port in '{}' must be from 0 to {}", text, UINT16_MAX);
  }
  return address;
}

Status CheckCanListen(const Address& address, std::string_view flag) {
  const addrinfo hints = {.ai_flags = AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (const int error =
          getaddrinfo(address.host.c_str(), std::to_string(address.port).c_str(), &hints, &found)) {
    return Invalid("cannot listen on {}: {}", address.ToString(), gai_strerror(error));
  }
  bool usable = false;
  int error = 0;
  for (const addrinfo* info = found; info != nullptr && error != EADDRINUSE; info = info->ai_next) {
    error = TryBind(*info);
    usable = usable || error == 0;
  }
  freeaddrinfo(found);
  if (error == EADDRINUSE) {
    return Invalid("cannot listen on {}: the port is already in use; choose another with {}",
                   address.ToString(), flag);
  }
  if (usable) return OkStatus();
  return Invalid("cannot listen on {}: {}", address.ToString(),
                 std::generic_category().message(error));
}

}  // namespace oxo
