#pragma once

#include <cstddef>
#include <list>
#include <memory>
#include <mutex>
#include <utility>

namespace spintomo::detail {

/// Keeps the most recently used values within a number of bytes and of entries. Safe to share between threads.
/// `Value` has a `bytes()` method.
template <typename Key, typename Value>
class BoundedCache {
 public:
  explicit BoundedCache(std::size_t most_bytes) : most_bytes_(most_bytes) {}

  /// `make` runs without the lock, so a slow value holds up no other caller.
  template <typename Make>
  std::shared_ptr<const Value> get(const Key& key, const Make& make) {
    if (auto found = find([&key](const Key& kept, const Value& /*value*/) { return kept == key; })) return found;
    return put(key, make());
  }

  /// The most recent value for which suits(key, value) holds, or null.
  template <typename Suits>
  std::shared_ptr<const Value> find(const Suits& suits) {
    const std::lock_guard lock(mutex_);
    for (auto entry = entries_.begin(); entry != entries_.end(); ++entry) {
      if (!suits(entry->first, *entry->second)) continue;
      entries_.splice(entries_.begin(), entries_, entry);
      return entry->second;
    }
    return nullptr;
  }

  std::shared_ptr<const Value> put(const Key& key, std::shared_ptr<const Value> value) {
    const std::lock_guard lock(mutex_);
    if (value->bytes() > most_bytes_) return value;
    entries_.emplace_front(key, value);
    bytes_ += value->bytes();
    trim();
    return value;
  }

  void erase(const Key& key) {
    erase_if([&key](const Key& kept) { return kept == key; });
  }

  template <typename Suits>
  void erase_if(const Suits& suits) {
    const std::lock_guard lock(mutex_);
    entries_.remove_if([&](const auto& entry) {
      if (suits(entry.first)) bytes_ -= entry.second->bytes();
      return suits(entry.first);
    });
  }

  std::size_t most_bytes() {
    const std::lock_guard lock(mutex_);
    return most_bytes_;
  }
  void set_most_bytes(std::size_t most_bytes) {
    const std::lock_guard lock(mutex_);
    most_bytes_ = most_bytes;
    trim();
  }

 private:
  void trim() {
    while (bytes_ > most_bytes_ || entries_.size() > kMostEntries) {
      bytes_ -= entries_.back().second->bytes();
      entries_.pop_back();
    }
  }

  static constexpr std::size_t kMostEntries = 32;
  std::size_t most_bytes_;
  std::size_t bytes_ = 0;
  std::mutex mutex_;
  std::list<std::pair<Key, std::shared_ptr<const Value>>> entries_;
};

}  // namespace spintomo::detail
