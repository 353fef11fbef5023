// What every other folder builds on. Errors are values: a function returns a Status, or a StatusOr
// with its result, and the macros below pass a failure up. A message says what was wrong, where,
// and what would be right. Beside this file are vectors and matrices (linear.h), seeded random
// streams (random.h), the specs that name players (spec.h), limits on a request (limits.h) and
// hashes (hash.h).
#pragma once

#include <absl/status/status.h>
#include <absl/status/statusor.h>
#include <fmt/core.h>

#include <string>
#include <utility>

namespace oxo {

using absl::OkStatus;
using absl::Status;
using absl::StatusCode;
using absl::StatusOr;

template <typename... Args>
Status Error(StatusCode code, fmt::format_string<Args...> format, Args&&... args) {
  return {code, fmt::format(format, std::forward<Args>(args)...)};
}

// Bad usage or input.
template <typename... Args>
Status Invalid(fmt::format_string<Args...> format, Args&&... args) {
  return Error(StatusCode::kInvalidArgument, format, std::forward<Args>(args)...);
}

// A request beyond one of the Limits.
template <typename... Args>
Status OverLimit(fmt::format_string<Args...> format, Args&&... args) {
  return Error(StatusCode::kResourceExhausted, format, std::forward<Args>(args)...);
}

inline std::string Message(const Status& status) { return std::string(status.message()); }

}  // namespace oxo

#define OXO_RETURN_IF_ERROR(expression)                                               \
  do {                                                                                \
    if (::oxo::Status oxo_status = (expression); !oxo_status.ok()) return oxo_status; \
  } while (false)

#define OXO_JOIN_TOKENS(a, b) a##b
#define OXO_JOIN(a, b) OXO_JOIN_TOKENS(a, b)

// OXO_ASSIGN_OR_RETURN(Game game, Parse(text));
// NOLINTBEGIN(bugprone-macro-parentheses): `target` may be a declaration.
#define OXO_ASSIGN_OR_RETURN(target, ...)                                                 \
  auto OXO_JOIN(oxo_value, __LINE__) = (__VA_ARGS__);                                     \
  if (!OXO_JOIN(oxo_value, __LINE__).ok()) return OXO_JOIN(oxo_value, __LINE__).status(); \
  target = *std::move(OXO_JOIN(oxo_value, __LINE__))
// NOLINTEND(bugprone-macro-parentheses)
