#include "server/pages/site.h"

#include <spdlog/spdlog.h>

#include <atomic>
#include <charconv>
#include <nlohmann/json.hpp>

#include "common/base/spec.h"
#include "server/pages/documents.h"
#include "server/pages/metrics.h"
#include "server/pages/page.h"

namespace oxo {
namespace {

constexpr std::string_view kMatchPrefix = "/api/v1/matches/";
constexpr int64_t kMaxPage = 500;

StatusOr<int64_t> Positive(std::string_view name, std::string_view text, int64_t max) {
  int64_t value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  if (error == std::errc() && end == text.end() && value >= 1 && value <= max) return value;
  return Invalid("{} must be a whole number from 1 to {}, not '{}'", name, max, Printable(text));
}

StatusOr<MatchFilter> FilterOf(const HttpRequest& request) {
  MatchFilter filter;
  for (const auto& [name, value] : request.query) {
    if (name == "limit") {
      OXO_ASSIGN_OR_RETURN(filter.limit, Positive(name, value, kMaxPage));
    } else if (name == "before") {
      OXO_ASSIGN_OR_RETURN(filter.before, Positive(name, value, int64_t{1} << 53));
    } else if (name == "entrant") {
      filter.entrant = value;
    } else if (name == "status") {
      const std::vector<std::string_view> known = {"running", "finished", "forfeited", "aborted"};
      if (std::ranges::find(known, value) == known.end()) return UnknownName(name, value, known);
      filter.status = value;
    } else {
      return UnknownName("parameter", name, {"limit", "before", "entrant", "status"});
    }
  }
  return filter;
}

HttpResponse JsonResponse(int status, const Json& body) {
  return {status, "application/json", Dump(body) + "\n"};
}

HttpResponse Refusal(int status, const std::string& message) {
  return JsonResponse(status, {{"error", message}});
}

class Site {
 public:
  Site(std::string ledger_path, Scoreboard& scoreboard)
      : ledger_path_(std::move(ledger_path)), scoreboard_(scoreboard) {}

  HttpResponse Answer(const HttpRequest& request) {
    const std::string& path = request.path;
    if (path == "/") return page_;
    if (path == "/metrics") return Metrics();
    if (path == "/api/v1/standings") return Respond(StandingsDocument(scoreboard_));
    if (path == "/api/v1/status") return Read(StatusDocument);
    if (path == "/api/v1/matches") {
      const StatusOr<MatchFilter> filter = FilterOf(request);
      if (!filter.ok()) return Refusal(400, Message(filter.status()));
      return Read([&](LedgerReader& reader) { return MatchesDocument(reader, *filter); });
    }
    if (path.starts_with(kMatchPrefix)) return Match(path.substr(kMatchPrefix.size()));
    return Refusal(404, fmt::format("there is nothing at {}; try /, /metrics, /api/v1/status, "
                                    "/api/v1/standings or /api/v1/matches",
                                    Printable(path)));
  }

 private:
  StatusOr<std::unique_ptr<LedgerReader>> Open() const {
    return LedgerReader::Open(ledger_path_, Audience::kPublic);
  }

  HttpResponse Read(const std::function<StatusOr<Json>(LedgerReader&)>& document) {
    const auto reader = Open();
    return reader.ok() ? Respond(document(**reader)) : Trouble(reader.status());
  }

  HttpResponse Match(const std::string& id) {
    const auto reader = Open();
    if (!reader.ok()) return Trouble(reader.status());
    const StatusOr<Json> match = MatchDocument(**reader, id);
    if (match.status().code() != StatusCode::kNotFound) return Respond(match);
    return Refusal(404, fmt::format("there is no match '{}'", Printable(id)));
  }

  HttpResponse Metrics() {
    const auto reader = Open();
    if (!reader.ok()) return Trouble(reader.status());
    const StatusOr<MatchCounts> counts = (*reader)->Counts();
    if (!counts.ok()) return Trouble(counts.status());
    const StatusOr<Standings> standings = scoreboard_.Current();
    if (!standings.ok()) return Trouble(standings.status());
    return {200, "text/plain; version=0.0.4; charset=utf-8",
            MetricsText(*counts, *standings, ledger_path_)};
  }

  HttpResponse Respond(const StatusOr<Json>& document) {
    return document.ok() ? JsonResponse(200, *document) : Trouble(document.status());
  }

  // The cause may name a path, so only the operator is told it, and at most once a minute.
  HttpResponse Trouble(const Status& status) {
    const int64_t minute = NowMillis() / 60'000;
    if (logged_minute_.exchange(minute) != minute) spdlog::error("web page: {}", Message(status));
    return Refusal(503, "the server cannot read its ledger; its log has the cause");
  }

  const std::string ledger_path_;
  Scoreboard& scoreboard_;
  const HttpResponse page_ = {200, "text/html; charset=utf-8", LivePage(), LivePolicy()};
  std::atomic<int64_t> logged_minute_ = 0;
};

}  // namespace

StatusOr<std::unique_ptr<HttpServer>> StartSite(const Address& address,
                                                const std::string& ledger_path,
                                                Scoreboard& scoreboard) {
  auto site = std::make_shared<Site>(ledger_path, scoreboard);
  return HttpServer::Start(address.ToString(),
                           [site](const HttpRequest& request) { return site->Answer(request); });
}

}  // namespace oxo
