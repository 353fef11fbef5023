#include "server/host/remote/dialled_players.h"

#include <algorithm>

#include "server/host/remote/dial_player.h"

namespace oxo {
namespace {

// Past this many, the program that has been idle longest is ended, so that a sweep over hundreds of
// commands does not keep them all in memory.
constexpr size_t kMaxPrograms = 32;

}  // namespace

StatusOr<DialTarget> DialledPlayers::Locate(const std::string& spec, Party side) {
  DialTarget target = {.spec = spec, .clock = settings_.clock, .stop = stop_};
  if (!IsStarted(spec)) {
    OXO_ASSIGN_OR_RETURN(target.endpoint.address, ListeningAddress(spec));
    return target;
  }
  const auto known = std::ranges::find_if(
      started_, [&](const Started& each) { return each.spec == spec && each.side == side; });
  if (known != started_.end()) {
    if (known->program->running()) target.program = known->program;
    started_.erase(known);
  }
  if (target.program) {
    target.program->BeginMatch();
  } else {
    if (started_.size() >= kMaxPrograms) started_.erase(started_.begin());
    OXO_ASSIGN_OR_RETURN(target.program, StartedProgram::Start(spec, settings_.programs, stop_));
  }
  started_.push_back({spec, side, target.program});
  target.endpoint.address = target.program->address();
  return target;
}

StatusOr<BuiltInAdversary> DialledPlayers::OpenAdversary(const AdversaryRequest& request,
                                                         const MatchSettings& settings) {
  OXO_RETURN_IF_ERROR(CheckExternalSpec(request.spec));
  OXO_RETURN_IF_ERROR(CheckSize(request.dim, request.rounds, request.limits));
  if (request.has_data()) {
    return Invalid("{} reads its own data; leave out --data here", Printable(request.spec));
  }
  OXO_ASSIGN_OR_RETURN(DialTarget target, Locate(request.spec, Party::kAdversary));
  return DialAdversary(std::move(target), request, settings);
}

StatusOr<OpenedLearner> DialledPlayers::OpenLearner(const Game& game,
                                                    const MatchSettings& settings) {
  OXO_ASSIGN_OR_RETURN(DialTarget target, Locate(settings.learner, Party::kLearner));
  return DialLearner(std::move(target), game, settings);
}

}  // namespace oxo
