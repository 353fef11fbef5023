// Dialling in to `oxo serve`.
#include <algorithm>
#include <sstream>
#include <thread>

#include "client/cpp/arena.h"
#include "client/cpp/session.h"
#include "common/transport/tls.h"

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
  Redialler(const Endpoint& endpoint, const v1::Accepted& match, const std::atomic<bool>* stop)
      : endpoint_(endpoint), resume_(ResumeOf<Side>(match)), stop_(stop) {}

  std::unique_ptr<Stream> Await(Instant deadline) override {
    return KeepDialling(deadline, stop_, [this](Instant until) {
      typename Side::Received answer;
      return OpenStream<Side>(endpoint_, resume_, answer, until);
    });
  }

 private:
  const Endpoint& endpoint_;
  const typename Side::Sent resume_;
  const std::atomic<bool>* const stop_;
};

template <typename Side>
StatusOr<MatchResult> PlayMatch(
    const Connection& connection, const typename Side::Sent& hello, const std::atomic<bool>* stop,
    const std::function<StatusOr<MatchResult>(MatchConnection<Side>&)>& play) {
  OXO_ASSIGN_OR_RETURN(const Endpoint endpoint, EndpointOf(connection));
  typename Side::Received answer;
  OXO_ASSIGN_OR_RETURN(auto stream,
                       OpenStream<Side>(endpoint, hello, answer, After(kAnswerSeconds)));
  Redialler<Side> redialler(endpoint, Side::MatchOf(answer), stop);
  MatchConnection<Side> match(std::move(stream), answer, redialler, {.stop = stop});
  return play(match);
}

template <typename Response>
StatusOr<Response> CallArena(const Connection& connection, const std::string& method,
                             const google::protobuf::Message& request) {
  OXO_ASSIGN_OR_RETURN(const Endpoint endpoint, EndpointOf(connection));
  OXO_ASSIGN_OR_RETURN(const std::string bytes,
                       CallOnce(endpoint, "/oxo.v1.Arena/" + method, request.SerializeAsString(),
                                256 * kMebibyte, After(kAnswerSeconds)));
  Response response;
  OXO_RETURN_IF_ERROR(ParseMeasured(bytes, response));
  return response;
}

// Others' text must not drive the terminal.
std::string PrintableLines(const std::string& text) {
  std::string safe;
  std::istringstream lines(text);
  for (std::string line; std::getline(lines, line);) safe += Printable(line, line.size()) + "\n";
  return safe;
}

StatusOr<MatchResult> PlayAsAdversary(const Connection& connection, const AdversaryEntry& entry,
                                      Assignment assignment, const std::atomic<bool>* stop) {
  const auto make = [&]() -> StatusOr<std::unique_ptr<Adversary>> {
    OXO_ASSIGN_OR_RETURN(std::unique_ptr<Adversary> adversary, entry.make(assignment));
    if (adversary->game() == assignment.game) return adversary;
    return Invalid("the adversary was made for another game than the assignment's");
  };
  std::unique_ptr<Adversary> adversary;
  // In a league, only the acceptance names the opponent.
  if (!assignment.learner.empty()) {
    OXO_ASSIGN_OR_RETURN(adversary, make());
  }
  v1::AdversaryMessage hello = HelloOf(entry.name);
  hello.mutable_hello()->set_assignment(assignment.id);
  return PlayMatch<AdversarySide>(connection, hello, stop, [&](auto& match) {
    if (adversary) return RunSession(*adversary, match);
    assignment.learner = match.acceptance().accepted().learner();
    auto late = make();
    return late.ok() ? RunSession(**late, match) : match.Run([&] { return late.status(); });
  });
}

}  // namespace

StatusOr<MatchResult> Play(const Connection& connection, const std::string& name,
                           Adversary& adversary, const std::string& learner) {
  OXO_RETURN_IF_ERROR(adversary.game().Validate(kRefereeLimits));
  OXO_RETURN_IF_ERROR(CheckHello(kProtocolVersion, name));
  v1::AdversaryMessage message = HelloOf(name);
  message.mutable_hello()->set_learner(learner);
  ToWire(adversary.game(), *message.mutable_hello()->mutable_game());
  return PlayMatch<AdversarySide>(connection, message, nullptr,
                                  [&](auto& match) { return RunSession(adversary, match); });
}

StatusOr<MatchResult> Learn(const Connection& connection, const Learner& learner,
                            const MatchRequest& request) {
  OXO_RETURN_IF_ERROR(CheckSize(request.dim, request.rounds, kRefereeLimits));
  OXO_ASSIGN_OR_RETURN(v1::LearnerMessage message, HelloOf(learner));
  v1::LearnerHello& hello = *message.mutable_hello();
  hello.set_adversary(request.adversary);
  hello.set_dim(static_cast<int32_t>(request.dim));
  hello.set_rounds(request.rounds);
  if (request.seed) hello.set_seed(*request.seed);
  return PlayMatch<LearnerSide>(connection, message, nullptr,
                                [&](auto& match) { return RunSession(learner, match); });
}

StatusOr<Listing> ListAssignments(const Connection& connection, const Entry& entry,
                                  v1::Purpose purpose, int64_t number) {
  const Learner* const learner = std::get_if<Learner>(&entry);
  v1::ListAssignmentsRequest request;
  request.set_track(learner ? v1::TRACK_LEARNER : v1::TRACK_ADVERSARY);
  if (learner) request.set_feedback(static_cast<v1::Feedback>(learner->feedback));
  request.set_purpose(purpose);
  request.set_entry(number);
  Listing listing;
  OXO_ASSIGN_OR_RETURN(listing.terms, CallArena<v1::ListAssignmentsResponse>(
                                          connection, "ListAssignments", request));
  for (const v1::Assignment& wire : listing.terms.assignments()) {
    // Release 0.1 ignores the purpose, and would have its ranked matches played as practice.
    if (purpose != v1::PURPOSE_UNSPECIFIED && listing.terms.matches_at_once() == 0) {
      return Invalid("the server has one entry for each entrant and no practice");
    }
    OXO_ASSIGN_OR_RETURN(Game game, FromWire(wire.game(), kRefereeLimits));
    Assignment& assignment = listing.assignments.emplace_back(
        Assignment{wire.id(), wire.game_name(), std::move(game), "", wire.repetition()});
    (learner ? assignment.adversary : assignment.learner) = wire.opponent();
    OXO_ASSIGN_OR_RETURN(assignment.noise, FromWire(wire.noise()));
  }
  listing.terms.clear_assignments();
  return listing;
}

StatusOr<MatchResult> PlayAssignment(const Connection& connection, const Entry& entry,
                                     const Assignment& assignment, const std::atomic<bool>* stop) {
  if (const auto* adversary = std::get_if<AdversaryEntry>(&entry)) {
    OXO_RETURN_IF_ERROR(CheckHello(kProtocolVersion, adversary->name));
    return PlayAsAdversary(connection, *adversary, assignment, stop);
  }
  Learner learner = std::get<Learner>(entry);
  // The organiser sets it.
  learner.noise = {};
  OXO_ASSIGN_OR_RETURN(v1::LearnerMessage hello, HelloOf(learner));
  hello.mutable_hello()->set_assignment(assignment.id);
  return PlayMatch<LearnerSide>(connection, hello, stop,
                                [&](auto& match) { return RunSession(learner, match); });
}

StatusOr<std::vector<AssignmentOutcome>> PlayAssignments(
    const Connection& connection, const std::string& name, const AssignmentFactory& make,
    const std::function<void(const AssignmentOutcome&)>& report) {
  const Entry entry = AdversaryEntry{name, make};
  OXO_ASSIGN_OR_RETURN(const Listing listing,
                       ListAssignments(connection, entry, v1::PURPOSE_UNSPECIFIED, 0));
  std::vector<AssignmentOutcome> outcomes;
  for (const Assignment& assignment : listing.assignments) {
    const Instant deadline = After(kBusySeconds);
    StatusOr<MatchResult> result = PlayAssignment(connection, entry, assignment, nullptr);
    while (absl::IsAborted(result.status()) && Now() < deadline) {
      std::this_thread::sleep_for(kBusyPause);
      result = PlayAssignment(connection, entry, assignment, nullptr);
    }
    outcomes.push_back({assignment, std::move(result)});
    if (report) report(outcomes.back());
  }
  return outcomes;
}

StatusOr<std::string> Rules(const Connection& connection) {
  OXO_ASSIGN_OR_RETURN(const auto response, CallArena<v1::GetRulesResponse>(connection, "GetRules",
                                                                            v1::GetRulesRequest()));
  return PrintableLines(response.text());
}

StatusOr<std::string> Standings(const Connection& connection, const std::string& phase) {
  v1::GetStandingsRequest request;
  request.set_phase(phase);
  OXO_ASSIGN_OR_RETURN(const auto response,
                       CallArena<v1::GetStandingsResponse>(connection, "GetStandings", request));
  return PrintableLines(response.text());
}

}  // namespace oxo::client
