// The simulator on ridges whose vectors are sparse.
#include "tests/server/engine/quantum/laws.h"
#include "tests/support/sparse_losses.h"

namespace oxo {
namespace {

using enum Backend;

Ridge SparseRidge(Link link, Indices indices, Vector entries, double offset) {
  return {link, std::move(entries), offset, 1, std::move(indices)};
}

TEST(SparseRidge, EveryBackendDrawsTheShotsOfTheDenseEqual) {
  const Vector x = {0.2, -0.1, 0.4};
  // The last ridge has no entry at all, so it is a constant.
  const Loss one_curve = {.ridges = {SparseRidge(Link::kNegLog, {0, 2}, {1.1, -0.8}, 1.5),
                                     SparseRidge(Link::kLinear, {1}, {0.7}, 0),
                                     SparseRidge(Link::kExp, {}, {}, 0.3)}};
  Loss kinked = one_curve;
  kinked.maxima = {
      {{SparseRidge(Link::kSquare, {2}, {1}, 0), SparseRidge(Link::kExp, {1}, {2}, -1.7)}}};
  for (const auto& [backend, loss] : {std::pair{kCircuit, one_curve},
                                      {kStatevector, one_curve},
                                      {kStatevector, kinked},
                                      {kProduct, one_curve},
                                      {kRidge, one_curve}}) {
    SCOPED_TRACE(NameOf(backend));
    const QuantumQuery query = {{2, backend == kCircuit ? 2 : 20, 0.6, 2}, backend};
    const auto shots = [&](const Loss& played) {
      Rig rig;
      Vector all;
      for (const bool hessian : {false, backend != kRidge}) {
        const Matrix some = rig.Sample(played, x, query, 200, hessian);
        all.insert(all.end(), some.data().begin(), some.data().end());
        all.push_back(rig.certificate.error.value());
      }
      DescribedFunction f(played);
      for (int i = 0; backend != kRidge && i < 50; ++i) {
        Vector product(3);
        Must(rig.simulator.HessianTimes(f, x, Vector{0.6, 0.5, -0.6}, query, product));
        all.insert(all.end(), product.begin(), product.end());
      }
      return all;
    };
    EXPECT_LT(LargestGap(shots(loss), shots(DenseEqual(loss, 3))), 1e-12);
  }
}

// Its Hessian would take 320 GB.
TEST(SparseRidge, AHessiansProductFormsNoMatrix) {
  const Vector x(200'000);
  const Loss loss = Loss::Of(SparseRidge(Link::kSquare, {7, 199'999}, {0.5, -1}, 0.3));
  DescribedFunction f(loss);
  Vector direction(x.size());
  direction[7] = 1;
  Vector product(x.size());
  Must(Rig().simulator.HessianTimes(f, x, direction, {{40, 30, 1e-3, 4}}, product));
  EXPECT_EQ(product[7], 0.5);
  EXPECT_EQ(product[199'999], -1);
  EXPECT_EQ(Norm1(product), 1.5);
}

}  // namespace
}  // namespace oxo
