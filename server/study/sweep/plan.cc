#include "server/study/sweep/plan.h"

#include <algorithm>
#include <map>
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
  return fmt::format("{}\n{}\n{}\n{}", game.adversary.name, game.data_hash, game.dim, game.rounds);
}

// The first list that is not empty, or else a size of 0, which leaves the choice to the adversary.
std::vector<int64_t> Sizes(const std::vector<int64_t>& own, const std::vector<int64_t>& shared) {
  if (!own.empty()) return own;
  return shared.empty() ? std::vector<int64_t>{0} : shared;
}

// The user's name for one setting of a grid, such as mine[0.5], or empty if the grid has no name.
std::string NameAt(const std::string& name, const GridSetting& setting) {
  return name.empty() ? "" : name + setting.values;
}

// Turns the sweep's adversaries into distinct games.
class GameList {
 public:
  GameList(const SweepSpec& spec, const Limits& limits, PlayerNamer& namer)
      : spec_(spec), limits_(limits), namer_(namer) {}

  Status Add(const SweepAdversary& grid) {
    OXO_ASSIGN_OR_RETURN(const auto settings, ExpandAdversaryGrid(grid.spec));
    for (const GridSetting& setting : settings) {
      SweepAdversary adversary = grid;
      adversary.spec = setting.spec;
      adversary.name = NameAt(grid.name, setting);
      OXO_RETURN_IF_ERROR(AddSizes(adversary));
    }
    return OkStatus();
  }

  std::vector<SweepGame> games;
  std::vector<std::string> notes;

 private:
  Status AddSizes(const SweepAdversary& adversary) {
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

  void Note(const std::string& note) {
    if (std::find(notes.begin(), notes.end(), note) == notes.end()) notes.push_back(note);
  }

  // Replaces the sizes that come from the sweep's shared lists, where the data file cannot be
  // played at them. The adversary's own lists are left alone.
  Status FitToData(const SweepAdversary& adversary, std::vector<int64_t>& dims,
                   std::vector<int64_t>& rounds) {
    OXO_ASSIGN_OR_RETURN(const BuiltInAdversary whole, MakeAdversary(RequestFor(adversary, 0, 0)));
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

  AdversaryRequest RequestFor(const SweepAdversary& adversary, int64_t dim, int64_t rounds) const {
    return {adversary.spec, dim, rounds, 0, adversary.data, limits_, adversary.joined_data};
  }

  StatusOr<SweepGame> Resolve(const SweepAdversary& adversary, int64_t dim, int64_t rounds) {
    if (IsExternal(adversary.spec)) {
      OXO_ASSIGN_OR_RETURN(SweepPlayer player, namer_.Name(adversary.spec, adversary.name));
      OXO_RETURN_IF_ERROR(CheckSize(dim, rounds, limits_));
      return SweepGame{.adversary = std::move(player), .dim = dim, .rounds = rounds};
    }
    OXO_ASSIGN_OR_RETURN(const BuiltInAdversary made,
                         MakeAdversary(RequestFor(adversary, dim, rounds)));
    const Game& game = made.adversary->game();
    return SweepGame{.adversary = {made.name},
                     .data = adversary.data,
                     .joined_data = adversary.joined_data,
                     .data_hash = made.labels->hash,
                     .dim = static_cast<int64_t>(game.dim()),
                     .rounds = game.rounds};
  }

  const SweepSpec& spec_;
  const Limits& limits_;
  PlayerNamer& namer_;
  std::set<std::string> identities_;
  int64_t games_asked_for_ = 0;
};

StatusOr<SweepPlayer> LearnerOf(const GridSetting& setting, const std::string& name,
                                PlayerNamer& namer) {
  if (IsExternal(setting.spec)) return namer.Name(setting.spec, NameAt(name, setting));
  OXO_ASSIGN_OR_RETURN(const std::string canonical, CheckLearnerSpec(setting.spec));
  return SweepPlayer{canonical};
}

}  // namespace

Status SweepPlan::AddLearners(PlayerNamer& namer) {
  std::map<std::string, int64_t> numbers_by_name;
  for (const std::string& text : spec_.learners) {
    OXO_ASSIGN_OR_RETURN(const auto settings, ExpandGrid(text));
    LearnerGrid& grid = grids_.emplace_back(LearnerGrid{text});
    for (const GridSetting& setting : settings) {
      OXO_ASSIGN_OR_RETURN(const SweepPlayer player, LearnerOf(setting, spec_.NameOf(text), namer));
      const auto [known, added] = numbers_by_name.emplace(player.name, learners());
      if (added) learners_.push_back(player);
      if (IsListening(player.spec) && learners_[known->second].spec != player.spec) {
        return Invalid("two learners are named '{}'; give each its own name", spec_.NameOf(text));
      }
      grid.settings.push_back({known->second, setting.on_edge});
    }
  }
  return OkStatus();
}

StatusOr<SweepPlan> SweepPlan::Of(const SweepSpec& spec, const Limits& limits) {
  if (spec.learners.empty() || spec.adversaries.empty() || spec.seeds < 1) {
    return Invalid("a sweep needs a learner, an adversary and a seed at least");
  }
  SweepPlan plan;
  plan.spec_ = spec;
  plan.limits_ = limits;
  PlayerNamer namer(spec.folder);
  OXO_RETURN_IF_ERROR(plan.AddLearners(namer));
  GameList list(spec, limits, namer);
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
  const std::string settings =
      fmt::format("{}\n{}\n{}", learner(cell).name, Identity(played), seed);
  return {learner(cell), played, seed, Sha256Hex(settings).substr(0, 32)};
}

std::string SweepPlan::Fingerprint() const {
  std::string text = fmt::format("{} {}\n", spec_.seed, spec_.seeds);
  for (const SweepPlayer& each : learners_) text += each.name + "\n";
  for (const SweepGame& each : games_) text += Identity(each) + "\n";
  return Sha256Hex(text);
}

}  // namespace oxo
