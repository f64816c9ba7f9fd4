#include <iostream>

#include "arguments.h"
#include "spintomo/error.h"
#include "writers/wording.h"

int main(int argc, char** argv) {
  const auto report = [](const std::exception& error, int status) {
    std::cerr << "spintomo: " << spintomo::client::in_flags(error.what()) << '\n';
    return status;
  };
  try {
    spintomo::cli::Arguments arguments;
    if (const std::optional<int> status = spintomo::cli::parse_arguments(argc, argv, arguments)) return *status;
    arguments.command(arguments);
    return 0;
  } catch (const spintomo::InvalidInput& error) {
    return report(error, 2);
  } catch (const spintomo::LimitExceeded& error) {
    return report(error, 2);
  } catch (const std::exception& error) {
    return report(error, 1);
  }
}
