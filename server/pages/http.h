// A small read-only HTTP server. Only http.cc includes cpp-httplib.
#pragma once

#include <functional>
#include <map>
#include <memory>
#include <string>
#include <string_view>

#include "common/base/status.h"
#include "server/pages/connection_loop.h"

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
};

// Called from several threads at once.
using HttpHandler = std::function<HttpResponse(const HttpRequest&)>;

// Serves until it is destroyed.
class HttpServer {
 public:
  // `address` is HOST:PORT, with an IPv6 host in brackets. Port 0 takes a free one. A port that is
  // in use is an error, never shared.
  static StatusOr<std::unique_ptr<HttpServer>> Start(std::string_view address, HttpHandler handler,
                                                     const ConnectionLimits& limits = {});
  virtual ~HttpServer() = default;

  // "http://HOST:PORT/", with the port that was bound.
  virtual const std::string& url() const = 0;
};

}  // namespace oxo
