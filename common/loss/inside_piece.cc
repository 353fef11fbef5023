#include "common/loss/inside_piece.h"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <vector>

#include "common/geometry/interior.h"
#include "common/loss/sparse.h"

namespace oxo {
namespace {

// Pieces that tie at x are compared this share of the way to the interior point. It is long enough
// for curvature to part a piece from its own tangent.
constexpr double kLookAhead = 1e-6;

// weight * link(a.x + offset), on the vector of one of the loss's ridges. The weight of a linear
// one may be negative.
struct Branch {
  Link link;
  const Ridge* source;
  double offset;
  double weight;
  // At x: the argument, a bound on its rounding error, and how it changes up to the interior point.
  double argument;
  double rounding;
  double change;

  double Value() const { return weight * InfoOf(link).value(argument); }
  double Slope() const { return weight * InfoOf(link).slope(argument); }
  double Rise() const { return weight * InfoOf(link).difference(argument, kLookAhead * change); }
  double Noise() const { return std::abs(Slope()) * rounding; }
  double SumOfA() const { return std::accumulate(source->a.begin(), source->a.end(), 0.0); }

  // slope * (argument - root)
  Branch Line(double slope, double root) const {
    return {Link::kLinear,   source,   offset - root, weight * slope,
            argument - root, rounding, change};
  }

  Ridge ToRidge() const {
    const Vector& a = source->a;
    if (weight >= 0) return {link, a, offset, weight, source->indices};
    return {link, Subtract(Vector(a.size()), a), -offset, -weight, source->indices};
  }
};

// Chooses one smooth branch of each term. A kink that holds the whole way to the interior point
// holds the whole simplex; there `side`, which is 1 or -1, picks the side where sum(x) - 1 has its
// sign.
class BranchChooser {
 public:
  BranchChooser(const Loss& loss, const DecisionSet& set, View x, View interior, double side)
      : loss_(loss), set_(set), x_(x), interior_(interior), side_(side) {
    for (const Ridge& ridge : loss.ridges) chosen_.push_back(OfRidge(ridge));
    for (const Maximum& maximum : loss.maxima) {
      chosen_.push_back(OfMaximum(maximum));
      chosen_.back().weight *= maximum.weight;
    }
  }

  bool met_tie() const { return met_tie_; }

  Loss Piece() const {
    Loss piece = {.constant = loss_.constant, .quadratics = loss_.quadratics};
    for (const Branch& branch : chosen_) piece.ridges.push_back(branch.ToRidge());
    return piece;
  }

 private:
  Branch OfRidge(const Ridge& ridge) {
    double size = std::abs(ridge.offset);
    for (size_t k = 0; k < ridge.a.size(); ++k) {
      const size_t i = ridge.indices ? (*ridge.indices)[k] : k;
      size += std::abs(ridge.a[k]) * (std::abs(x_[i]) + std::abs(set_.centre()[i]));
    }
    const double argument = ridge.Argument(x_);
    const double rounding = (4 + std::sqrt(x_.size())) * kEpsilon * size;
    Branch branch = {ridge.link,
                     &ridge,
                     ridge.offset,
                     ridge.weight,
                     argument,
                     rounding,
                     ridge.Argument(interior_) - argument};
    if (const std::optional<Kink>& kink = InfoOf(ridge.link).kink;
        kink && std::abs(argument - kink->at) <= rounding) {
      met_tie_ = true;
      const double way =
          std::abs(branch.change) > 2 * rounding ? branch.change : side_ * branch.SumOfA();
      return branch.Line(way < 0 ? kink->left_slope : kink->right_slope, kink->at);
    }
    if (ridge.link != Link::kHuber || std::abs(std::abs(argument) - 1) > rounding) return branch;
    // Huber's curvature jumps here. Either side will do, unless K lies wholly on one.
    const double sign = std::copysign(1.0, argument);
    const Interval range = RangeOf(ridge, set_);
    const double low =
        std::min(sign * (range.low + ridge.offset), sign * (range.high + ridge.offset));
    const double high = low + (range.high - range.low);
    if (low < 1 - 2 * rounding && high > 1 + 2 * rounding) return branch;
    met_tie_ = true;
    if (low >= 1 - 2 * rounding) return branch.Line(sign, sign / 2);
    branch.link = Link::kSquare;
    branch.weight /= 2;
    return branch;
  }

  Branch OfMaximum(const Maximum& maximum) {
    pieces_.clear();
    for (const Ridge& piece : maximum.pieces) pieces_.push_back(OfRidge(piece));
    const Branch* top = &*std::ranges::max_element(pieces_, {}, &Branch::Value);
    const double least = top->Value() - top->Noise() - 4 * kEpsilon * std::abs(top->Value());
    const Branch* best = top;
    for (const Branch& piece : pieces_) {
      if (&piece == top || piece.Value() + piece.Noise() < least) continue;
      met_tie_ = true;
      double lead = piece.Rise() - best->Rise();
      if (std::abs(lead) <= 2 * kLookAhead * (piece.Noise() + best->Noise())) {
        lead = side_ * (piece.Slope() * piece.SumOfA() - best->Slope() * best->SumOfA());
      }
      if (lead > 0) best = &piece;
    }
    return *best;
  }

  const Loss& loss_;
  const DecisionSet& set_;
  const View x_;
  const View interior_;
  const double side_;
  std::vector<Branch> chosen_;
  std::vector<Branch> pieces_;
  bool met_tie_ = false;
};

}  // namespace

std::optional<Loss> InsidePiece(const Loss& loss, const DecisionSet& set, View x, View interior) {
  const auto breaks = [](const Ridge& ridge) {
    return ridge.link == Link::kHuber || InfoOf(ridge.link).kink;
  };
  if (loss.maxima.empty() && std::ranges::none_of(loss.ridges, breaks)) return std::nullopt;
  const BranchChooser chooser(loss, set, x, interior, 1);
  if (!chooser.met_tie()) return std::nullopt;
  Loss piece = chooser.Piece();
  if (!DependentCoordinate(set, x)) return piece;
  Vector above(x.size());
  Vector below(x.size());
  piece.Gradient(x, above);
  BranchChooser(loss, set, x, interior, -1).Piece().Gradient(x, below);
  const Vector tilt = Subtract(ShortestBetween(above, below), above);
  piece.ridges.push_back({Link::kLinear, tilt, -Dot(tilt, x)});
  return piece;
}

bool MayHaveWall(const Loss& loss) {
  return !loss.maxima.empty() || std::ranges::any_of(loss.ridges, [](const Ridge& ridge) {
    return ridge.link != Link::kLinear && ridge.link != Link::kSquare &&
           ridge.link != Link::kNegLog;
  });
}

}  // namespace oxo
