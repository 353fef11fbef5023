#include "server/pages/site.h"

#include <spdlog/spdlog.h>

#include <charconv>
#include <nlohmann/json.hpp>

#include "common/base/spec.h"
#include "server/pages/competition_documents.h"
#include "server/pages/documents.h"
#include "server/pages/gzip.h"
#include "server/pages/metrics.h"
#include "server/pages/page.h"
#include "server/pages/rounds_document.h"

namespace oxo {
namespace {

constexpr std::string_view kMatchPrefix = "/api/v1/matches/";
constexpr int64_t kMaxMatchesListed = 500;

StatusOr<int64_t> ParsePositive(std::string_view name, std::string_view text, int64_t max) {
  int64_t value = 0;
  const auto [end, error] = std::from_chars(text.begin(), text.end(), value);
  if (error == std::errc() && end == text.end() && value >= 1 && value <= max) return value;
  return Invalid("{} must be a whole number from 1 to {}, not '{}'", name, max, Printable(text));
}

StatusOr<MatchFilter> FilterOf(const HttpRequest& request) {
  MatchFilter filter;
  for (const auto& [name, value] : request.query) {
    if (name == "limit") {
      OXO_ASSIGN_OR_RETURN(filter.limit, ParsePositive(name, value, kMaxMatchesListed));
    } else if (name == "before") {
      OXO_ASSIGN_OR_RETURN(filter.before, ParsePositive(name, value, int64_t{1} << 53));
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

HttpResponse ErrorResponse(int status, const std::string& message) {
  return JsonResponse(status, {{"error", message}});
}

HttpResponse PageResponse() {
  const std::string page = LivePage();
  return {200, "text/html; charset=utf-8", page, LivePolicy(), Gzip(page, GzipEffort::kSmallest)};
}

class Site {
 public:
  Site(std::string ledger_path, Scoreboard& scoreboard)
      : ledger_path_(std::move(ledger_path)), scoreboard_(scoreboard) {}

  HttpResponse Route(const HttpRequest& request) {
    const std::string& path = request.path;
    if (path == "/") return page_;
    if (path == "/metrics") return MetricsResponse();
    const auto parameter = [&](std::string_view name) {
      const auto found = request.query.find(name);
      return found == request.query.end() ? "" : found->second;
    };
    if (path == "/api/v1/standings") {
      const StatusOr<Standings> standings = scoreboard_.Of(parameter("phase"));
      if (absl::IsInvalidArgument(standings.status()))
        return ErrorResponse(404, Message(standings.status()));
      return standings.ok() ? DocumentResponse(StandingsDocument(*standings))
                            : LedgerUnavailable(standings.status());
    }
    if (path == "/api/v1/rules") {
      return ReadDocument([](LedgerReader& /*reader*/, const Standings& standings) {
        return RulesDocument(standings);
      });
    }
    if (path == "/api/v1/entrant") {
      if (parameter("name").empty())
        return ErrorResponse(400, "give the entrant's name, as ?name=NAME");
      return DocumentResponse(EntrantsDocument(scoreboard_, parameter("name")));
    }
    if (path == "/api/v1/status")
      return ReadDocument([](LedgerReader& reader, const Standings& /*standings*/) {
        return StatusDocument(reader);
      });
    if (path == "/api/v1/matches") {
      const StatusOr<MatchFilter> filter = FilterOf(request);
      if (!filter.ok()) return ErrorResponse(400, Message(filter.status()));
      return ReadDocument([&](LedgerReader& reader, const Standings& standings) {
        return MatchesDocument(reader, standings, *filter);
      });
    }
    if (path.starts_with(kMatchPrefix)) return MatchResponse(path.substr(kMatchPrefix.size()));
    return ErrorResponse(404,
                         fmt::format("there is nothing at {}; try /, /metrics, /api/v1/status, "
                                     "/api/v1/standings or /api/v1/matches",
                                     Printable(path)));
  }

 private:
  HttpResponse ReadDocument(
      const std::function<StatusOr<Json>(LedgerReader&, const Standings&)>& document,
      Audience audience = Audience::kPublic) {
    const auto reader = LedgerReader::Open(ledger_path_, audience);
    if (!reader.ok()) return LedgerUnavailable(reader.status());
    const StatusOr<Standings> standings = scoreboard_.Current();
    if (!standings.ok()) return LedgerUnavailable(standings.status());
    return DocumentResponse(document(**reader, *standings));
  }

  // `rest` is ID, or ID/rounds.
  HttpResponse MatchResponse(std::string_view rest) {
    constexpr std::string_view kRounds = "/rounds";
    const bool rounds = rest.ends_with(kRounds);
    rest.remove_suffix(rounds ? kRounds.size() : 0);
    return ReadDocument(
        [&](LedgerReader& reader, const Standings& standings) {
          return (rounds ? RoundsDocument : MatchDocument)(reader, standings, rest);
        },
        rounds ? Audience::kOwner : Audience::kPublic);
  }

  HttpResponse MetricsResponse() {
    const auto reader = LedgerReader::Open(ledger_path_, Audience::kPublic);
    if (!reader.ok()) return LedgerUnavailable(reader.status());
    const StatusOr<MatchCounts> counts = (*reader)->Counts();
    if (!counts.ok()) return LedgerUnavailable(counts.status());
    const StatusOr<Standings> standings = scoreboard_.Current();
    if (!standings.ok()) return LedgerUnavailable(standings.status());
    return {200, "text/plain; version=0.0.4; charset=utf-8",
            MetricsText(*counts, *standings, ledger_path_)};
  }

  HttpResponse DocumentResponse(const StatusOr<Json>& document) {
    if (absl::IsNotFound(document.status())) return ErrorResponse(404, Message(document.status()));
    if (absl::IsPermissionDenied(document.status()))
      return ErrorResponse(403, Message(document.status()));
    return document.ok() ? JsonResponse(200, *document) : LedgerUnavailable(document.status());
  }

  // The cause may name a path, so only the operator is told it, and at most once a minute.
  HttpResponse LedgerUnavailable(const Status& status) {
    const int64_t minute = NowMillis() / 60'000;
    if (logged_minute_ != minute) spdlog::error("web page: {}", Message(status));
    logged_minute_ = minute;
    return ErrorResponse(503, "the server cannot read its ledger; its log has the cause");
  }

  const std::string ledger_path_;
  Scoreboard& scoreboard_;
  const HttpResponse page_ = PageResponse();
  int64_t logged_minute_ = 0;
};

}  // namespace

StatusOr<std::unique_ptr<HttpServer>> StartSite(const Address& address,
                                                const std::string& ledger_path,
                                                Scoreboard& scoreboard) {
  auto site = std::make_shared<Site>(ledger_path, scoreboard);
  return HttpServer::Start(address,
                           [site](const HttpRequest& request) { return site->Route(request); });
}

}  // namespace oxo
