#include "server/host/service/player_service.h"

#include <absl/cleanup/cleanup.h>

#include "common/base/hash.h"
#include "common/base/spec.h"
#include "server/host/service/peer_protocol.h"

namespace oxo {
namespace {

constexpr int kResumeTokenBytes = 16;

PendingStreams::Rules PendingLimits(const PlayerServiceOptions& options) {
  // The largest hello is a box, with two numbers a dimension.
  constexpr size_t kBytesPerDimension = 20;
  constexpr size_t kOtherBytes = 16 << 10;
  constexpr int64_t kSparePlaces = 64;
  return {.capacity = options.max_matches + kSparePlaces,
          .hello_seconds = options.hello_seconds,
          .hello_bytes = kOtherBytes + kBytesPerDimension * options.limits.dim};
}

}  // namespace

PlayerService::PlayerService(MatchAdmission& admission, PlayerServiceOptions options)
    : admission_(admission),
      options_(std::move(options)),
      memory_(options_.server_mib),
      pending_(PendingLimits(options_)) {}

void PlayerService::Serve(Party side, std::unique_ptr<Stream> stream, const std::string& token) {
  const Status refusal = Admit(side, stream, token);
  if (refusal.ok()) return;
  {
    const std::lock_guard lock(mutex_);
    ++counters_.refused;
  }
  if (options_.log) {
    options_.log(fmt::format("refused {}: {}", NameOf(side), Printable(Message(refusal), 300)));
  }
  stream->Close(PeerProtocol::Of(side).Refused(refusal), After(kLingerSeconds));
}

Status PlayerService::Admit(Party side, std::unique_ptr<Stream>& stream, const std::string& token) {
  OXO_ASSIGN_OR_RETURN(const std::string entrant, admission_.Authenticate(token));
  OXO_ASSIGN_OR_RETURN(PeerProtocol::Opening opening,
                       PeerProtocol::Of(side).ReadFirstMessage(*stream, pending_, options_.limits));
  std::visit([&](auto& held) { held.entrant = entrant; }, opening);
  if (const auto* credentials = std::get_if<ResumeCredentials>(&opening))
    return Resume(*credentials, stream);
  MatchRequest& request = std::get<MatchRequest>(opening);
  // A peer has nothing to say before it is accepted, so anything but silence means that it is gone.
  request.still_waiting = [&] {
    std::string unexpected;
    return !stop_ && stream->Receive(unexpected, 0, Now()) == Io::kTimedOut;
  };
  return Play(request, stream);
}

Status PlayerService::Resume(const ResumeCredentials& credentials,
                             std::unique_ptr<Stream>& stream) {
  const std::shared_ptr<ResumableMatch> resumable = resume_registry_.Find(credentials);
  if (!resumable) {
    return Error(StatusCode::kNotFound,
                 "no match of yours has this id and resume token, or its grace period is over");
  }
  {
    const std::lock_guard lock(mutex_);
    ++counters_.resumed;
  }
  resumable->Resume(std::move(stream));
  return OkStatus();
}

Status PlayerService::Play(const MatchRequest& request, std::unique_ptr<Stream>& stream) {
  const Instant start = Now();
  const PeerProtocol& protocol = PeerProtocol::Of(request.side);
  OXO_RETURN_IF_ERROR(TakeSlot());
  absl::Cleanup release_slot = [this] { ReleaseSlot(); };
  OXO_ASSIGN_OR_RETURN(std::unique_ptr<AdmittedMatch> admitted, admission_.Admit(request));
  admitted->settings.answers_for_limits =
      admitted->settings.two_remote_sides ? Party::kAdversary : request.side;
  MemoryAccount memory(admitted->settings.limits.match_mib, &memory_);
  OXO_ASSIGN_OR_RETURN(Players players, protocol.Prepare(*admitted, memory));
  OXO_RETURN_IF_ERROR(admitted->Start());

  const ClockSettings clock = admitted->clock;
  const ResumeCredentials credentials = {admitted->settings.match_id, SecretHex(kResumeTokenBytes),
                                         request.entrant, request.side};
  const auto resumable = std::make_shared<ResumableMatch>(
      credentials, protocol.Accepted(*admitted, credentials.resume_token), stop_);
  std::string last;
  resume_registry_.Add(resumable);
  const absl::Cleanup retire = [&] {
    resume_registry_.Retire(*resumable, clock.grace_seconds,
                            resumable->greeting().size() + last.size());
  };
  // A first message never waits, and the connection finds out if the stream is already broken.
  stream->Send(resumable->greeting(), After(kLingerSeconds));
  ClockedConnection connection(
      std::move(stream),
      {request.side, clock, admitted->settings.limits, &stop_, admitted->network_seconds},
      *resumable, memory);
  protocol.Connect(*admitted, connection, players);
  const MatchResult result = admitted->Play(players.learner.get(), players.remote_adversary.get(),
                                            {.memory = memory, .stop = &stop_});
  players = {};
  admitted.reset();

  // A peer that has its result may start another match at once, so the room is made first.
  Record(request, result, SecondsSince(start));
  std::move(release_slot).Invoke();
  last = protocol.Result(result);
  resumable->End(last);
  connection.Close(last);
  return OkStatus();
}

Status PlayerService::TakeSlot() {
  const std::lock_guard lock(mutex_);
  if (draining_) return Error(StatusCode::kUnavailable, "the server is shutting down");
  if (counters_.running >= options_.max_matches) {
    return Error(
        StatusCode::kAborted,
        "the server is at its limit of {} matches at once (--max-matches); try again later",
        options_.max_matches);
  }
  ++counters_.running;
  return OkStatus();
}

void PlayerService::ReleaseSlot() {
  const std::lock_guard lock(mutex_);
  --counters_.running;
  slot_released_.notify_all();
}

void PlayerService::Record(const MatchRequest& request, const MatchResult& result, double seconds) {
  {
    const std::lock_guard lock(mutex_);
    counters_.rounds += result.rounds;
    counters_.finished += result.status == MatchStatus::kFinished ? 1 : 0;
    counters_.forfeited += result.status == MatchStatus::kForfeited ? 1 : 0;
    counters_.aborted += result.status == MatchStatus::kAborted ? 1 : 0;
  }
  if (!options_.log) return;
  std::string line =
      fmt::format("match {} {}: {} against {}, {} rounds in {:.3f} s", result.match_id,
                  NameOf(result.status), result.learner, result.adversary, result.rounds, seconds);
  if (!request.entrant.empty()) line += fmt::format(", entrant {}", request.entrant);
  if (!request.assignment.empty()) line += fmt::format(", assignment {}", request.assignment);
  if (result.regret) line += fmt::format(", regret {:.6g}", *result.regret);
  if (result.verdict)
    line += fmt::format(", {}: {}", result.verdict->rule, result.verdict->message);
  options_.log(Printable(line, 1000));
}

bool PlayerService::Drain(Instant deadline) {
  std::unique_lock lock(mutex_);
  draining_ = true;
  return slot_released_.wait_until(lock, deadline, [this] { return counters_.running == 0; });
}

void PlayerService::Abort() {
  Drain(Now());
  stop_ = true;
  pending_.Close();
}

ServiceCounters PlayerService::counters() {
  const std::lock_guard lock(mutex_);
  ServiceCounters counters = counters_;
  counters.awaiting_hello = pending_.size();
  counters.memory_bytes = memory_.used();
  return counters;
}

}  // namespace oxo
