// The one content coding that the HTTP server offers.
#pragma once

#include <string>
#include <string_view>

namespace oxo {

enum class GzipEffort { kFastest = 1, kSmallest = 9 };

std::string Gzip(std::string_view text, GzipEffort effort);

enum class ContentCoding { kIdentity, kGzip, kNoneAcceptable };

// The coding that the value of Accept-Encoding prefers (RFC 9110, section 12.5.3).
ContentCoding PreferredCoding(const std::string& accept_encoding);

}  // namespace oxo
