// One round's circuit in OpenQASM 3.
#pragma once

#include <cstdio>

#include "common/loss/loss.h"
#include "server/engine/quantum/parameters.h"

namespace oxo {

// Both functions refuse, before they write anything, a program of more than some tens of millions
// of gates.

// A program that runs as it stands, for a loss that is linear or quadratic on the grid; any other
// is refused. Phase gates apply e^{2 pi i F} directly, so it has no ancillas and F is not rounded.
Status WritePhaseOracleQasm(const Loss& loss, View x, const CircuitParameters& circuit,
                            std::FILE* out);

// The paper's circuit, with its value register, adder and y_0, around an empty gate `oracle`.
Status WriteOpenOracleQasm(size_t dim, const CircuitParameters& circuit, std::FILE* out);

}  // namespace oxo
