// The vectors and matrices of every interface. Eigen maps over them inside source files, which
// keeps its compile time out of the headers.
#pragma once

#include <cstddef>
#include <cstdint>
#include <limits>
#include <span>
#include <vector>

// Compiles a loop once for each vector width and picks one when the program starts. Every clone
// gives the same bits, unless its file is built to fuse operations (widest.h).
#if defined(__x86_64__) && !defined(__clang__) && !defined(__SANITIZE_THREAD__)
#define OXO_VECTORIZED __attribute__((target_clones("avx512f", "avx2", "default")))
#else
#define OXO_VECTORIZED
#endif

namespace oxo {

inline constexpr double kInfinity = std::numeric_limits<double>::infinity();
// The gap between 1 and the next double.
inline constexpr double kEpsilon = std::numeric_limits<double>::epsilon();

using Vector = std::vector<double>;
using View = std::span<const double>;
using MutableView = std::span<double>;
// The coordinates of a sparse vector's entries, from 0 and in increasing order.
using Indices = std::vector<uint32_t>;

// Four doubles that are loaded, multiplied and added as one, from any address of a double. Name the
// type in full: its alignment is lost through `auto`, and in Clang through `using`.
typedef double FourDoubles __attribute__((vector_size(32), aligned(8), may_alias));

struct Interval {
  double low = 0;
  double high = 0;
};

// Dense, row after row. A batch of points is a matrix with one point a row.
class Matrix {
 public:
  Matrix() = default;
  Matrix(size_t rows, size_t cols) : rows_(rows), cols_(cols), data_(rows * cols) {}
  // `data` holds whole rows of `cols` > 0 entries.
  Matrix(View data, size_t cols)
      : rows_(data.size() / cols), cols_(cols), data_(data.begin(), data.end()) {}

  size_t rows() const { return rows_; }
  size_t cols() const { return cols_; }
  bool empty() const { return rows_ == 0; }
  double& operator()(size_t i, size_t j) { return data_[i * cols_ + j]; }
  double operator()(size_t i, size_t j) const { return data_[i * cols_ + j]; }
  MutableView row(size_t i) { return {data_.data() + i * cols_, cols_}; }
  View row(size_t i) const { return {data_.data() + i * cols_, cols_}; }
  MutableView data() { return data_; }
  View data() const { return data_; }

  // The first row of an empty matrix sets its width.
  void AppendRow(View row) {
    cols_ = row.size();
    data_.insert(data_.end(), row.begin(), row.end());
    ++rows_;
  }

  bool operator==(const Matrix&) const = default;

 private:
  size_t rows_ = 0;
  size_t cols_ = 0;
  Vector data_;
};

// Dot, the norms and Distance sum in a fixed order, so they give the same bits on every processor.
double Dot(View a, View b);
double Norm(View a);
double Norm1(View a);
double Distance(View a, View b);
// y += scale * x
void AddScaled(double scale, View x, MutableView y);
// a - b
Vector Subtract(View a, View b);
// from + step * (to - from)
Vector Between(View from, View to, double step);
Vector Multiply(const Matrix& matrix, View x);
bool AllFinite(View a);

// A sum whose rounding error does not grow with the number of terms (Neumaier's method).
class CompensatedSum {
 public:
  void Add(double term) {
    const double next = sum_ + term;
    const double taken = next - sum_;
    lost_ += (sum_ - (next - taken)) + (term - taken);
    sum_ = next;
  }
  double value() const { return sum_ + lost_; }

 private:
  double sum_ = 0;
  double lost_ = 0;
};

}  // namespace oxo
