#include "server/engine/referee/total_loss.h"

#include <algorithm>
#include <cmath>
#include <utility>

#include "common/base/lanes.h"

namespace oxo {
namespace {

// Beside losses of any size, a matrix of this many numbers is no burden.
constexpr size_t kSmallMatrix = size_t{1} << 18;

size_t SpareBytesOfRow(size_t dim) {
  return dim > kMatrixFirstDim ? ImplicitHessian::kBytesPerRow + sizeof(double) : 0;
}

// Summing the gradient in parts keeps its rounding from growing with the number of rounds. A part
// is long enough for its rows to cost far more than adding it to the rest.
class GradientSum {
 public:
  explicit GradientSum(Vector& total) : total_(total), part_(total.size()) {}

  void Add(double slope, RowVector a) { a.AddTo(slope, part_); }
  void Add(View slopes, const RowBlock& block) { block.AddTo(slopes, part_); }
  void EndBlock(const RowBlock& block) {
    entries_ += block.values.size();
    if (entries_ >= 32 * part_.size()) EndPart();
  }
  void EndPart() {
    AddScaled(1, part_, total_);
    std::ranges::fill(part_, 0.0);
    entries_ = 0;
  }

 private:
  Vector& total_;
  Vector part_;
  size_t entries_ = 0;
};

// Where a large offset cancels in a term's argument, its rounding shows through the term's slope.
double OffsetMagnitude(double slope, double offset) { return 4 * std::abs(slope * offset); }

// Adds the terms to `sum`, as exactly as one by one. Returns the sum of their sizes.
OXO_VECTORIZED double AddTerms(View terms, CompensatedSum& sum) {
  FourDoubles sums = {};
  FourDoubles lost = {};
  FourDoubles sizes = {};
  for (size_t i = 0; i < terms.size(); i += 4) {
    const FourDoubles term = LoadFour(terms, i);
    const FourDoubles next = sums + term;
    const FourDoubles taken = next - sums;
    lost += (sums - (next - taken)) + (term - taken);
    sums = next;
    sizes += AbsFour(term);
  }
  for (const double part : {sums[0], sums[1], sums[2], sums[3], SumOfLanes(lost)}) sum.Add(part);
  return SumOfLanes(sizes);
}

}  // namespace

TotalLoss::TotalLoss(size_t dim, MemoryAccount& memory)
    : dim_(dim),
      memory_(memory),
      squares_(dim, SpareBytesOfRow(dim), memory),
      curved_(dim, SpareBytesOfRow(dim), memory),
      kinked_(dim, SpareBytesOfRow(dim), memory) {}

Status TotalLoss::Add(const Loss& loss) {
  grown_since_hessian_ = true;
  for (const Ridge& ridge : loss.ridges) {
    if (ridge.weight == 0) continue;
    any_sparse_ |= ridge.indices.has_value();
    if (ridge.link == Link::kLinear) {
      AddLinear(ridge);
    } else if (ridge.link == Link::kSquare && !ridge.indices) {
      OXO_RETURN_IF_ERROR(AddSquare(ridge));
    } else {
      OXO_RETURN_IF_ERROR((InfoOf(ridge.link).kink ? kinked_ : curved_).Add({&ridge, 1}, 1));
    }
  }
  for (const Quadratic& quadratic : loss.quadratics) {
    if (quadratic.transform.empty()) AddSphere(quadratic);
    for (size_t i = 0; i < quadratic.transform.rows(); ++i) {
      const View row = quadratic.transform.row(i);
      OXO_RETURN_IF_ERROR(AddSquare({Link::kSquare, Vector(row.begin(), row.end()),
                                     -Dot(row, quadratic.centre), quadratic.weight}));
    }
  }
  for (const Maximum& maximum : loss.maxima) {
    for (const Ridge& piece : maximum.pieces) any_sparse_ |= piece.indices.has_value();
    OXO_RETURN_IF_ERROR(kinked_.Add(maximum.pieces, maximum.weight));
  }
  return OkStatus();
}

void TotalLoss::AddLinear(const Ridge& ridge) {
  linear_.resize(dim_);
  for (size_t k = 0; k < ridge.a.size(); ++k) {
    linear_[ridge.indices ? (*ridge.indices)[k] : k].Add(ridge.weight * ridge.a[k]);
  }
  constant_.Add(ridge.weight * ridge.offset);
}

// Welford's update of a weighted mean and of the scatter around it.
void TotalLoss::AddSphere(const Quadratic& quadratic) {
  if (quadratic.weight == 0) return;
  sphere_centre_.resize(dim_);
  const Vector shift = Subtract(quadratic.centre, sphere_centre_);
  const double share = quadratic.weight / (sphere_weight_ + quadratic.weight);
  constant_.Add(sphere_weight_ * share * Dot(shift, shift));
  AddScaled(share, shift, sphere_centre_);
  sphere_weight_ += quadratic.weight;
}

Status TotalLoss::AddSquare(const Ridge& ridge) {
  OXO_RETURN_IF_ERROR(squares_.Add({&ridge, 1}, 1));
  // Folding costs dim^2 a row. In high dimensions it is worth that only to save memory.
  const size_t most = dim_ <= 128 ? 8 * dim_ + 256 : std::max(2 * dim_, (size_t{1} << 24) / dim_);
  return squares_.rows() > most ? FoldSquares() : OkStatus();
}

// Replaces the rows [a, offset] by the R of their QR factorisation (modified Gram-Schmidt), which
// has the same sum of squares. Unlike the normal equations it does not cancel where that is small.
Status TotalLoss::FoldSquares() {
  const auto scratch = static_cast<int64_t>((dim_ + 1) * squares_.rows() * sizeof(double));
  OXO_RETURN_IF_ERROR(memory_.Charge(scratch, "folding the losses for the comparator"));
  Matrix columns(dim_ + 1, squares_.rows());
  size_t next = 0;
  for (const RowBlock& block : squares_.blocks()) {
    for (const StoredRow& row : block.rows) {
      const double scale = std::sqrt(row.weight);
      const View a = block.VectorOf(row).values;
      for (size_t j = 0; j < dim_; ++j) columns(j, next) = scale * a[j];
      columns(dim_, next++) = scale * row.offset;
    }
  }
  squares_.Clear();
  memory_.Release(scratch);

  for (size_t j = 0; j <= dim_; ++j) {
    Vector row(dim_ + 1);
    row[j] = Norm(columns.row(j));
    if (row[j] < 1e-150) continue;
    for (size_t k = j + 1; k <= dim_; ++k) {
      row[k] = Dot(columns.row(j), columns.row(k)) / row[j];
      AddScaled(-row[k] / row[j], columns.row(j), columns.row(k));
    }
    const double offset = row.back();
    row.pop_back();
    OXO_RETURN_IF_ERROR(AddSquare({Link::kSquare, std::move(row), offset}));
  }
  return OkStatus();
}

bool TotalLoss::AffordsMatrix() const {
  return !any_sparse_ || dim_ * dim_ <= std::max(entries(), kSmallMatrix);
}

void TotalLoss::SetSmoothing(Smoothing smoothing) {
  smoothing_ = smoothing;
  if (smoothing != Smoothing::kMultipliers) return;
  for (RowBlock& block : kinked_.blocks()) {
    block.anchors.reserve(block.rows.size());
    for (size_t i = block.anchors.size(); i < block.rows.size(); ++i) {
      block.anchors.push_back(1.0 / block.rows[i].pieces);
    }
  }
}

void TotalLoss::MoveAnchors(View x, double temperature) {
  Blend blend(smoothing_, temperature);
  for (RowBlock& block : kinked_.blocks()) {
    for (size_t i = 0; i < block.rows.size(); i += block.rows[i].pieces) {
      blend.Evaluate(block, i, x);
      std::fill_n(&block.anchors[i], block.rows[i].pieces, 0.0);
      for (const Blend::Piece& piece : blend.pieces()) {
        block.anchors[piece.row - block.rows.data()] = piece.share;
      }
    }
  }
}

void TotalLoss::AddBlocks(std::span<const RowBlock> blocks, View x, RowSum& sum) {
  if (blocks.empty()) return;
  GradientSum gradient(sum.gradient);
  // Each row's product with x, and then its slope.
  Vector numbers;
  Vector values;
  for (const RowBlock& block : blocks) {
    block.Times(x, numbers);
    values.resize(numbers.size());
    for (size_t i = 0; i < block.rows.size(); ++i) {
      const StoredRow& row = block.rows[i];
      const double argument = numbers[i] + row.offset;
      values[i] = row.weight * row.link->value(argument);
      numbers[i] = row.weight * row.link->slope(argument);
      if (row.offset != 0) sum.magnitude += OffsetMagnitude(numbers[i], row.offset);
    }
    sum.magnitude += AddTerms(values, sum.value);
    gradient.Add(numbers, block);
    gradient.EndBlock(block);
  }
  gradient.EndPart();
}

size_t TotalLoss::ClosedBlocks() const {
  const bool small_and_dense = dim_ <= kMatrixFirstDim && !any_sparse_;
  return small_and_dense && curved_.rows() > 0 ? curved_.blocks().size() - 1 : 0;
}

TotalLoss::RowSum TotalLoss::SumOfCurved(View x) {
  const size_t closed = ClosedBlocks();
  RowSum sum = {.gradient = Vector(dim_)};
  if (closed > 0) {
    if (!std::ranges::equal(x, sampled_at_)) {
      sampled_at_.assign(x.begin(), x.end());
      sampled_blocks_ = 0;
      sampled_ = sum;
    }
    AddBlocks(curved_.blocks().first(closed).subspan(sampled_blocks_), x, sampled_);
    sampled_blocks_ = closed;
    sum = sampled_;
  }
  AddBlocks(curved_.blocks().subspan(closed), x, sum);
  return sum;
}

StatusOr<ObjectiveSample> TotalLoss::Sample(View x, double temperature) {
  RowSum rows = SumOfCurved(x);
  AddBlocks(squares_.blocks(), x, rows);
  ObjectiveSample sample = {.gradient = std::move(rows.gradient)};
  sample.magnitude = rows.magnitude;
  CompensatedSum& value = rows.value;
  const auto add = [&](double term) {
    value.Add(term);
    sample.magnitude += std::abs(term);
  };
  const auto add_offset = [&](double slope, double offset) {
    sample.magnitude += OffsetMagnitude(slope, offset);
  };
  add(constant_.value());
  if (!linear_.empty()) {
    Vector linear(dim_);
    std::ranges::transform(linear_, linear.begin(), &CompensatedSum::value);
    add(Dot(linear, x));
    AddScaled(1, linear, sample.gradient);
  }
  if (sphere_weight_ > 0) {
    const Vector shift = Subtract(x, sphere_centre_);
    add(sphere_weight_ * Dot(shift, shift));
    add_offset(2 * sphere_weight_ * Norm(shift), Norm(sphere_centre_));
    AddScaled(2 * sphere_weight_, shift, sample.gradient);
  }

  GradientSum gradient(sample.gradient);
  Blend blend(smoothing_, temperature);
  double above = 0;
  double below = 0;
  for (const RowBlock& block : kinked_.blocks()) {
    for (size_t i = 0; i < block.rows.size(); i += block.rows[i].pieces) {
      blend.Evaluate(block, i, x);
      add(blend.top());
      above += blend.above();
      below += blend.below();
      for (const Blend::Piece& piece : blend.pieces()) {
        const double slope = piece.share * piece.slope();
        add_offset(slope, piece.row->offset);
        if (slope != 0) gradient.Add(slope, piece.a);
      }
    }
    gradient.EndBlock(block);
  }
  gradient.EndPart();
  sample.value = value.value();
  sample.smoothed = sample.value + above;
  sample.minorant = sample.value - below;
  return sample;
}

}  // namespace oxo
