// A small read-only HTTP server, on libmicrohttpd. It answers one request a connection.
#pragma once

#include <chrono>
#include <functional>
#include <map>
#include <memory>
#include <string>

#include "common/base/status.h"
#include "common/system/address.h"

namespace oxo {

// A GET or a HEAD, with its escapes decoded.
struct HttpRequest {
  std::string path;
  std::map<std::string, std::string, std::less<>> query = {};
};

struct HttpResponse {
  int status = 200;
  std::string content_type;
  std::string body;
  // The Content-Security-Policy. By default a browser may do nothing with the body but show it.
  std::string policy = "default-src 'none'";
  // `body` in gzip, for a response that is sent many times. If this is empty, the server compresses
  // `body` for each client that prefers gzip.
  std::string gzipped_body = {};
};

// Runs on the server's one thread, so the site never takes more than a core from the matches.
using HttpHandler = std::function<HttpResponse(const HttpRequest&)>;

struct ConnectionLimits {
  // With this many open, further clients wait in the kernel's queue, and the server makes room for
  // them by closing the connection whose client has kept it waiting longest.
  unsigned connections = 256;
  // Memory for the request line and the headers. No request has a body.
  size_t request_bytes = 24576;
  // The time that a client has to send its whole request, and again to take the whole response.
  std::chrono::milliseconds timeout = std::chrono::seconds(20);
};

// Serves until it is destroyed.
class HttpServer {
 public:
  // Port 0 takes a free one. A port that is in use is an error, never shared.
  static StatusOr<std::unique_ptr<HttpServer>> Start(const Address& address, HttpHandler handler,
                                                     const ConnectionLimits& limits = {});
  virtual ~HttpServer() = default;

  // "http://HOST:PORT/", with the port that was bound.
  virtual const std::string& url() const = 0;
};

}  // namespace oxo
