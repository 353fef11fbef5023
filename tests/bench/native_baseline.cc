// Usage: native_baseline eigen|openblas DIM
// Prints the seconds that a library takes for a symmetric rank-one update and a product, in the
// layout that suits it best. It is a program of its own because it is built for this processor: in
// one program the linker would keep only one build of each of Eigen's templates.
#include <cblas.h>

#include <Eigen/Core>
#include <algorithm>
#include <cmath>
#include <cstdio>
#include <ctime>
#include <string>

namespace {

template <Eigen::UpLoType kHalf>
double Seconds(bool eigen, int dim, int stride) {
  Eigen::MatrixXd storage = Eigen::MatrixXd::Constant(stride, dim, 1);
  auto a = storage.topRows(dim).selfadjointView<kHalf>();
  const Eigen::VectorXd v = Eigen::VectorXd::LinSpaced(dim, -1, 1);
  Eigen::VectorXd sum = Eigen::VectorXd::Zero(dim);
  const CBLAS_UPLO half = kHalf == Eigen::Lower ? CblasLower : CblasUpper;
  const int rounds = std::max(10, (1 << 27) / dim / dim);
  const std::clock_t start = std::clock();
  for (int round = 0; round < rounds; ++round) {
    if (eigen) {
      a.rankUpdate(v);
      sum.noalias() += a * v;
    } else {
      cblas_dsyr(CblasColMajor, half, dim, 1, v.data(), 1, storage.data(), stride);
      cblas_dsymv(CblasColMajor, half, dim, 1, storage.data(), stride, v.data(), 1, 1, sum.data(),
                  1);
    }
  }
  const double seconds = static_cast<double>(std::clock() - start) / CLOCKS_PER_SEC;
  return sum.allFinite() ? seconds / rounds : INFINITY;
}

}  // namespace

int main(int argc, char** argv) {
  if (argc != 3) return 2;
  openblas_set_num_threads(1);
  const bool eigen = std::string(argv[1]) == "eigen";
  const int dim = std::stoi(argv[2]);
  double least = INFINITY;
  // Columns that lie a power of two apart share sets of the cache.
  for (const int stride : {dim, dim + 8}) {
    least = std::min({least, Seconds<Eigen::Lower>(eigen, dim, stride),
                      Seconds<Eigen::Upper>(eigen, dim, stride)});
  }
  std::printf("%.9g\n", least);
}
