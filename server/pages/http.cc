#include "server/pages/http.h"

#include <absl/strings/match.h>
#include <absl/strings/numbers.h>
#include <absl/strings/str_split.h>
#include <httplib.h>
#include <sys/eventfd.h>

#include <optional>
#include <system_error>

#include "common/base/spec.h"

namespace oxo {
namespace {

// A request that has already arrived, and room for its answer.
class MemoryStream : public httplib::Stream {
 public:
  explicit MemoryStream(std::string_view request) : unread_(request) {}

  bool is_readable() const override { return true; }
  bool is_writable() const override { return true; }
  ssize_t read(char* out, size_t size) override {
    const size_t count = unread_.copy(out, size);
    unread_.remove_prefix(count);
    return static_cast<ssize_t>(count);
  }
  ssize_t write(const char* bytes, size_t size) override {
    answer_.append(bytes, size);
    return static_cast<ssize_t>(size);
  }
  void get_remote_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}
  void get_local_ip_and_port(std::string& /*ip*/, int& /*port*/) const override {}
  socket_t socket() const override { return 0; }

  std::string TakeAnswer() { return std::move(answer_); }

 private:
  std::string_view unread_;
  std::string answer_;
};

// The request without the headers that let a client choose how much work its answer takes: byte
// ranges, which multiply it, and encodings other than gzip.
std::string WithoutCostlyHeaders(const std::string& request) {
  std::string kept;
  for (const absl::string_view line : absl::StrSplit(request, '\n')) {
    if (absl::StartsWithIgnoreCase(line, "accept-encoding")) {
      if (absl::StrContains(line, "gzip")) kept += "Accept-Encoding: gzip\r\n";
    } else if (!absl::StartsWithIgnoreCase(line, "range")) {
      kept.append(line.data(), line.size()) += '\n';
    }
  }
  kept.pop_back();
  return kept;
}

// cpp-httplib binds the socket, parses requests and writes answers. Its own loop would give each
// connection a thread for as long as the client cared to keep it, so a ConnectionLoop stands in.
class Server : public HttpServer, private httplib::Server {
 public:
  explicit Server(HttpHandler handler) : handler_(std::move(handler)) {
    set_socket_options([](socket_t socket) {
      const int on = 1;
      setsockopt(socket, SOL_SOCKET, SO_REUSEADDR, &on, sizeof on);
    });
    set_tcp_nodelay(true);
    set_default_headers({{"X-Content-Type-Options", "nosniff"},
                         {"Referrer-Policy", "no-referrer"},
                         {"Cache-Control", "no-store"}});
    set_pre_routing_handler([this](const httplib::Request& request, httplib::Response& response) {
      Route(request, response);
      return HandlerResponse::Handled;
    });
    set_exception_handler([](const httplib::Request&, httplib::Response& response,
                             const std::exception_ptr&) { response.status = 500; });
  }

  Status Listen(const std::string& host, int port, const ConnectionLimits& limits) {
    const bool bracketed = host.starts_with('[') && host.ends_with(']');
    const std::string name = bracketed ? host.substr(1, host.size() - 2) : host;
    errno = 0;
    const int bound = port == 0 ? bind_to_any_port(name) : bind_to_port(name, port) ? port : -1;
    const int wake = bound < 0 ? -1 : eventfd(0, EFD_NONBLOCK | EFD_CLOEXEC);
    if (wake < 0) {
      const bool known = errno == EADDRINUSE || errno == EADDRNOTAVAIL || errno == EACCES;
      const std::string cause = known ? std::generic_category().message(errno) : "unknown host";
      return Invalid("cannot serve the web page on {}:{} ({}); choose another --http address",
                     Printable(host), port, cause);
    }
    const int listener = svr_sock_.exchange(INVALID_SOCKET);
    ::listen(listener, SOMAXCONN);  // The library's backlog is 5.
    fcntl(listener, F_SETFL, O_NONBLOCK);
    url_ = fmt::format("http://{}:{}/", host, bound);
    loop_.emplace(
        listener, wake, [this](const std::string& request) { return Answer(request); }, limits);
    return OkStatus();
  }

  const std::string& url() const override { return url_; }

 private:
  std::string Answer(const std::string& request) {
    const std::string kept = WithoutCostlyHeaders(request);
    MemoryStream stream(kept);
    bool closed = false;
    process_request(stream, /*close_connection=*/true, closed, nullptr);
    return stream.TakeAnswer();
  }

  void Route(const httplib::Request& request, httplib::Response& response) const {
    if (request.method != "GET" && request.method != "HEAD") {
      response.status = 405;
      response.set_header("Allow", "GET, HEAD");
      return;
    }
    const HttpResponse answer =
        handler_({request.path, {request.params.begin(), request.params.end()}});
    response.status = answer.status;
    response.set_header("Content-Security-Policy", answer.policy + "; frame-ancestors 'none'");
    response.set_content(answer.body, answer.content_type);
  }

  const HttpHandler handler_;
  std::string url_;
  // Last, so that its threads stop first.
  std::optional<ConnectionLoop> loop_;
};

}  // namespace

StatusOr<std::unique_ptr<HttpServer>> HttpServer::Start(std::string_view address,
                                                        HttpHandler handler,
                                                        const ConnectionLimits& limits) {
  const size_t colon = address.rfind(':');
  int port = -1;
  if (colon == std::string_view::npos || colon == 0 ||
      !absl::SimpleAtoi(std::string(address.substr(colon + 1)), &port) || port < 0 ||
      port > 65535) {
    return Invalid("--http takes HOST:PORT, such as 127.0.0.1:8080, not '{}'", Printable(address));
  }
  auto server = std::make_unique<Server>(std::move(handler));
  OXO_RETURN_IF_ERROR(server->Listen(std::string(address.substr(0, colon)), port, limits));
  return std::unique_ptr<HttpServer>(std::move(server));
}

}  // namespace oxo
