// SIGTERM and SIGINT, taken by the main thread in its own time and never in a handler.
#pragma once

namespace oxo {

// Call it before any thread starts, since threads inherit the mask.
void BlockStopSignals();

void WaitForStopSignal();

// Whether one has come since the last was taken. Does not wait.
bool TakeStopSignal();

}  // namespace oxo
