// Dialling in to `oxo serve`.
#include <algorithm>
#include <thread>

#include "client/cpp/oxo.h"
#include "client/cpp/session.h"
#include "common/transport/redial.h"
#include "common/transport/tls.h"
#include "common/wire/convert.h"
#include "oxo/v1/arena.pb.h"
#include "oxo/v1/match.pb.h"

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

// Sends a Hello or a Resume, and waits to be accepted.
StatusOr<std::unique_ptr<Stream>> OpenStream(const Endpoint& endpoint,
                                             const v1::AdversaryMessage& first,
                                             v1::PlayerMessage& answer, Instant deadline) {
  OXO_ASSIGN_OR_RETURN(auto stream, DialAndAsk(endpoint, kPlayMethod, first, answer, deadline));
  if (answer.has_accepted()) return stream;
  const Status refusal = FromWire(answer.refused());
  return Error(refusal.code(), "{} refused: {}", endpoint.address.ToString(), Message(refusal));
}

class Redialler final : public Reconnector {
 public:
  Redialler(const Endpoint& endpoint, const v1::Accepted& accepted) : endpoint_(endpoint) {
    resume_.mutable_resume()->set_match_id(accepted.match_id());
    resume_.mutable_resume()->set_resume_token(accepted.resume_token());
  }

  std::unique_ptr<Stream> Await(Instant deadline) override {
    return KeepDialling(deadline, nullptr, [this](Instant until) {
      v1::PlayerMessage answer;
      return OpenStream(endpoint_, resume_, answer, until);
    });
  }

 private:
  const Endpoint& endpoint_;
  v1::AdversaryMessage resume_;
};

StatusOr<MatchResult> PlayOne(const Endpoint& endpoint, const std::string& name,
                              Adversary& adversary, const std::string& learner,
                              const std::string& assignment) {
  OXO_RETURN_IF_ERROR(CheckHello(kProtocolVersion, name));
  v1::AdversaryMessage first;
  v1::Hello& hello = *first.mutable_hello();
  hello.set_protocol_version(kProtocolVersion);
  hello.set_name(name);
  hello.set_learner(learner);
  hello.set_assignment(assignment);
  if (assignment.empty()) ToWire(adversary.game(), *hello.mutable_game());
  v1::PlayerMessage answer;
  OXO_ASSIGN_OR_RETURN(auto stream, OpenStream(endpoint, first, answer, After(kAnswerSeconds)));
  Redialler redialler(endpoint, answer.accepted());
  return RunSession(adversary, std::move(stream), answer.accepted(), redialler, nullptr);
}

StatusOr<std::vector<Assignment>> ListAssignments(const Endpoint& endpoint) {
  v1::ListAssignmentsRequest request;
  request.set_track(v1::TRACK_ADVERSARY);
  OXO_ASSIGN_OR_RETURN(const std::string bytes, CallOnce(endpoint, "/oxo.v1.Arena/ListAssignments",
                                                         request.SerializeAsString(),
                                                         256 * kMebibyte, After(kAnswerSeconds)));
  v1::ListAssignmentsResponse response;
  OXO_RETURN_IF_ERROR(ParseMeasured(bytes, response));
  std::vector<Assignment> assignments;
  for (const v1::Assignment& wire : response.assignments()) {
    OXO_ASSIGN_OR_RETURN(Game game, FromWire(wire.game(), kRefereeLimits));
    assignments.push_back(
        {wire.id(), wire.game_name(), std::move(game), wire.opponent(), wire.repetition()});
  }
  return assignments;
}

StatusOr<MatchResult> PlayAssignment(const Endpoint& endpoint, const std::string& name,
                                     const AssignmentFactory& make, const Assignment& assignment) {
  OXO_ASSIGN_OR_RETURN(const std::unique_ptr<Adversary> adversary, make(assignment));
  if (adversary->game() != assignment.game) {
    return Invalid("the adversary was made for another game than Assignment::game");
  }
  const Instant deadline = After(kBusySeconds);
  while (true) {
    // A busy server refuses before the adversary has been asked for anything.
    StatusOr<MatchResult> result = PlayOne(endpoint, name, *adversary, "", assignment.id);
    if (!absl::IsAborted(result.status()) || Now() > deadline) return result;
    std::this_thread::sleep_for(kBusyPause);
  }
}

}  // namespace

StatusOr<MatchResult> Play(const Connection& connection, const std::string& name,
                           Adversary& adversary, const std::string& learner) {
  OXO_ASSIGN_OR_RETURN(const Endpoint endpoint, EndpointOf(connection));
  OXO_RETURN_IF_ERROR(adversary.game().Validate(kRefereeLimits));
  return PlayOne(endpoint, name, adversary, learner, "");
}

StatusOr<std::vector<AssignmentOutcome>> PlayAssignments(
    const Connection& connection, const std::string& name, const AssignmentFactory& make,
    const std::function<void(const AssignmentOutcome&)>& report) {
  OXO_ASSIGN_OR_RETURN(const Endpoint endpoint, EndpointOf(connection));
  OXO_ASSIGN_OR_RETURN(const std::vector<Assignment> assignments, ListAssignments(endpoint));
  std::vector<AssignmentOutcome> outcomes;
  for (const Assignment& assignment : assignments) {
    outcomes.push_back({assignment, PlayAssignment(endpoint, name, make, assignment)});
    if (report) report(outcomes.back());
  }
  return outcomes;
}

}  // namespace oxo::client
