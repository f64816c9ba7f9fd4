#pragma once

#include <functional>

namespace spintomo {

/// While it lives, long computations on this thread poll `should_stop` and throw Cancelled once it is true.
class WorkScope {
 public:
  /// They also ask `threads` how many they may use, this one included. Without any such scope they use one. Results
  /// do not depend on the number. Both functions are called only on this thread, and either may be empty.
  explicit WorkScope(std::function<bool()> should_stop, std::function<int()> threads = {});
  ~WorkScope();
  WorkScope(const WorkScope&) = delete;
  WorkScope& operator=(const WorkScope&) = delete;

  /// Throws Cancelled if a scope on this thread asks to stop.
  static void check();
  /// What the innermost scope with an opinion allows.
  static int threads();

 private:
  std::function<bool()> should_stop_;
  std::function<int()> threads_;
  const WorkScope* outer_;
};

}  // namespace spintomo
