#include "server/pages/gzip.h"

#include <absl/strings/ascii.h>
#include <absl/strings/numbers.h>
#include <absl/strings/str_replace.h>
#include <absl/strings/str_split.h>
#include <zlib.h>

#include <map>
#include <new>

namespace oxo {

std::string Gzip(std::string_view text, GzipEffort effort) {
  constexpr int kWithGzipHeader = 16;
  z_stream stream{};
  if (deflateInit2(&stream, static_cast<int>(effort), Z_DEFLATED, MAX_WBITS + kWithGzipHeader,
                   MAX_MEM_LEVEL, Z_DEFAULT_STRATEGY) != Z_OK) {
    throw std::bad_alloc();
  }
  std::string packed(deflateBound(&stream, text.size()), '\0');
  stream.next_in = reinterpret_cast<const Bytef*>(text.data());
  stream.avail_in = text.size();
  stream.next_out = reinterpret_cast<Bytef*>(packed.data());
  stream.avail_out = packed.size();
  deflate(&stream, Z_FINISH);
  packed.resize(stream.total_out);
  deflateEnd(&stream);
  return packed;
}

ContentCoding PreferredCoding(const std::string& accept_encoding) {
  const std::string list = absl::StrReplaceAll(absl::AsciiStrToLower(accept_encoding),
                                               {{" ", ""}, {"\t", ""}, {"x-gzip", "gzip"}});
  std::map<std::string, double> weights;
  for (const absl::string_view item : absl::StrSplit(list, ',')) {
    const std::pair<std::string, std::string> parts = absl::StrSplit(item, ";q=");
    double weight = 0;
    weights[parts.first] = absl::SimpleAtod(parts.second, &weight) ? weight : 1;
  }
  const auto weight_of = [&](const std::string& coding, double if_unlisted) {
    if (weights.contains(coding)) return weights[coding];
    return weights.contains("*") ? weights["*"] : if_unlisted;
  };
  constexpr double kLeastWeight = 0.001;
  const double gzip = weight_of("gzip", 0);
  const double identity = weight_of("identity", kLeastWeight);
  if (gzip > 0 && gzip >= identity) return ContentCoding::kGzip;
  return identity > 0 ? ContentCoding::kIdentity : ContentCoding::kNoneAcceptable;
}

}  // namespace oxo
