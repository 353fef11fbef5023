#include "client/cpp/match_connection.h"

#include <exception>

namespace oxo::client {

Status DescribeException(bool in_full) {
  if (!in_full) {
    return Invalid("its code threw an exception; the text is on the program's standard error");
  }
  try {
    throw;
  } catch (const std::exception& error) {
    return Invalid("its code threw an exception: {}", error.what());
  } catch (...) {
    return Invalid("its code threw something that is not a std::exception");
  }
}

}  // namespace oxo::client
