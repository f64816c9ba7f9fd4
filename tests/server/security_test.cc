#include "access.h"

#include <gtest/gtest.h>

namespace spintomo::detail {
namespace {

TEST(Security, OnlyLoopbackIsSparedThePlaintextWarning) {
  for (const char* host : {"127.0.0.1", "127.3.2.1", "localhost", "[::1]"}) EXPECT_TRUE(is_loopback(host)) << host;
  for (const char* host : {"0.0.0.0", "[::]", "192.0.2.127", "127.example.org", "lab-pc"})
    EXPECT_FALSE(is_loopback(host)) << host;
}

}  // namespace
}  // namespace spintomo::detail
