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
#include "server/engine/learners/outside_learner.h"
#include "server/record/ledger/reader.h"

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

bool Selects(const v1::ListAssignmentsRequest& request, const Pairing& pairing) {
  const bool track =
      request.track() == v1::TRACK_UNSPECIFIED || request.track() == TrackOf(pairing.track);
  return track &&
         (pairing.track != Party::kLearner || request.feedback() == v1::FEEDBACK_UNSPECIFIED ||
          request.feedback() == static_cast<v1::Feedback>(pairing.allowance.feedback));
}

void Describe(const Assignment& assignment, v1::Assignment& out) {
  const Pairing& pairing = *assignment.pairing;
  out.set_id(pairing.AssignmentId(assignment.repetition));
  out.set_track(TrackOf(pairing.track));
  out.set_game_name(pairing.game_name);
  ToWire(pairing.game, *out.mutable_game());
  out.set_opponent(pairing.opponent);
  out.set_repetition(static_cast<int32_t>(assignment.repetition));
  if (pairing.track != Party::kLearner) return;
  const auto [feedback, budget] = pairing.allowance;
  out.set_feedback(static_cast<v1::Feedback>(feedback));
  out.set_queries_per_round(budget > 0 ? budget : UsualQueries(feedback, pairing.game.dim()));
}

void Describe(const Leaderboard& board, v1::Leaderboard& out) {
  out.set_track(TrackOf(board.track));
  if (board.feedback) out.set_feedback(static_cast<v1::Feedback>(*board.feedback));
  for (const Standing& standing : board.standings) {
    v1::Standing& row = *out.add_standings();
    row.set_rank(static_cast<int32_t>(standing.rank));
    row.set_entrant(standing.entrant);
    row.set_score(standing.score);
    if (standing.score_low) row.set_score_low(*standing.score_low);
    if (standing.score_high) row.set_score_high(*standing.score_high);
    row.set_played(standing.played);
    row.set_required(standing.required);
    row.set_forfeits(standing.forfeits);
  }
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
    OXO_ASSIGN_OR_RETURN(const auto outstanding, admission_.Outstanding(caller.entrant));
    for (const Assignment& assignment : outstanding) {
      if (Selects(request, *assignment.pairing)) Describe(assignment, *response.add_assignments());
    }
    return OkStatus();
  }

  Status GetStandings(const Caller& /*caller*/, const v1::GetStandingsRequest& /*request*/,
                      v1::GetStandingsResponse& response) {
    OXO_ASSIGN_OR_RETURN(const Standings standings, scoreboard_.Current());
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
  static StatusOr<StoredMatch> VisibleMatch(LedgerReader& reader, const std::string& id,
                                            const std::string& entrant) {
    OXO_ASSIGN_OR_RETURN(const bool open, reader.UnderEmbargo());
    StatusOr<StoredMatch> match = reader.Get(id);
    if (absl::IsNotFound(match.status())) {
      return Error(StatusCode::kNotFound, "there is no match '{}'", Printable(id));
    }
    OXO_RETURN_IF_ERROR(match.status());
    if (open && match->summary.entrant != entrant) {
      return Error(StatusCode::kPermissionDenied,
                   "another entrant's match can be read once the competition has closed");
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
