// What reads a ridge's vector whether it is sparse or dense, beyond Ridge's own methods.
#pragma once

#include "common/geometry/decision_set.h"
#include "common/loss/loss.h"

namespace oxo {

// The ridge's vector, with all `dim` entries.
Vector DenseVector(const Ridge& ridge, size_t dim);

// The range of a.x over K, without the offset. For a sparse ridge it costs the entries listed.
Interval RangeOf(const Ridge& ridge, const DecisionSet& set);

// Whether every term of the loss is a sparse ridge or a maximum of such.
bool IsSparse(const Loss& loss);

// Loss::Gradient of a loss that IsSparse, as its entries at `indices`. Every other entry is 0.
void GradientEntries(const Loss& loss, View x, Indices& indices, Vector& values);

}  // namespace oxo
