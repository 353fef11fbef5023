#include "server/python/coroutine.h"

#include <boost/context/protected_fixedsize_stack.hpp>
#include <utility>

namespace oxo {

// As large as a thread's stack. Only the pages that are touched take memory.
constexpr size_t kStackBytes = size_t{8} << 20;

Coroutine::Coroutine(std::function<void()> body)
    : other_(std::allocator_arg, boost::context::protected_fixedsize_stack(kStackBytes),
             [this, body = std::move(body)](boost::context::fiber&& outside) {
               other_ = std::move(outside);
               under_way_ = true;
               try {
                 body();
               } catch (const std::exception&) {
                 thrown_ = std::current_exception();
               }
               under_way_ = false;
               return std::move(other_);
             }) {}

void Coroutine::Switch() {
  if (!other_) return;
  other_ = std::move(other_).resume();
  if (thrown_) std::rethrow_exception(std::exchange(thrown_, nullptr));
}

}  // namespace oxo
