#pragma once

#include <functional>
#include <string_view>

namespace spintomo {

/// While it lives, the searches on this thread that can take minutes tell `listener` how far they are.
class ProgressScope {
 public:
  /// `task` is such as "the lower end of fidelity", and `share` rises from 0 to 1 for each task in turn.
  using Listener = std::function<void(std::string_view task, double share)>;
  explicit ProgressScope(Listener listener);
  ~ProgressScope();
  ProgressScope(const ProgressScope&) = delete;
  ProgressScope& operator=(const ProgressScope&) = delete;

  /// Tells the innermost scope on this thread, if there is one.
  static void report(std::string_view task, double share);

 private:
  Listener listener_;
  const ProgressScope* outer_;
};

}  // namespace spintomo
