#include "server/pages/http.h"

#include <absl/strings/match.h>
#include <microhttpd.h>
#include <netdb.h>
#include <unistd.h>

#include <algorithm>
#include <system_error>
#include <thread>

#include "server/pages/gzip.h"

namespace oxo {
namespace {

using Clock = std::chrono::steady_clock;

// A connection is not closed to make room until its client has had this long, so that a burst of
// prompt clients waits its turn and loses nothing.
constexpr std::chrono::milliseconds kGracePeriod(100);
// How often timeouts, and the request to stop, are looked at when no socket is active.
constexpr int kPollMillis = 50;

// A listening socket on the first usable number of the host. Sets the port that was bound.
StatusOr<int> Listen(Address& address) {
  const auto failure = [&](const std::string& cause) {
    return Invalid("cannot serve the web page on {} ({}); choose another --http address",
                   address.ToString(), cause);
  };
  const addrinfo hints = {.ai_flags = AI_NUMERICSERV, .ai_socktype = SOCK_STREAM};
  addrinfo* found = nullptr;
  if (getaddrinfo(address.host.c_str(), std::to_string(address.port).c_str(), &hints, &found)) {
    return failure("unknown host");
  }
  const std::unique_ptr<addrinfo, void (*)(addrinfo*)> owner(found, freeaddrinfo);
  int error = 0;
  for (addrinfo* info = found; info != nullptr && error != EADDRINUSE; info = info->ai_next) {
    const int listener = socket(info->ai_family, SOCK_STREAM | SOCK_NONBLOCK | SOCK_CLOEXEC, 0);
    const int on = 1;
    if (listener >= 0 && setsockopt(listener, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on) == 0 &&
        bind(listener, info->ai_addr, info->ai_addrlen) == 0 && listen(listener, SOMAXCONN) == 0 &&
        getsockname(listener, info->ai_addr, &info->ai_addrlen) == 0) {
      // IPv4 and IPv6 keep the port at the same offset.
      address.port = ntohs(reinterpret_cast<const sockaddr_in*>(info->ai_addr)->sin_port);
      return listener;
    }
    error = errno;
    if (listener >= 0) close(listener);
  }
  return failure(std::generic_category().message(error));
}

// The library would decode a target before its parts are told apart, and cut it short at a %00.
size_t KeepEscapes(void* /*unused*/, MHD_Connection* /*connection*/, char* text) {
  return std::string_view(text).size();
}

std::string Unescape(std::string text) {
  text.resize(MHD_http_unescape(text.data()));
  return text;
}

// The path of a target without its query, in origin form or absolute form (RFC 9112, section 3.2).
std::string PathOf(const std::string& target) {
  for (const std::string scheme : {"http://", "https://"}) {
    if (!absl::StartsWithIgnoreCase(target, scheme)) continue;
    const size_t slash = target.find('/', scheme.size());
    return slash == std::string::npos ? "/" : Unescape(target.substr(slash));
  }
  return Unescape(target);
}

using Fields = std::vector<std::pair<std::string, std::string>>;

Fields FieldsOf(MHD_Connection* connection, MHD_ValueKind kind) {
  Fields fields;
  const auto add = [](void* out, MHD_ValueKind, const char* name, const char* value) {
    if (*name != '\0') static_cast<Fields*>(out)->emplace_back(name, value ? value : "");
    return MHD_YES;
  };
  MHD_get_connection_values(connection, kind, add, &fields);
  return fields;
}

MHD_Result Send(MHD_Connection* connection, HttpResponse response) {
  std::string accepted;
  for (const auto& [name, value] : FieldsOf(connection, MHD_HEADER_KIND)) {
    if (absl::EqualsIgnoreCase(name, "Accept-Encoding")) accepted += value + ",";
  }
  const ContentCoding coding = PreferredCoding(accepted);
  if (coding == ContentCoding::kNoneAcceptable) {
    response = {406, "text/plain", "Accept-Encoding must allow gzip or identity\n"};
  }
  Fields headers = {{"Content-Type", response.content_type},
                    {"Content-Security-Policy", response.policy + "; frame-ancestors 'none'"},
                    {"X-Content-Type-Options", "nosniff"},
                    {"Referrer-Policy", "no-referrer"},
                    {"Cache-Control", "no-store"},
                    {"Vary", "Accept-Encoding"},
                    {"Allow", "GET, HEAD"},
                    {"Connection", "close"}};
  if (coding == ContentCoding::kGzip) {
    headers.emplace_back("Content-Encoding", "gzip");
    response.body = response.gzipped_body.empty() ? Gzip(response.body, GzipEffort::kFastest)
                                                  : std::move(response.gzipped_body);
  }
  const std::unique_ptr<MHD_Response, void (*)(MHD_Response*)> reply(
      MHD_create_response_from_buffer(response.body.size(), response.body.data(),
                                      MHD_RESPMEM_MUST_COPY),
      MHD_destroy_response);
  if (reply == nullptr) return MHD_NO;
  for (const auto& [name, value] : headers) {
    MHD_add_response_header(reply.get(), name.c_str(), value.c_str());
  }
  return MHD_queue_response(connection, response.status, reply.get());
}

int SocketOf(MHD_Connection* connection) {
  return MHD_get_connection_info(connection, MHD_CONNECTION_INFO_CONNECTION_FD)->connect_fd;
}

// The library's own timeout starts again at every byte, and at its connection limit it only stops
// accepting, so slow clients could hold every place. This class runs the library's loop, and closes
// such connections between turns.
class Server : public HttpServer {
 public:
  // Takes over `listener`.
  Server(int listener, const Address& address, HttpHandler handler, const ConnectionLimits& limits)
      : handler_(std::move(handler)),
        limits_(limits),
        url_(fmt::format("http://{}/", address.ToString())),
        daemon_(
            MHD_start_daemon(MHD_USE_EPOLL, 0, nullptr, nullptr, &OnRequest, this,  //
                             MHD_OPTION_LISTEN_SOCKET, listener,                    //
                             MHD_OPTION_CONNECTION_LIMIT, limits.connections,       //
                             MHD_OPTION_CONNECTION_MEMORY_LIMIT, limits.request_bytes,
                             MHD_OPTION_NOTIFY_CONNECTION, &OnConnection, this,  //
                             MHD_OPTION_UNESCAPE_CALLBACK, &KeepEscapes, nullptr, MHD_OPTION_END),
            MHD_stop_daemon),
        thread_([this](const std::stop_token& stop) {
          while (started() && !stop.stop_requested()) {
            MHD_run_wait(daemon_.get(), kPollMillis);
            CloseSlowConnections();
          }
        }) {}

  bool started() const { return daemon_ != nullptr; }
  const std::string& url() const override { return url_; }

 private:
  static void OnConnection(void* self, MHD_Connection* connection, void** /*context*/,
                           MHD_ConnectionNotificationCode event) {
    auto& waiting_since = static_cast<Server*>(self)->waiting_since_;
    if (event == MHD_CONNECTION_NOTIFY_STARTED) {
      waiting_since[SocketOf(connection)] = Clock::now();
    } else {
      waiting_since.erase(SocketOf(connection));
    }
  }

  static MHD_Result OnRequest(void* self, MHD_Connection* connection, const char* target,
                              const char* method, const char* /*version*/, const char* /*body*/,
                              size_t* /*body_size*/, void** /*context*/) {
    Server& server = *static_cast<Server*>(self);
    HttpResponse response = server.Respond(connection, method, target);
    server.waiting_since_[SocketOf(connection)] = Clock::now();
    return Send(connection, std::move(response));
  }

  HttpResponse Respond(MHD_Connection* connection, std::string_view method,
                       const std::string& target) const {
    if (method != "GET" && method != "HEAD") return {405, "text/plain", "use GET or HEAD\n"};
    HttpRequest request = {PathOf(target)};
    for (const auto& [name, value] : FieldsOf(connection, MHD_GET_ARGUMENT_KIND)) {
      request.query.emplace(Unescape(name), Unescape(value));
    }
    try {
      return handler_(request);
    } catch (const std::exception&) {
      return {500, "text/plain", "internal error\n"};
    }
  }

  void CloseSlowConnections() {
    while (!waiting_since_.empty()) {
      const auto slowest =
          std::ranges::min_element(waiting_since_, {}, [](auto& entry) { return entry.second; });
      const bool full = waiting_since_.size() >= limits_.connections;
      if (Clock::now() - slowest->second < (full ? kGracePeriod : limits_.timeout)) return;
      shutdown(slowest->first, SHUT_RDWR);  // The library closes the socket on its next turn.
      waiting_since_.erase(slowest);
    }
  }

  const HttpHandler handler_;
  const ConnectionLimits limits_;
  const std::string url_;
  // For each open socket, when its client's turn began: to send the request, or take the response.
  std::map<int, Clock::time_point> waiting_since_;
  const std::unique_ptr<MHD_Daemon, void (*)(MHD_Daemon*)> daemon_;
  // Declared last, so that it stops before the members that it uses are destroyed.
  std::jthread thread_;
};

}  // namespace

StatusOr<std::unique_ptr<HttpServer>> HttpServer::Start(const Address& address, HttpHandler handler,
                                                        const ConnectionLimits& limits) {
  Address bound = address;
  OXO_ASSIGN_OR_RETURN(const int listener, Listen(bound));
  auto server = std::make_unique<Server>(listener, bound, std::move(handler), limits);
  if (!server->started()) return Invalid("libmicrohttpd cannot start on {}", bound.ToString());
  return std::unique_ptr<HttpServer>(std::move(server));
}

}  // namespace oxo
