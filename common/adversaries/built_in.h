// What the built-in adversaries share. Each is one file that defines its row of the table.
#pragma once

#include <functional>
#include <memory>

#include "common/adversaries/table.h"

namespace oxo {

extern const AdversaryInfo kBlindfold;
extern const AdversaryInfo kChaser;
extern const AdversaryInfo kCover;
extern const AdversaryInfo kKinked;
extern const AdversaryInfo kLinearAdversary;
extern const AdversaryInfo kMarket;
extern const AdversaryInfo kMinimaxAdversary;
extern const AdversaryInfo kNoisyLabels;
extern const AdversaryInfo kRegression;
extern const AdversaryInfo kSteepest;
extern const AdversaryInfo kStrategy;
extern const AdversaryInfo kStronglyConvex;

// The size that `request` asks for, or the default of a game that has no data file.
inline size_t DimOf(const AdversaryRequest& request) { return request.dim > 0 ? request.dim : 5; }
inline int64_t RoundsOf(const AdversaryRequest& request) {
  return request.rounds > 0 ? request.rounds : 1000;
}

// Adversary::Choose, for losses that are described and cannot fail.
using LossSequence = std::function<Loss(int64_t round, View decision)>;

// The adversary that plays `losses` in `game`, with no name and empty labels.
BuiltInAdversary Playing(Game game, LossSequence losses);

// Constants that hold for each of a game's losses -log(r.x) on the simplex.
struct LogLossBounds {
  double lipschitz = 0;        // at least |r| / min r
  double curvature_ratio = 1;  // at most (min r / max r)^2
};

// The bounds of every r whose largest entry is at most `spread` times its least.
LogLossBounds BoundsOfSpread(size_t dim, double spread);

// The oblivious game of losses -log(r.x) that keep to `bounds`.
Game LogLossGame(size_t dim, int64_t rounds, LogLossBounds bounds);

}  // namespace oxo
