// Which backend serves a query, what is refused, and what a run may take.
#include <thread>

#include "tests/server/engine/quantum/laws.h"

namespace oxo {
namespace {

using enum Backend;

Loss TwoCurves() { return {.ridges = {{Link::kNegLog, {1.1, 0.8}}, {Link::kExp, {0.3, -1}}}}; }
Loss Kinked() { return Loss::Of({Link::kAbs, {1, -1}, 0.2}); }

TEST(Auto, TakesTheCheapestBackendWithinTheTolerance) {
  Rig rig;
  const auto chosen = [&](const Loss& loss, CircuitParameters circuit, bool hessian = false) {
    const Certificate certificate = Must(rig.Try(loss, LogPoint(), {circuit}, hessian));
    EXPECT_LE(certificate.error.value(), QuantumQuery().tolerance);
    return certificate.backend;
  };
  EXPECT_EQ(chosen(LogLoss(), {5, 20, 1e-6, 2}), kProduct);
  EXPECT_EQ(chosen(LogLoss(), {5, 20, 0.3, 2}), kStatevector);
  EXPECT_EQ(chosen(LogLoss(), {30, 20, 1e-8, 2}), kRidge);
  EXPECT_EQ(chosen(TwoCurves(), {9, 20, 0.1, 4}), kStatevector);
  EXPECT_EQ(chosen(LogLoss(), {9, 3, 1e-9, 2}), kStatevector);
  EXPECT_EQ(chosen(LogLoss(), {9, 20, 0.1, 4}, true), kStatevector);
  EXPECT_EQ(chosen(Kinked(), {5, 20, 0.1, 2}), kStatevector);
}

TEST(Auto, RefusesWithSizesThatWork) {
  Rig rig;
  EXPECT_TRUE(FailsWith(rig.Try(TwoCurves(), LogPoint(), {{30, 5, 0.1, 4}}),
                        "use a radius of at most 1e-12 with 13 phase bits"));
  EXPECT_EQ(Must(rig.Try(TwoCurves(), LogPoint(), {{30, 13, 1e-12, 4}})).backend, kProduct);
}

TEST(Auto, SaysUnknownAcrossAKinkThatNoStateVectorHolds) {
  Rig rig;
  for (const QuantumQuery& query : {QuantumQuery{{40, 20, 1e-3, 2}},
                                    {{3, 20, 1e-3, 2}, kAuto, kAnyCertificate},
                                    {{3, 20, 1e-3, 2}, kProduct}}) {
    const Certificate certificate = Must(rig.Try(Kinked(), LogPoint(), query));
    EXPECT_EQ(certificate.backend, kProduct);
    EXPECT_EQ(certificate.error, std::nullopt);
  }
}

TEST(Refusal, NamesTheReasonAndTakesNothing) {
  Rig rig;
  const auto refuses = [&](const Loss& loss, QuantumQuery query, std::string_view text) {
    return FailsWith(rig.Try(loss, LogPoint(), query), text);
  };
  EXPECT_TRUE(refuses(LogLoss(), {{30, 20, 0.1, 2}, kStatevector}, "at most 14 bits"));
  EXPECT_TRUE(refuses(LogLoss(), {{14, 20, 0.1, 2}, kStatevector}, "--max-match-mib"));
  EXPECT_TRUE(refuses(LogLoss(), {{5, 20, 0.1, 2}, kCircuit}, "or the statevector backend"));
  EXPECT_TRUE(refuses(LogLoss(), {{5, 20, 1e-300, 2}, kStatevector}, "beyond what doubles hold"));
  EXPECT_TRUE(refuses(LogLoss(), {{30, 20, 0.1, 2}, kRidge}, "smaller radius or fewer bits"));
  EXPECT_TRUE(refuses(TwoCurves(), {{5, 20, 0.1, 2}, kRidge}, "this loss has 2"));
  EXPECT_TRUE(refuses(Kinked(), {{5, 20, 0.1, 2}, kRidge}, "kink"));
  EXPECT_TRUE(refuses({.ridges = std::vector(1000, LogLoss().ridges[0])},
                      {{12, 20, 0.1, 2}, kStatevector}, "too much work"));
  EXPECT_TRUE(
      refuses(Loss::Of({Link::kNegLog, {1, -1}}), {{5, 20, 0.1, 2}}, "outside the loss's domain"));
  for (const Backend backend : {kAuto, kCircuit, kStatevector, kProduct, kRidge}) {
    EXPECT_TRUE(refuses(LogLoss(), {{3, 3, 1, 2}, backend}, "radius of at most 0.96"));
    EXPECT_TRUE(refuses(LogLoss(), {{0, 3, 0.1, 2}, backend}, "from 1 to 512"));
    EXPECT_TRUE(refuses(LogLoss(), {{3, 513, 0.1, 2}, backend}, "from 1 to 512"));
    EXPECT_TRUE(refuses(LogLoss(), {{3, 3, 0, 2}, backend}, "radius is 0"));
    EXPECT_TRUE(refuses(LogLoss(), {{3, 3, 0.1, NAN}, backend}, "range is nan"));
  }
  EXPECT_TRUE(FailsWith(CheckQuery(2, {{5, 20, 0.1, 2}, kRidge}, true, {}), "no Hessians"));
  EXPECT_EQ(rig.memory.used(), 0);
}

TEST(Refusal, CoversAPhaseThatDoublesLose) {
  EXPECT_TRUE(FailsWith(Rig().Try(LogLoss(), LogPoint(), {{5, 20, 0.1, 1e-15}, kStatevector}),
                        "lose its phase"));
}

TEST(Memory, IsChargedOnceAndGivenBack) {
  const Loss loss = LogLoss();
  DescribedFunction f(loss);
  Vector out(2);
  MemoryAccount memory(8);
  {
    Simulator simulator(1, {}, memory);
    const auto run = [&](int bits) {
      return simulator.Gradient(f, LogPoint(), {{bits, 20, 0.1, 2}, kStatevector}, out).status();
    };
    ASSERT_TRUE(IsOk(run(9)));
    const int64_t used = memory.used();
    EXPECT_GE(used, 4 * kMebibyte);
    EXPECT_TRUE(FailsWith(run(10), "a state vector of 20 qubits"));
    EXPECT_TRUE(IsOk(run(8)));
    EXPECT_EQ(memory.used(), used);
  }
  EXPECT_EQ(memory.used(), 0);
}

TEST(Shots, DependOnTheSeedAndNotOnThreads) {
  for (const QuantumQuery& query : {QuantumQuery{{9, 20, 0.1, 2}, kStatevector},
                                    {{9, 20, 0.1, 2}, kRidge},
                                    {{9, 20, 0.1, 2}, kProduct}}) {
    const Matrix shots = Rig(7, 1).Sample(LogLoss(), LogPoint(), query, 200);
    EXPECT_EQ(Rig(7, 3).Sample(LogLoss(), LogPoint(), query, 200), shots);
    EXPECT_NE(Rig(8, 1).Sample(LogLoss(), LogPoint(), query, 200), shots);
  }
}

TEST(Shots, OfSimulatorsThatRunAtOnceAreUndisturbed) {
  const auto sample = [](int bits) {
    return Rig().Sample(LogLoss(), LogPoint(), {{bits, 20, 0.1, 2}, kStatevector}, 20);
  };
  std::vector<Matrix> shots(8);
  {
    std::vector<std::jthread> threads(8);
    for (int i = 0; i < 8; ++i) threads[i] = std::jthread([&, i] { shots[i] = sample(i + 1); });
  }
  for (int i = 0; i < 8; ++i) EXPECT_EQ(shots[i], sample(i + 1));
}

TEST(Opaque, GivesTheSameShotsWithNoCertificate) {
  const Loss loss = TwoCurves();
  Opaque f(loss);
  for (const Backend backend : {kProduct, kStatevector, kCircuit}) {
    for (const bool hessian : {false, true}) {
      const QuantumQuery query = {{backend == kCircuit ? 3 : 6, 3, 0.1, 4}, backend};
      Matrix shots(100, hessian ? 4 : 2);
      const Certificate certificate =
          Must(Rig().simulator.Sample(f, LogPoint(), query, hessian, shots));
      EXPECT_EQ(certificate.backend, backend);
      EXPECT_EQ(certificate.error, std::nullopt);
      EXPECT_EQ(shots, Rig().Sample(loss, LogPoint(), query, 100, hessian));
    }
  }
}

TEST(Opaque, IsRefusedWhereItCannotBeEvaluated) {
  const Loss loss = LogLoss();
  Opaque f(loss);
  Rig rig;
  Vector out(2);
  const auto run = [&](QuantumQuery query) {
    return rig.simulator.Gradient(f, LogPoint(), query, out);
  };
  EXPECT_EQ(Must(run({{40, 20, 1e-20, 2}})).backend, kProduct);
  EXPECT_TRUE(FailsWith(run({{5, 20, 1e-20, 2}, kStatevector}), "lost to rounding"));
  EXPECT_TRUE(FailsWith(run({{11, 20, 0.1, 2}, kStatevector}), "grid points"));
  EXPECT_TRUE(FailsWith(run({{5, 20, 0.1, 2}, kRidge}), "opaque"));
  f.failure = Error(StatusCode::kAborted, "the adversary left");
  for (const Backend backend : {kProduct, kStatevector, kCircuit}) {
    EXPECT_EQ(run({{3, 3, 0.1, 2}, backend}).status(), f.failure);
  }
}

}  // namespace
}  // namespace oxo
