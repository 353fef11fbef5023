#include "server/engine/referee/total_loss.h"

#include <algorithm>
#include <cmath>

#include "common/loss/sparse.h"
#include "server/engine/referee/gram.h"

namespace oxo {

// The pieces of one maximum at a point, and their shares in the softmax.
class TotalLoss::Softmax {
 public:
  struct Piece {
    const Row* row;
    View a;
    double argument;
    double value;
    double share;

    double slope() const { return row->weight * row->link->slope(argument); }
  };

  void Evaluate(const TotalLoss& total, const Block& block, size_t first, View x,
                double temperature) {
    pieces.clear();
    for (size_t i = first; i < first + block.rows[first].pieces; ++i) {
      const Row& row = block.rows[i];
      const View a = total.VectorOf(block, i);
      const double argument = Dot(a, x) + row.offset;
      pieces.push_back({&row, a, argument, row.weight * row.link->value(argument), 0});
    }
    top = std::ranges::max(pieces, {}, &Piece::value).value;
    // A share below e^-40 is lost to rounding, and any shares that sum to 1 give a minorant.
    std::erase_if(pieces, [&](const Piece& piece) { return top - piece.value > 40 * temperature; });
    double sum = 0;
    for (Piece& piece : pieces) {
      piece.share = piece.value == top ? 1 : std::exp((piece.value - top) / temperature);
      sum += piece.share;
    }
    above = sum == 1 ? 0 : temperature * std::log(sum);
    below = 0;
    for (Piece& piece : pieces) {
      piece.share /= sum;
      below += piece.share * (top - piece.value);
    }
  }

  std::vector<Piece> pieces;
  double top = 0;
  // How far the smoothed value is above the maximum, and the convex combination below it.
  double above = 0;
  double below = 0;
};

TotalLoss::TotalLoss(size_t dim, MemoryAccount& memory)
    : dim_(dim), memory_(memory), linear_(dim), sphere_centre_(dim) {}

int64_t TotalLoss::BytesOf(size_t rows) const {
  return static_cast<int64_t>(rows * (dim_ * sizeof(double) + sizeof(Row)));
}

Status TotalLoss::Reserve(Blocks& blocks, size_t count) {
  if (!blocks.empty() && blocks.back().rows.size() + count <= blocks.back().rows.capacity()) {
    return OkStatus();
  }
  const size_t rows = std::max<size_t>(count, (int64_t{64} << 10) / BytesOf(1));
  OXO_RETURN_IF_ERROR(memory_.Charge(BytesOf(rows), "keeping the losses for the comparator"));
  charged_ += BytesOf(rows);
  Block& block = blocks.emplace_back();
  block.rows.reserve(rows);
  block.vectors.reserve(rows * dim_);
  return OkStatus();
}

void TotalLoss::Append(Blocks& blocks, View a, const Row& row) {
  Block& block = blocks.back();
  block.rows.push_back(row);
  block.vectors.insert(block.vectors.end(), a.begin(), a.end());
}

Status TotalLoss::Add(const Loss& loss) {
  for (const Ridge& ridge : loss.ridges) {
    const LinkInfo& link = InfoOf(ridge.link);
    if (ridge.weight == 0) continue;
    const Vector a = DenseVector(ridge, dim_);
    if (ridge.link == Link::kLinear) {
      for (size_t i = 0; i < dim_; ++i) linear_[i].Add(ridge.weight * a[i]);
      constant_.Add(ridge.weight * ridge.offset);
    } else if (ridge.link == Link::kSquare) {
      OXO_RETURN_IF_ERROR(AddSquare(a, ridge.offset, ridge.weight));
    } else if (link.kink) {
      OXO_RETURN_IF_ERROR(AddMaximum({&ridge, 1}, 1));
    } else {
      OXO_RETURN_IF_ERROR(Reserve(curved_, 1));
      Append(curved_, a, {&link, ridge.offset, ridge.weight, 1});
    }
  }
  for (const Quadratic& quadratic : loss.quadratics) {
    if (quadratic.transform.empty()) AddSphere(quadratic);
    for (size_t i = 0; i < quadratic.transform.rows(); ++i) {
      const View row = quadratic.transform.row(i);
      OXO_RETURN_IF_ERROR(AddSquare(row, -Dot(row, quadratic.centre), quadratic.weight));
    }
  }
  for (const Maximum& maximum : loss.maxima) {
    OXO_RETURN_IF_ERROR(AddMaximum(maximum.pieces, maximum.weight));
  }
  return OkStatus();
}

Status TotalLoss::AddMaximum(std::span<const Ridge> pieces, double weight) {
  size_t count = 0;
  for (const Ridge& piece : pieces) count += InfoOf(piece.link).kink ? 2 : 1;
  OXO_RETURN_IF_ERROR(Reserve(kinked_, count));
  for (const Ridge& piece : pieces) {
    const LinkInfo& link = InfoOf(piece.link);
    if (!link.kink) {
      Append(kinked_, DenseVector(piece, dim_),
             {&link, piece.offset, weight * piece.weight, count});
      continue;
    }
    for (const double slope : {link.kink->left_slope, link.kink->right_slope}) {
      Append(kinked_, DenseVector(piece, dim_),
             {&InfoOf(Link::kLinear), piece.offset - link.kink->at, weight * piece.weight * slope,
              count});
    }
  }
  return OkStatus();
}

// Welford's update of a weighted mean and of the scatter around it.
void TotalLoss::AddSphere(const Quadratic& quadratic) {
  if (quadratic.weight == 0) return;
  const Vector shift = Subtract(quadratic.centre, sphere_centre_);
  const double share = quadratic.weight / (sphere_weight_ + quadratic.weight);
  constant_.Add(sphere_weight_ * share * Dot(shift, shift));
  AddScaled(share, shift, sphere_centre_);
  sphere_weight_ += quadratic.weight;
}

Status TotalLoss::AddSquare(View a, double offset, double weight) {
  OXO_RETURN_IF_ERROR(Reserve(squares_, 1));
  Append(squares_, a, {&InfoOf(Link::kSquare), offset, weight, 1});
  // Folding costs dim^2 a row. In high dimensions it is worth that only to save memory.
  const size_t most = dim_ <= 128 ? 8 * dim_ + 256 : std::max(2 * dim_, (size_t{1} << 24) / dim_);
  return ++square_rows_ > most ? FoldSquares() : OkStatus();
}

// Replaces the rows [a, offset] by the R of their QR factorisation (modified Gram-Schmidt), which
// has the same sum of squares. Unlike the normal equations it does not cancel where that is small.
Status TotalLoss::FoldSquares() {
  const int64_t scratch = BytesOf(square_rows_);
  OXO_RETURN_IF_ERROR(memory_.Charge(scratch, "folding the losses for the comparator"));
  Matrix columns(dim_ + 1, square_rows_);
  size_t next = 0;
  int64_t freed = 0;
  for (const Block& block : squares_) {
    freed += BytesOf(block.rows.capacity());
    for (size_t i = 0; i < block.rows.size(); ++i, ++next) {
      const double scale = std::sqrt(block.rows[i].weight);
      const View a = VectorOf(block, i);
      for (size_t j = 0; j < dim_; ++j) columns(j, next) = scale * a[j];
      columns(dim_, next) = scale * block.rows[i].offset;
    }
  }
  squares_.clear();
  square_rows_ = 0;
  memory_.Release(scratch + freed);
  charged_ -= freed;

  for (size_t j = 0; j <= dim_; ++j) {
    Vector row(dim_ + 1);
    row[j] = Norm(columns.row(j));
    if (row[j] < 1e-150) continue;
    for (size_t k = j + 1; k <= dim_; ++k) {
      row[k] = Dot(columns.row(j), columns.row(k)) / row[j];
      AddScaled(-row[k] / row[j], columns.row(j), columns.row(k));
    }
    OXO_RETURN_IF_ERROR(AddSquare(View(row).first(dim_), row[dim_], 1));
  }
  return OkStatus();
}

StatusOr<ObjectiveSample> TotalLoss::Sample(View x, double temperature) {
  ObjectiveSample sample = {.gradient = Vector(dim_)};
  std::ranges::transform(linear_, sample.gradient.begin(), &CompensatedSum::value);
  CompensatedSum value;
  const auto add = [&](double term) {
    value.Add(term);
    sample.magnitude += std::abs(term);
  };
  // Where a large offset cancels in a term's argument, its rounding shows through the term's slope.
  const auto add_offset = [&](double slope, double offset) {
    sample.magnitude += 4 * std::abs(slope * offset);
  };
  add(constant_.value());
  add(Dot(sample.gradient, x));
  const Vector shift = Subtract(x, sphere_centre_);
  add(sphere_weight_ * Dot(shift, shift));
  add_offset(2 * sphere_weight_ * Norm(shift), Norm(sphere_centre_));
  AddScaled(2 * sphere_weight_, shift, sample.gradient);

  // Summing each block's gradient apart keeps rounding from growing with the number of rounds.
  Vector part(dim_);
  const auto close_block = [&] {
    AddScaled(1, part, sample.gradient);
    std::ranges::fill(part, 0.0);
  };
  for (const Blocks* blocks : {&squares_, &curved_}) {
    for (const Block& block : *blocks) {
      for (size_t i = 0; i < block.rows.size(); ++i) {
        const Row& row = block.rows[i];
        const View a = VectorOf(block, i);
        const double argument = Dot(a, x) + row.offset;
        add(row.weight * row.link->value(argument));
        const double slope = row.weight * row.link->slope(argument);
        add_offset(slope, row.offset);
        AddScaled(slope, a, part);
      }
      close_block();
    }
  }
  Softmax softmax;
  double above = 0;
  double below = 0;
  for (const Block& block : kinked_) {
    for (size_t i = 0; i < block.rows.size(); i += block.rows[i].pieces) {
      softmax.Evaluate(*this, block, i, x, temperature);
      add(softmax.top);
      above += softmax.above;
      below += softmax.below;
      for (const auto& piece : softmax.pieces) {
        const double slope = piece.share * piece.slope();
        add_offset(slope, piece.row->offset);
        AddScaled(slope, piece.a, part);
      }
    }
    close_block();
  }
  sample.value = value.value();
  sample.smoothed = sample.value + above;
  sample.minorant = sample.value - below;
  return sample;
}

Matrix TotalLoss::Hessian(View x, double temperature) {
  Gram gram(dim_);
  for (const Blocks* blocks : {&squares_, &curved_}) {
    for (const Block& block : *blocks) {
      for (size_t i = 0; i < block.rows.size(); ++i) {
        const Row& row = block.rows[i];
        const View a = VectorOf(block, i);
        gram.Add(row.weight * row.link->curvature(Dot(a, x) + row.offset), a);
      }
    }
  }
  Softmax softmax;
  Vector mean(dim_);
  Vector deviation(dim_);
  for (const Block& block : kinked_) {
    for (size_t i = 0; i < block.rows.size(); i += block.rows[i].pieces) {
      softmax.Evaluate(*this, block, i, x, temperature);
      // The softmax adds the covariance of the pieces' gradients, here by Welford's update.
      std::ranges::fill(mean, 0.0);
      double seen = 0;
      for (const auto& piece : softmax.pieces) {
        const Row& row = *piece.row;
        gram.Add(piece.share * row.weight * row.link->curvature(piece.argument), piece.a);
        deviation = mean;
        AddScaled(-piece.slope(), piece.a, deviation);
        const double step = piece.share / (seen + piece.share);
        gram.Add(seen * step / temperature, deviation);
        AddScaled(-step, deviation, mean);
        seen += piece.share;
      }
    }
  }
  Matrix hessian = std::move(gram).Finish();
  for (size_t i = 0; i < dim_; ++i) hessian(i, i) += 2 * sphere_weight_;
  return hessian;
}

}  // namespace oxo
