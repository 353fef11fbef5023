// Plays a Strategy: from a phase and a decision to a loss.
#include <cmath>

#include "common/adversaries/strategy.h"
#include "common/game/solved_game.h"

namespace oxo {
namespace {

double SignOf(double value) { return value < 0 ? -1 : 1; }

class StrategyPlayer final : public Adversary {
 public:
  StrategyPlayer(Strategy strategy, std::vector<StrategyPhase>* script)
      : Adversary(std::move(strategy.game)),
        set_(game().set),
        phases_(std::move(strategy.phases)),
        script_(script),
        losses_(game()),
        offset_(set_.dim()),
        direction_sum_(set_.dim()) {
    if (std::ranges::count(phases_, Aim::kMinimax, &StrategyPhase::aim) > 0)
      solved_ = SolvedGame::Of(game());
  }

  StatusOr<Handle> Choose(int64_t /*round*/, View decision) override {
    if (age_ == phases_[index_].rounds) {
      ++index_;
      age_ = swings_ = leg_age_ = 0;
    }
    const StrategyPhase& phase = phases_[index_];
    const View seen = decision.empty() ? View(set_.centre()) : decision;
    Plan(phase, seen);
    Loss loss = losses_.Of(move_);
    if (phase.zeroed) loss.constant = -loss.Value(seen);
    if (solved_) {
      loss.Gradient(seen, scratch_);
      solved_->Advance(seen, scratch_);
    }
    Remember();
    ++age_;
    return Handle(std::move(loss));
  }

 private:
  size_t CountOf(const StrategyPhase& phase) const {
    return phase.count > 0 ? phase.count : set_.dim();
  }

  // The coordinate that is number `k` of those in play, counting on round and round.
  size_t Coordinate(const StrategyPhase& phase, size_t k) const {
    return (phase.first + k % CountOf(phase)) % set_.dim();
  }

  // Sets move_.
  void Plan(const StrategyPhase& phase, View seen) {
    move_.loss = phase.loss;
    move_.curvature = phase.curvature;
    move_.strength = phase.strength;
    if (phase.ramp < 1) {
      move_.strength *= std::pow(phase.ramp, 1 - static_cast<double>(age_ + 1) / phase.rounds);
    }
    if (phase.aim == Aim::kFixed) {
      move_.direction = phase.direction;
      return;
    }
    least_ = largest_ = phase.first;
    std::ranges::fill(offset_, 0);
    for (size_t k = 0; k < CountOf(phase); ++k) {
      const size_t i = Coordinate(phase, k);
      offset_[i] = seen[i] - phase.target[i];
      if (offset_[i] < offset_[least_]) least_ = i;
      if (offset_[i] > offset_[largest_]) largest_ = i;
    }
    Point(phase, phase.aim, seen);
    Fit(phase, seen);
  }

  void Fit(const StrategyPhase& phase, View seen) {
    if (!phase.fitted || phase.loss != LossKind::kSquare) return;
    move_.strength *= losses_.BestSquareStrength(move_, seen, phase.target);
  }

  // Sets move_.direction.
  void Point(const StrategyPhase& phase, Aim aim, View seen) {
    Vector& direction = move_.direction;
    direction.assign(set_.dim(), 0);
    switch (aim) {
      case Aim::kSteepest:
        return PointSteepest(phase, seen);
      case Aim::kAway:
        direction = offset_;
        // Without this tilt, play would never leave the line through the start and the target, and
        // the learner would have only one dimension to learn.
        direction[Coordinate(phase, age_)] += Norm1(offset_) > 0 ? 1e-4 * Norm(offset_) : 1;
        return;
      case Aim::kSigns:
        for (size_t k = 0; k < CountOf(phase); ++k) {
          const size_t i = Coordinate(phase, k);
          direction[i] = SignOf(offset_[i]);
        }
        // Equal signs are no direction on the simplex.
        if (Norm1(offset_) == 0) direction[phase.first] = -1;
        return;
      case Aim::kExcess:
        direction[largest_] = 1;
        return;
      case Aim::kShortfall:
        direction[least_] = -1;
        return;
      case Aim::kPair:
        direction[least_] = -1;
        direction[largest_] = SignOf(offset_[largest_]);
        return;
      case Aim::kLargest: {
        const size_t i = offset_[largest_] >= -offset_[least_] ? largest_ : least_;
        direction[i] = SignOf(offset_[i]);
        return;
      }
      case Aim::kInTurn: {
        const size_t i = Coordinate(phase, age_ / phase.dwell);
        direction[i] = SignOf(offset_[i]);
        return;
      }
      case Aim::kSideways:
        return PointSideways();
      case Aim::kSwing:
        return PointSwing(phase, seen);
      case Aim::kToward:
        direction = Subtract(set_.centre(), phase.target);
        return;
      case Aim::kRandom:
        return PointAtRandom(phase);
      case Aim::kMinimax:
        return solved_->BestLoss(seen).Gradient(set_.centre(), direction);
      case Aim::kFixed:
        return;
    }
  }

  void PointSteepest(const StrategyPhase& phase, View seen) {
    const double strength = move_.strength;
    Aim best = Aim::kAway;
    double most = 0;
    for (const Aim aim : {Aim::kAway, Aim::kSigns, Aim::kExcess, Aim::kShortfall, Aim::kPair}) {
      Point(phase, aim, seen);
      Fit(phase, seen);
      const Loss loss = losses_.Of(move_);
      move_.strength = strength;
      const double gain = loss.Value(seen) - loss.Value(phase.target);
      if (gain > most) std::tie(best, most) = std::pair(aim, gain);
      // On a ball no direction has more room than another.
      if (set_.shape() == DecisionSet::kBall) break;
    }
    Point(phase, best, seen);
  }

  // Returns the length that is left.
  double RemoveEarlierDirections(Vector& direction) const {
    set_.MakeTangent(direction);
    const double square = Dot(direction_sum_, direction_sum_);
    if (square > 0) AddScaled(-Dot(direction, direction_sum_) / square, direction_sum_, direction);
    return Norm(direction);
  }

  void PointSideways() {
    Vector& direction = move_.direction = offset_;
    if (RemoveEarlierDirections(direction) > 1e-6 * Norm(offset_)) return;
    const auto size = [](double entry) { return std::abs(entry); };
    std::ranges::fill(direction, 0);
    direction[std::ranges::min_element(direction_sum_, {}, size) - direction_sum_.begin()] = 1;
    if (RemoveEarlierDirections(direction) < 1e-6) direction = direction_sum_;
    const double sign = SignOf(Dot(direction, offset_));
    for (double& entry : direction) entry *= sign;
  }

  void PointSwing(const StrategyPhase& phase, View seen) {
    Vector& direction = move_.direction;
    const View centre = set_.centre();
    // Even legs pull, and odd legs push.
    size_t i = Coordinate(phase, swings_ / 2);
    const auto side = [&] { return SignOf(phase.target[i] - centre[i]); };
    direction[i] = side();
    const Interval range = set_.Range(direction);
    direction[i] = 0;
    const double middle = side() * centre[i];
    const double out = side() * seen[i] - middle;
    const double room = out >= 0 ? range.high - middle : middle - range.low;
    const bool arrived = swings_ % 2 == 0 ? out >= phase.far * room : out <= phase.near * room;
    if (leg_age_ >= phase.dwell || (leg_age_ > 0 && arrived)) {
      i = Coordinate(phase, ++swings_ / 2);
      leg_age_ = 0;
    }
    ++leg_age_;
    const bool pulling = swings_ % 2 == 0;
    direction[i] = pulling ? -side() : side();
    move_.strength *= pulling ? phase.pull : phase.push;
  }

  void PointAtRandom(const StrategyPhase& phase) {
    if (age_ == 0) random_.emplace(phase.seed, "adversary");
    Vector& direction = move_.direction;
    for (size_t k = 0; k < CountOf(phase); ++k) {
      direction[Coordinate(phase, k)] = random_->Bits() >> 63 == 1 ? 1 : -1;
    }
    const Interval range = set_.Range(direction);
    if (random_->Uniform(range.low, range.high) > Dot(direction, phase.target)) return;
    for (double& entry : direction) entry = -entry;
  }

  void Remember() {
    scratch_ = move_.direction;
    set_.MakeTangent(scratch_);
    if (const double length = Norm(scratch_); length > 1e-150) {
      AddScaled(move_.strength / length, scratch_, direction_sum_);
    }
    if (script_ == nullptr) return;
    StrategyPhase phase = {.rounds = script_->empty() ? 1 : script_->back().rounds,
                           .aim = Aim::kFixed,
                           .loss = move_.loss,
                           .direction = move_.direction,
                           .strength = move_.strength,
                           .curvature = move_.curvature};
    if (!script_->empty() && script_->back() == phase) {
      ++script_->back().rounds;
    } else {
      script_->emplace_back(std::move(phase)).rounds = 1;
    }
  }

  const DecisionSet& set_;
  const std::vector<StrategyPhase> phases_;
  std::vector<StrategyPhase>* const script_;
  const LegalLosses losses_;

  // The phase in play, and how many of its rounds are over.
  size_t index_ = 0;
  int64_t age_ = 0;
  // The pulls and pushes that the phase has finished, and the rounds of the one under way.
  int64_t swings_ = 0;
  int64_t leg_age_ = 0;
  std::optional<Random> random_;
  // Only if some phase needs it.
  std::optional<SolvedGame> solved_;

  // This round's move, decision - target over the coordinates in play, and where that is extreme.
  Move move_;
  Vector offset_;
  size_t least_ = 0;
  size_t largest_ = 0;
  // The earlier moves' unit directions, each times its strength.
  Vector direction_sum_;
  Vector scratch_ = Vector(set_.dim());
};

}  // namespace

std::unique_ptr<Adversary> PlayStrategy(Strategy strategy, std::vector<StrategyPhase>* script) {
  return std::make_unique<StrategyPlayer>(std::move(strategy), script);
}

}  // namespace oxo
