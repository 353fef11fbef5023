#include "server/study/sweep/plan.h"

#include <algorithm>
#include <set>

#include "common/adversaries/table.h"
#include "common/base/hash.h"
#include "server/engine/learners/table.h"
#include "server/engine/referee/external_players.h"
#include "server/engine/referee/sweep_seed.h"

namespace oxo {
namespace {

// Ledgers keep keys made from this text, so it may never change.
std::string Identity(const SweepGame& game) {
  return fmt::format("{}\n{}\n{}\n{}", game.name, game.data_hash, game.dim, game.rounds);
}

// The first list that is not empty, or else a size of 0, which leaves the choice to the adversary.
std::vector<int64_t> Sizes(const std::vector<int64_t>& own, const std::vector<int64_t>& shared) {
  if (!own.empty()) return own;
  return shared.empty() ? std::vector<int64_t>{0} : shared;
}

// Turns the sweep's adversaries into distinct games.
class GameList {
 public:
  GameList(const SweepSpec& spec, const Limits& limits) : spec_(spec), limits_(limits) {}

  Status Add(const SweepAdversary& adversary) {
    std::vector<int64_t> dims = Sizes(adversary.dims, spec_.dims);
    std::vector<int64_t> rounds = Sizes(adversary.rounds, spec_.rounds);
    if (!adversary.data.empty()) OXO_RETURN_IF_ERROR(FitToData(adversary, dims, rounds));
    games_asked_for_ += std::ssize(dims) * std::ssize(rounds);
    if (games_asked_for_ > SweepSpec::kMaxGames) {
      return OverLimit("adversaries, dim and rounds multiply to over {} games; split the sweep",
                       SweepSpec::kMaxGames);
    }
    for (const int64_t dim : dims) {
      for (const int64_t length : rounds) {
        OXO_ASSIGN_OR_RETURN(SweepGame game, Resolve(adversary, dim, length));
        if (identities_.insert(Identity(game)).second) games.push_back(std::move(game));
      }
    }
    return OkStatus();
  }

  std::vector<SweepGame> games;
  std::vector<std::string> notes;

 private:
  void Note(const std::string& note) {
    if (std::find(notes.begin(), notes.end(), note) == notes.end()) notes.push_back(note);
  }

  // Replaces the sizes that come from the sweep's shared lists, where the data file cannot be
  // played at them. The adversary's own lists are left alone.
  Status FitToData(const SweepAdversary& adversary, std::vector<int64_t>& dims,
                   std::vector<int64_t>& rounds) {
    OXO_ASSIGN_OR_RETURN(
        const BuiltInAdversary whole,
        MakeAdversary({.spec = adversary.spec, .data = adversary.data, .limits = limits_}));
    for (const std::string& note : whole.labels->notes) Note(note);
    const Game& game = whole.adversary->game();
    const std::string file = Printable(adversary.data, 1000);
    if (adversary.dims.empty() && !spec_.dims.empty()) {
      dims = {0};
      Note(fmt::format("{}: played at its own dimension, {}", file, game.dim()));
    }
    if (adversary.rounds.empty() && std::ranges::max(rounds) > game.rounds) {
      for (int64_t& length : rounds) length = std::min(length, game.rounds);
      Note(fmt::format("{}: longer matches are cut to its {} rounds", file, game.rounds));
    }
    return OkStatus();
  }

  StatusOr<SweepGame> Resolve(const SweepAdversary& adversary, int64_t dim, int64_t rounds) const {
    if (IsExternal(adversary.spec)) {
      OXO_RETURN_IF_ERROR(ListeningAddress(adversary.spec).status());
      OXO_RETURN_IF_ERROR(CheckSize(dim, rounds, limits_));
      const std::string name = adversary.name.empty() ? adversary.spec : "grpc:" + adversary.name;
      return SweepGame{.spec = adversary.spec, .name = name, .dim = dim, .rounds = rounds};
    }
    if (!adversary.name.empty()) return Invalid("only a grpc:// adversary takes a name");
    OXO_ASSIGN_OR_RETURN(const BuiltInAdversary made,
                         MakeAdversary({adversary.spec, dim, rounds, 0, adversary.data, limits_}));
    const Game& game = made.adversary->game();
    return SweepGame{.spec = made.name,
                     .name = made.name,
                     .data = adversary.data,
                     .data_hash = made.labels->hash,
                     .dim = static_cast<int64_t>(game.dim()),
                     .rounds = game.rounds};
  }

  const SweepSpec& spec_;
  const Limits& limits_;
  std::set<std::string> identities_;
  int64_t games_asked_for_ = 0;
};

StatusOr<std::vector<std::string>> DistinctLearners(const std::vector<std::string>& specs) {
  std::vector<std::string> learners;
  std::set<std::string> seen;
  for (const std::string& spec : specs) {
    OXO_ASSIGN_OR_RETURN(std::string canonical, CheckLearnerSpec(spec));
    if (seen.insert(canonical).second) learners.push_back(std::move(canonical));
  }
  return learners;
}

}  // namespace

StatusOr<SweepPlan> SweepPlan::Of(const SweepSpec& spec, const Limits& limits) {
  if (spec.learners.empty() || spec.adversaries.empty() || spec.seeds < 1) {
    return Invalid("a sweep needs a learner, an adversary and a seed at least");
  }
  SweepPlan plan;
  plan.spec_ = spec;
  plan.limits_ = limits;
  OXO_ASSIGN_OR_RETURN(plan.learners_, DistinctLearners(spec.learners));
  GameList list(spec, limits);
  for (const SweepAdversary& adversary : spec.adversaries) {
    const Status added = list.Add(adversary);
    if (added.ok()) continue;
    if (adversary.where.empty()) return added;
    return Error(added.code(), "{}: {}", adversary.where, Message(added));
  }
  plan.games_ = std::move(list.games);
  plan.notes_ = std::move(list.notes);
  if (plan.cells() > SweepSpec::kMaxCells || spec.seeds > SweepSpec::kMaxRuns / plan.cells()) {
    return OverLimit(
        "{} cells of {} seeds are too many; a sweep may have {} cells and {} runs, so split it",
        plan.cells(), spec.seeds, SweepSpec::kMaxCells, SweepSpec::kMaxRuns);
  }
  return plan;
}

SweepRun SweepPlan::run(int64_t index) const {
  const int64_t cell = index / seeds();
  const SweepGame& played = game(cell);
  const uint64_t seed =
      SweepSeed(spec_.seed, played.data_hash, played.dim, played.rounds, index % seeds());
  const std::string settings = fmt::format("{}\n{}\n{}", learner(cell), Identity(played), seed);
  return {learner(cell), played, seed, Sha256Hex(settings).substr(0, 32)};
}

std::string SweepPlan::Fingerprint() const {
  std::string text = fmt::format("{} {}\n", spec_.seed, spec_.seeds);
  for (const std::string& name : learners_) text += name + "\n";
  for (const SweepGame& each : games_) text += Identity(each) + "\n";
  return Sha256Hex(text);
}

}  // namespace oxo
