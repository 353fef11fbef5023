// SIGTERM, SIGINT and SIGHUP, taken by the main thread in its own time and never in a handler.
#pragma once

namespace oxo {

// Call it before any thread starts, since threads inherit the mask.
void BlockStopSignals();

void WaitForStopSignal();

// Whether SIGTERM or SIGINT has come since the last was taken. Does not wait. SIGHUP does not
// count, since a closing terminal may send it twice.
bool TakeStopSignal();

}  // namespace oxo
