// Losses and opaque handles.
#include <algorithm>

#include "common/wire/convert.h"
#include "oxo/v1/loss.pb.h"

namespace oxo {
namespace {

using WireRidges = google::protobuf::RepeatedPtrField<v1::Ridge>;

template <typename Term>
double WeightOf(const Term& term) {
  return term.has_weight() ? term.weight() : 1;
}

template <typename Term>
void SetWeight(double weight, Term& out) {
  if (weight != 1) out.set_weight(weight);
}

void RidgesToWire(const std::vector<Ridge>& ridges, WireRidges& out) {
  for (const Ridge& ridge : ridges) {
    v1::Ridge& wire = *out.Add();
    wire.set_link(static_cast<v1::Link>(ridge.link));
    if (ridge.indices) {
      wire.mutable_sparse_a()->mutable_indices()->Add(ridge.indices->begin(), ridge.indices->end());
    }
    Append(ridge.a, ridge.indices ? wire.mutable_sparse_a()->mutable_values() : wire.mutable_a());
    wire.set_offset(ridge.offset);
    SetWeight(ridge.weight, wire);
  }
}

StatusOr<std::vector<Ridge>> RidgesOf(const WireRidges& wire, size_t dim) {
  std::vector<Ridge> ridges;
  ridges.reserve(wire.size());
  for (const v1::Ridge& ridge : wire) {
    ridges.push_back(
        {static_cast<Link>(ridge.link()), VectorOf(ridge.a()), ridge.offset(), WeightOf(ridge)});
    if (!ridge.has_sparse_a()) continue;
    const v1::SparseVector& sparse = ridge.sparse_a();
    if (ridge.a_size() > 0) {
      return Forfeit(Party::kAdversary, rule::kMalformed,
                     "a ridge has both `a` and `sparse_a`; it takes one of them");
    }
    if (sparse.length() != 0 && sparse.length() != dim) {
      return Forfeit(Party::kAdversary, rule::kDimension,
                     fmt::format("a sparse vector has {} coordinates, but the dimension is {}",
                                 sparse.length(), dim));
    }
    ridges.back().a = VectorOf(sparse.values());
    ridges.back().indices.emplace(sparse.indices().begin(), sparse.indices().end());
  }
  return ridges;
}

// Loss::Terms, but an empty maximum counts too, since it takes memory.
int64_t TermsOf(const v1::Loss& loss, size_t dim) {
  int64_t terms = loss.ridges_size();
  for (const v1::Quadratic& quadratic : loss.quadratics()) {
    terms += std::max<int64_t>(1, quadratic.transform_size() / static_cast<int64_t>(dim));
  }
  for (const v1::Maximum& maximum : loss.maxima()) terms += std::max(1, maximum.pieces_size());
  return terms;
}

StatusOr<Handle> LossOf(const v1::Loss& wire, size_t dim) {
  Loss loss = {.constant = wire.constant()};
  OXO_ASSIGN_OR_RETURN(loss.ridges, RidgesOf(wire.ridges(), dim));
  for (const v1::Quadratic& quadratic : wire.quadratics()) {
    const View transform = ViewOf(quadratic.transform());
    if (transform.size() % dim != 0) {
      return Forfeit(
          Party::kAdversary, rule::kDimension,
          fmt::format("a quadratic's transform has {} entries; it needs whole rows of {}",
                      transform.size(), dim));
    }
    loss.quadratics.push_back({VectorOf(quadratic.centre()),
                               transform.empty() ? Matrix() : Matrix(transform, dim),
                               WeightOf(quadratic)});
  }
  for (const v1::Maximum& maximum : wire.maxima()) {
    OXO_ASSIGN_OR_RETURN(std::vector<Ridge> pieces, RidgesOf(maximum.pieces(), dim));
    loss.maxima.push_back({std::move(pieces), WeightOf(maximum)});
  }
  return Handle(std::move(loss));
}

}  // namespace

void ToWire(const Handle& handle, v1::Handle& out) {
  if (const auto* opaque = std::get_if<OpaqueHandle>(&handle)) {
    out.mutable_opaque()->set_id(opaque->id);
    out.mutable_opaque()->set_has_gradient(opaque->has_gradient);
    return;
  }
  const Loss& loss = std::get<Loss>(handle);
  v1::Loss& wire = *out.mutable_described();
  wire.set_constant(loss.constant);
  RidgesToWire(loss.ridges, *wire.mutable_ridges());
  for (const Quadratic& quadratic : loss.quadratics) {
    v1::Quadratic& term = *wire.add_quadratics();
    Append(quadratic.centre, term.mutable_centre());
    Append(quadratic.transform.data(), term.mutable_transform());
    SetWeight(quadratic.weight, term);
  }
  for (const Maximum& maximum : loss.maxima) {
    v1::Maximum& term = *wire.add_maxima();
    RidgesToWire(maximum.pieces, *term.mutable_pieces());
    SetWeight(maximum.weight, term);
  }
}

StatusOr<Handle> FromWire(const v1::Handle& handle, size_t dim, const Limits& limits) {
  if (handle.has_opaque()) {
    return Handle(OpaqueHandle{handle.opaque().id(), handle.opaque().has_gradient()});
  }
  if (!handle.has_described()) {
    return Forfeit(Party::kAdversary, rule::kMalformed,
                   "the handle is empty; it must be described or opaque");
  }
  if (const int64_t terms = TermsOf(handle.described(), dim); terms > limits.terms) {
    return Forfeit(Party::kAdversary, rule::kLimit,
                   fmt::format("the loss has {} terms, past the limit of {} (--max-terms)", terms,
                               limits.terms));
  }
  return LossOf(handle.described(), dim);
}

}  // namespace oxo
