// Two flows of control that take turns on one thread.
#pragma once

#include <boost/context/fiber.hpp>
#include <exception>
#include <functional>

namespace oxo {

// Runs a function on a stack of its own, a piece at a time. A switch takes nanoseconds, where
// waking another thread takes microseconds.
class Coroutine {
 public:
  // `body` starts at the first Switch. If it starts, it must end before this object is destroyed.
  explicit Coroutine(std::function<void()> body);
  Coroutine(const Coroutine&) = delete;
  Coroutine& operator=(const Coroutine&) = delete;

  // From outside, runs the body until it calls Switch or ends, and throws what it threw. From
  // inside the body, returns to the outside. Does nothing once the body has ended.
  void Switch();
  // Whether the body has started and not ended.
  bool under_way() const { return under_way_; }

 private:
  // Whichever flow is not running. Empty once the body has ended.
  boost::context::fiber other_;
  bool under_way_ = false;
  std::exception_ptr thrown_;
};

}  // namespace oxo
