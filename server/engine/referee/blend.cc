#include "server/engine/referee/blend.h"

#include <algorithm>
#include <cmath>

namespace oxo {

void Blend::Evaluate(const RowBlock& block, size_t first, View x) {
  pieces_.clear();
  const size_t count = block.rows[first].pieces;
  double product = 0;
  for (size_t i = first; i < first + count; ++i) {
    const StoredRow& row = block.rows[i];
    const RowVector a = block.VectorOf(row);
    if (i == first || row.vector != block.rows[i - 1].vector) product = a.Times(x);
    const double argument = product + row.offset;
    pieces_.push_back({&row, a, argument, row.weight * row.link->value(argument), 0, 0});
  }
  top_ = std::ranges::max(pieces_, {}, &Piece::value).value;
  if (smoothing_ == Smoothing::kSoftmax) {
    ShareBySoftmax();
  } else {
    ShareByMultipliers(View(block.anchors).subspan(first, count));
  }
}

void Blend::ShareBySoftmax() {
  // A share below e^-40 is lost to rounding, and any shares that sum to 1 give a minorant.
  std::erase_if(pieces_,
                [&](const Piece& piece) { return top_ - piece.value > 40 * temperature_; });
  double sum = 0;
  for (Piece& piece : pieces_) {
    piece.share = piece.value == top_ ? 1 : std::exp((piece.value - top_) / temperature_);
    sum += piece.share;
  }
  above_ = sum == 1 ? 0 : temperature_ * std::log(sum);
  below_ = 0;
  for (Piece& piece : pieces_) {
    piece.share /= sum;
    piece.stiffness = piece.share / temperature_;
    below_ += piece.share * (top_ - piece.value);
  }
}

// The shares are the projection of anchors + values / temperature onto the simplex, by Michelot's
// method. Each pass drops the pieces below a level that only rises.
void Blend::ShareByMultipliers(View anchors) {
  for (size_t j = 0; j < pieces_.size(); ++j) {
    pieces_[j].share = anchors[j] - (top_ - pieces_[j].value) / temperature_;
  }
  // The largest piece starts at 0 or more, and no share ends above 1.
  double level = -2;
  for (size_t kept = pieces_.size() + 1;;) {
    double sum = 0;
    size_t count = 0;
    for (const Piece& piece : pieces_) {
      sum += piece.share > level ? piece.share : 0;
      count += piece.share > level ? 1 : 0;
    }
    if (count >= kept || count == 0) break;
    kept = count;
    level = (sum - 1) / static_cast<double>(count);
  }
  double total = 0;
  for (Piece& piece : pieces_) total += piece.share = std::max(piece.share - level, 0.0);
  double penalty = 0;
  below_ = 0;
  for (size_t j = 0; j < pieces_.size(); ++j) {
    Piece& piece = pieces_[j];
    piece.share /= total;
    piece.stiffness = 1 / temperature_;
    penalty += (piece.share - anchors[j]) * (piece.share - anchors[j]) / 2;
    below_ += piece.share * (top_ - piece.value);
  }
  above_ = -below_ - temperature_ * penalty;
  std::erase_if(pieces_, [](const Piece& piece) { return piece.share == 0; });
}

}  // namespace oxo
