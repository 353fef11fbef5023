// Dialling in to `oxo serve`.
#include <algorithm>
#include <thread>

#include "client/cpp/oxo.h"
#include "client/cpp/session.h"
#include "common/transport/tls.h"
#include "oxo/v1/arena.pb.h"

namespace oxo::client {
namespace {

constexpr double kAnswerSeconds = 30;
// How long PlayAssignments waits for a busy server, and how often it asks.
constexpr double kBusySeconds = 600;
constexpr std::chrono::milliseconds kBusyPause(500);

StatusOr<Endpoint> EndpointOf(const Connection& connection) {
  OXO_ASSIGN_OR_RETURN(const Address address, ParseAddress(connection.server));
  if (!std::ranges::all_of(connection.token, [](char c) { return c > ' ' && c <= '~'; })) {
    return Invalid("the token has a space or a character that no token has; copy it again");
  }
  Endpoint endpoint = {.address = address, .token = connection.token};
  if (connection.tls) endpoint.roots = "";
  if (!connection.ca_file.empty()) {
    OXO_ASSIGN_OR_RETURN(endpoint.roots, ReadCertificate(connection.ca_file));
  }
  return endpoint;
}

// Sends a hello or a Resume, and waits to be accepted.
template <typename Side>
StatusOr<std::unique_ptr<Stream>> OpenStream(const Endpoint& endpoint,
                                             const typename Side::Sent& first,
                                             typename Side::Received& answer, Instant deadline) {
  OXO_ASSIGN_OR_RETURN(auto stream,
                       DialAndAsk(endpoint, Side::kDialledMethod, first, answer, deadline));
  if (answer.has_accepted()) return stream;
  const Status refusal = FromWire(answer.refused());
  return Error(refusal.code(), "{} refused: {}", endpoint.address.ToString(), Message(refusal));
}

template <typename Side>
class Redialler final : public Reconnector {
 public:
  Redialler(const Endpoint& endpoint, const v1::Accepted& match)
      : endpoint_(endpoint), resume_(ResumeOf<Side>(match)) {}

  std::unique_ptr<Stream> Await(Instant deadline) override {
    return KeepDialling(deadline, nullptr, [this](Instant until) {
      typename Side::Received answer;
      return OpenStream<Side>(endpoint_, resume_, answer, until);
    });
  }

 private:
  const Endpoint& endpoint_;
  const typename Side::Sent resume_;
};

// `player` is an Adversary or a Learner, as `Side` says.
template <typename Side, typename Player>
StatusOr<MatchResult> PlayMatch(const Endpoint& endpoint, const typename Side::Sent& hello,
                                Player& player) {
  typename Side::Received answer;
  OXO_ASSIGN_OR_RETURN(auto stream,
                       OpenStream<Side>(endpoint, hello, answer, After(kAnswerSeconds)));
  Redialler<Side> redialler(endpoint, Side::MatchOf(answer));
  MatchConnection<Side> connection(std::move(stream), answer, redialler, {});
  return RunSession(player, connection);
}

template <typename Side, typename Player>
StatusOr<MatchResult> PlayWhenFree(const Endpoint& endpoint, typename Side::Sent hello,
                                   const Assignment& assignment, Player& player) {
  hello.mutable_hello()->set_assignment(assignment.id);
  const Instant deadline = After(kBusySeconds);
  while (true) {
    // A busy server refuses before the player has been asked for anything.
    StatusOr<MatchResult> result = PlayMatch<Side>(endpoint, hello, player);
    if (!absl::IsAborted(result.status()) || Now() > deadline) return result;
    std::this_thread::sleep_for(kBusyPause);
  }
}

StatusOr<std::vector<Assignment>> ListAssignments(const Endpoint& endpoint,
                                                  const v1::ListAssignmentsRequest& request) {
  OXO_ASSIGN_OR_RETURN(const std::string bytes, CallOnce(endpoint, "/oxo.v1.Arena/ListAssignments",
                                                         request.SerializeAsString(),
                                                         256 * kMebibyte, After(kAnswerSeconds)));
  v1::ListAssignmentsResponse response;
  OXO_RETURN_IF_ERROR(ParseMeasured(bytes, response));
  std::vector<Assignment> assignments;
  for (const v1::Assignment& wire : response.assignments()) {
    OXO_ASSIGN_OR_RETURN(Game game, FromWire(wire.game(), kRefereeLimits));
    Assignment& assignment = assignments.emplace_back(
        Assignment{wire.id(), wire.game_name(), std::move(game), "", wire.repetition()});
    (request.track() == v1::TRACK_LEARNER ? assignment.adversary : assignment.learner) =
        wire.opponent();
  }
  return assignments;
}

StatusOr<std::vector<AssignmentOutcome>> PlayEach(
    const Connection& connection, const v1::ListAssignmentsRequest& request,
    const std::function<StatusOr<MatchResult>(const Endpoint&, const Assignment&)>& play,
    const std::function<void(const AssignmentOutcome&)>& report) {
  OXO_ASSIGN_OR_RETURN(const Endpoint endpoint, EndpointOf(connection));
  OXO_ASSIGN_OR_RETURN(const auto assignments, ListAssignments(endpoint, request));
  std::vector<AssignmentOutcome> outcomes;
  for (const Assignment& assignment : assignments) {
    outcomes.push_back({assignment, play(endpoint, assignment)});
    if (report) report(outcomes.back());
  }
  return outcomes;
}

}  // namespace

StatusOr<MatchResult> Play(const Connection& connection, const std::string& name,
                           Adversary& adversary, const std::string& learner) {
  OXO_ASSIGN_OR_RETURN(const Endpoint endpoint, EndpointOf(connection));
  OXO_RETURN_IF_ERROR(adversary.game().Validate(kRefereeLimits));
  OXO_RETURN_IF_ERROR(CheckHello(kProtocolVersion, name));
  v1::AdversaryMessage message = HelloOf(name);
  message.mutable_hello()->set_learner(learner);
  ToWire(adversary.game(), *message.mutable_hello()->mutable_game());
  return PlayMatch<AdversarySide>(endpoint, message, adversary);
}

StatusOr<MatchResult> Learn(const Connection& connection, const Learner& learner,
                            const MatchRequest& request) {
  OXO_ASSIGN_OR_RETURN(const Endpoint endpoint, EndpointOf(connection));
  OXO_RETURN_IF_ERROR(CheckSize(request.dim, request.rounds, kRefereeLimits));
  OXO_ASSIGN_OR_RETURN(v1::LearnerMessage message, HelloOf(learner));
  v1::LearnerHello& hello = *message.mutable_hello();
  hello.set_adversary(request.adversary);
  hello.set_dim(static_cast<int32_t>(request.dim));
  hello.set_rounds(request.rounds);
  if (request.seed) hello.set_seed(*request.seed);
  return PlayMatch<LearnerSide>(endpoint, message, learner);
}

StatusOr<std::vector<AssignmentOutcome>> PlayAssignments(
    const Connection& connection, const std::string& name, const AssignmentFactory& make,
    const std::function<void(const AssignmentOutcome&)>& report) {
  OXO_RETURN_IF_ERROR(CheckHello(kProtocolVersion, name));
  v1::ListAssignmentsRequest request;
  request.set_track(v1::TRACK_ADVERSARY);
  const auto play = [&](const Endpoint& endpoint,
                        const Assignment& assignment) -> StatusOr<MatchResult> {
    OXO_ASSIGN_OR_RETURN(const std::unique_ptr<Adversary> adversary, make(assignment));
    if (adversary->game() != assignment.game) {
      return Invalid("the adversary was made for another game than the assignment's");
    }
    return PlayWhenFree<AdversarySide>(endpoint, HelloOf(name), assignment, *adversary);
  };
  return PlayEach(connection, request, play, report);
}

StatusOr<std::vector<AssignmentOutcome>> PlayAssignments(
    const Connection& connection, const Learner& learner,
    const std::function<void(const AssignmentOutcome&)>& report) {
  OXO_ASSIGN_OR_RETURN(const v1::LearnerMessage hello, HelloOf(learner));
  v1::ListAssignmentsRequest request;
  request.set_track(v1::TRACK_LEARNER);
  request.set_feedback(hello.hello().feedback());
  const auto play = [&](const Endpoint& endpoint, const Assignment& assignment) {
    return PlayWhenFree<LearnerSide>(endpoint, hello, assignment, learner);
  };
  return PlayEach(connection, request, play, report);
}

}  // namespace oxo::client
