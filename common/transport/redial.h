// The opening of a dialled stream, the first time and after a break.
#pragma once

#include <atomic>
#include <functional>
#include <memory>

#include "common/transport/dial.h"
#include "common/wire/parse.h"

namespace oxo {

inline constexpr char kPlayMethod[] = "/oxo.v1.Player/Play";
inline constexpr char kLearnMethod[] = "/oxo.v1.Player/Learn";
inline constexpr char kAdversaryMethod[] = "/oxo.v1.Adversary/Play";
inline constexpr char kLearnerMethod[] = "/oxo.v1.Learner/Learn";

// Dials, sends `first` and waits for the answer, whatever it is. Setting `stop` ends the wait.
StatusOr<std::unique_ptr<Stream>> DialAndAsk(const Endpoint& endpoint, std::string_view method,
                                             const google::protobuf::Message& first,
                                             google::protobuf::Message& answer, Instant deadline,
                                             const std::atomic<bool>* stop = nullptr);

// Calls `attempt`, with a deadline of its own, for as long as it fails in a way that may pass
// ("busy" or "unavailable"). Null if it never succeeds. `stop` may be null.
std::unique_ptr<Stream> KeepDialling(
    Instant deadline, const std::atomic<bool>* stop,
    const std::function<StatusOr<std::unique_ptr<Stream>>(Instant deadline)>& attempt);

}  // namespace oxo
