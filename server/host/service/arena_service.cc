#include "server/host/service/arena_service.h"

#include <grpcpp/impl/codegen/proto_utils.h>
#include <grpcpp/impl/service_type.h>
#include <grpcpp/server_context.h>
#include <grpcpp/support/method_handler.h>
#include <grpcpp/support/sync_stream.h>

#include <condition_variable>
#include <thread>

#include "common/base/spec.h"
#include "common/wire/convert.h"
#include "oxo/v1/arena.pb.h"
#include "server/host/remote/remote_learner.h"
#include "server/record/ledger/reader.h"
#include "server/record/standings/rules.h"
#include "server/record/standings/standings_text.h"

namespace oxo {
namespace {

// A download holds one of gRPC's threads, so there are few at once, and one that stalls is cut off.
constexpr int64_t kDownloadsEach = 2;
constexpr int64_t kDownloadsInAll = 32;
constexpr std::chrono::seconds kStall(30);
constexpr size_t kMaxRequestBytes = 1024;

// Cancels a call once it has gone for kStall without progress.
class Watchdog {
 public:
  explicit Watchdog(grpc::ServerContext& context)
      : thread_([this, &context](const std::stop_token& stop) { Watch(context, stop); }) {}

  void Progress() { moved_ = true; }

 private:
  void Watch(grpc::ServerContext& context, const std::stop_token& stop) {
    std::mutex mutex;
    std::unique_lock lock(mutex);
    std::condition_variable_any never;
    do {
      never.wait_for(lock, stop, kStall, [] { return false; });
      if (stop.stop_requested()) return;
    } while (moved_.exchange(false));
    context.TryCancel();
  }

  std::atomic<bool> moved_ = false;
  std::jthread thread_;
};

v1::Track TrackOf(Party side) {
  return side == Party::kLearner ? v1::TRACK_LEARNER : v1::TRACK_ADVERSARY;
}

OfferRequest FromWire(const v1::ListAssignmentsRequest& wire) {
  OfferRequest request = {.purpose = static_cast<OfferRequest::Purpose>(wire.purpose()),
                          .entry = wire.entry()};
  if (wire.track() != v1::TRACK_UNSPECIFIED) {
    request.track = wire.track() == v1::TRACK_LEARNER ? Party::kLearner : Party::kAdversary;
  }
  if (wire.feedback() != v1::FEEDBACK_UNSPECIFIED) {
    request.feedback = static_cast<Feedback>(wire.feedback());
  }
  return request;
}

void Describe(const Offer& offer, v1::Assignment& out) {
  const Pairing& pairing = *offer.pairing;
  out.set_id(offer.id);
  out.set_track(TrackOf(pairing.track));
  out.set_game_name(pairing.game_name);
  ToWire(pairing.game, *out.mutable_game());
  out.set_opponent(pairing.opponent);
  out.set_repetition(static_cast<int32_t>(offer.repetition));
  if (pairing.track != Party::kLearner) return;
  const Allowance allowance = WithUsualBudget(pairing.allowance, pairing.game);
  out.set_feedback(static_cast<v1::Feedback>(allowance.feedback));
  out.set_queries_per_round(allowance.queries_per_round);
  if (allowance.noise.any()) ToWire(allowance.noise, *out.mutable_noise());
}

void Describe(const Standing& standing, v1::Standing& row) {
  row.set_rank(static_cast<int32_t>(standing.rank));
  row.set_entrant(standing.entrant);
  row.set_score(standing.score);
  if (standing.score_low) row.set_score_low(*standing.score_low);
  if (standing.score_high) row.set_score_high(*standing.score_high);
  row.set_played(standing.played);
  row.set_required(standing.required);
  row.set_forfeits(standing.forfeits);
}

void Describe(const Leaderboard& board, v1::Leaderboard& out) {
  out.set_track(TrackOf(board.track));
  if (board.feedback) out.set_feedback(static_cast<v1::Feedback>(*board.feedback));
  for (const Standing& standing : board.standings) Describe(standing, *out.add_standings());
  for (const Standing& standing : board.baselines) Describe(standing, *out.add_baselines());
}

// Whether the entrant played this side of the match.
bool Played(const Competition& competition, const MatchSummary& match, const std::string& entrant,
            Party side) {
  const auto league = LeagueMatch::Parse(competition, match.entrant, match.assignment);
  if (!league) return match.entrant == entrant;
  return (side == Party::kLearner ? league->learner : league->adversary).entrant == entrant;
}

// An entrant whose connection failed has not been told these.
StatusOr<std::string> LatestForfeits(LedgerReader& reader, const Standings& standings,
                                     const std::string& entrant) {
  constexpr int64_t kLookedAt = 20;
  constexpr int kShown = 3;
  OXO_ASSIGN_OR_RETURN(const auto forfeits,
                       reader.List({.limit = kLookedAt,
                                    .status = "forfeited",
                                    .entrant = entrant,
                                    .in_league = standings.definition->HasLeague()}));
  std::string text;
  int shown = 0;
  for (const MatchSummary& summary : forfeits) {
    OXO_ASSIGN_OR_RETURN(const StoredMatch match, reader.Get(summary.id));
    const std::optional<Verdict>& verdict = match.result.verdict;
    if (!verdict || !Played(*standings.definition, summary, entrant, verdict->party)) continue;
    if (shown == 0) text = "\nYour latest forfeits:\n";
    text += fmt::format("  {} ({}), round {}, {}: {}\n", Printable(summary.assignment), summary.id,
                        verdict->round, verdict->rule, Printable(verdict->message, 1000));
    if (++shown == kShown) break;
  }
  return text;
}

// Requests arrive as bytes, so that none is parsed before its token and its size are checked.
class ArenaService final : public grpc::Service {
 public:
  ArenaService(CompetitionAdmission& admission, Scoreboard& scoreboard, std::string ledger_path)
      : admission_(admission), scoreboard_(scoreboard), ledger_path_(std::move(ledger_path)) {
    using grpc::ByteBuffer;
    using grpc::internal::RpcMethod;
    using grpc::internal::RpcMethodHandler;
    using grpc::internal::ServerStreamingHandler;
    Add<RpcMethodHandler<ArenaService, ByteBuffer, v1::ListAssignmentsResponse>>(
        "/oxo.v1.Arena/ListAssignments", RpcMethod::NORMAL_RPC, &ArenaService::ListAssignments);
    Add<RpcMethodHandler<ArenaService, ByteBuffer, v1::GetRulesResponse>>(
        "/oxo.v1.Arena/GetRules", RpcMethod::NORMAL_RPC, &ArenaService::GetRules);
    Add<RpcMethodHandler<ArenaService, ByteBuffer, v1::GetStandingsResponse>>(
        "/oxo.v1.Arena/GetStandings", RpcMethod::NORMAL_RPC, &ArenaService::GetStandings);
    Add<ServerStreamingHandler<ArenaService, ByteBuffer, v1::GetMatchResponse>>(
        "/oxo.v1.Arena/GetMatch", RpcMethod::SERVER_STREAMING, &ArenaService::GetMatch);
  }

 private:
  struct Caller {
    grpc::ServerContext& context;
    std::string entrant;
  };

  template <typename Handler, typename Request, typename Out>
  void Add(const char* name, grpc::internal::RpcMethod::RpcType type,
           Status (ArenaService::*method)(const Caller&, const Request&, Out&)) {
    const auto answer = [this, method](grpc::ServerContext& context, grpc::ByteBuffer bytes,
                                       Out& out) -> Status {
      OXO_ASSIGN_OR_RETURN(const std::string entrant,
                           admission_.Authenticate(BearerToken(context)));
      Request request;
      if (bytes.Length() > kMaxRequestBytes ||
          !grpc::SerializationTraits<Request>::Deserialize(&bytes, &request).ok()) {
        return Invalid("the request must be a {} of at most {} bytes", request.GetTypeName(),
                       kMaxRequestBytes);
      }
      return (this->*method)({context, entrant}, request, out);
    };
    const auto handle = [answer](ArenaService* /*self*/, grpc::ServerContext* context,
                                 const grpc::ByteBuffer* bytes, Out* out) {
      const Status status = answer(*context, *bytes, *out);
      // Abseil's codes are gRPC's.
      return grpc::Status(static_cast<grpc::StatusCode>(status.code()), Message(status));
    };
    AddMethod(new grpc::internal::RpcServiceMethod(name, type, new Handler(handle, this)));
  }

  Status ListAssignments(const Caller& caller, const v1::ListAssignmentsRequest& request,
                         v1::ListAssignmentsResponse& response) {
    if (!v1::Purpose_IsValid(request.purpose())) return Invalid("the purpose is unknown");
    OXO_ASSIGN_OR_RETURN(const Offers offers, admission_.List(caller.entrant, FromWire(request)));
    for (const Offer& offer : offers.matches) Describe(offer, *response.add_assignments());
    response.set_phase(offers.phase);
    response.set_entry(offers.entry);
    response.set_league(offers.league);
    response.set_matches_at_once(static_cast<int32_t>(offers.matches_at_once));
    response.set_rehearse(offers.rehearse);
    response.set_stop_at_forfeit(offers.stop_at_forfeit);
    response.set_note(offers.note);
    return OkStatus();
  }

  Status GetRules(const Caller& /*caller*/, const v1::GetRulesRequest& /*request*/,
                  v1::GetRulesResponse& response) {
    response.set_text(RulesText(admission_.competition()));
    return OkStatus();
  }

  Status GetStandings(const Caller& caller, const v1::GetStandingsRequest& request,
                      v1::GetStandingsResponse& response) {
    OXO_ASSIGN_OR_RETURN(const Standings standings, scoreboard_.Of(request.phase()));
    OXO_ASSIGN_OR_RETURN(const auto reader, LedgerReader::Open(ledger_path_));
    OXO_ASSIGN_OR_RETURN(const std::string forfeits,
                         LatestForfeits(*reader, standings, caller.entrant));
    response.set_text(StandingsText(standings, caller.entrant) + forfeits);
    response.set_phase(standings.phase->name);
    response.set_competition(standings.competition);
    response.set_closed(standings.closed);
    for (const Leaderboard& board : standings.leaderboards) {
      Describe(board, *response.add_leaderboards());
    }
    return OkStatus();
  }

  Status GetMatch(const Caller& caller, const v1::GetMatchRequest& request,
                  grpc::ServerWriter<v1::GetMatchResponse>& writer) {
    OXO_ASSIGN_OR_RETURN(const ConcurrencyLimit::Slot own, downloads_.Take(caller.entrant));
    const StatusOr<ConcurrencyLimit::Slot> shared = all_downloads_.Take("");
    if (!shared.ok()) return Error(StatusCode::kAborted, "the server is busy with downloads");
    OXO_ASSIGN_OR_RETURN(const auto reader, LedgerReader::Open(ledger_path_));
    OXO_ASSIGN_OR_RETURN(const StoredMatch match,
                         VisibleMatch(*reader, request.match_id(), caller.entrant));

    Watchdog watchdog(caller.context);
    v1::GetMatchResponse message;
    const auto write = [&] {
      watchdog.Progress();
      return writer.Write(message) ? OkStatus() : Error(StatusCode::kCancelled, "cut off");
    };
    ToWire(match.result, *message.mutable_result());
    OXO_RETURN_IF_ERROR(write());
    return reader->ForEachChunk(match.summary, [&](std::string_view chunk) {
      message.set_transcript_chunk(chunk.data(), chunk.size());
      return write();
    });
  }

  // The match as this entrant may see it.
  StatusOr<StoredMatch> VisibleMatch(LedgerReader& reader, const std::string& id,
                                     const std::string& entrant) {
    OXO_ASSIGN_OR_RETURN(const Embargo embargo, reader.CurrentEmbargo());
    StatusOr<StoredMatch> match = reader.Get(id);
    if (absl::IsNotFound(match.status())) {
      return Error(StatusCode::kNotFound, "there is no match '{}'", Printable(id));
    }
    OXO_RETURN_IF_ERROR(match.status());
    const bool open = embargo.Covers(match->summary);
    const auto played = [&](Party side) {
      return Played(admission_.competition(), match->summary, entrant, side);
    };
    if (open && !played(Party::kLearner) && !played(Party::kAdversary)) {
      return Error(
          StatusCode::kPermissionDenied,
          "another entrant's match can be read once its phase of the competition has closed");
    }
    // Its transcript would show decisions that the adversary's class withholds.
    if (!match->summary.status) {
      return Error(StatusCode::kPermissionDenied, "a match can be read once it has ended");
    }
    if (open) WithholdSeeds(match->result);
    return match;
  }

  CompetitionAdmission& admission_;
  Scoreboard& scoreboard_;
  const std::string ledger_path_;
  ConcurrencyLimit downloads_{kDownloadsEach, "downloads"};
  ConcurrencyLimit all_downloads_{kDownloadsInAll, "downloads"};
};

}  // namespace

std::shared_ptr<grpc::Service> MakeArenaService(CompetitionAdmission& admission,
                                                Scoreboard& scoreboard, std::string ledger_path) {
  return std::make_shared<ArenaService>(admission, scoreboard, std::move(ledger_path));
}

}  // namespace oxo
