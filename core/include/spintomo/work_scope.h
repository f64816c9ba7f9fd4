#pragma once

#include <functional>

namespace spintomo {

/// While it lives, long computations on this thread poll `should_stop` and throw Cancelled once it is true.
class WorkScope {
 public:
  explicit WorkScope(std::function<bool()> should_stop);
  ~WorkScope();
  WorkScope(const WorkScope&) = delete;
  WorkScope& operator=(const WorkScope&) = delete;

  /// Throws Cancelled if a scope on this thread asks to stop.
  static void check();

 private:
  std::function<bool()> should_stop_;
  const WorkScope* outer_;
};

}  // namespace spintomo
