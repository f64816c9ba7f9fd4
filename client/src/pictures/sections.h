#pragma once

// The parts of a page that the report and the live view share, as HTML. Every text in them is escaped.

#include <span>

#include "pictures/curves.h"
#include "spintomo/client/client.h"

namespace spintomo::client {

std::string html_text(std::string_view words);
std::string data_url(std::string_view png);
std::string image_html(std::string_view id, std::string_view description, const std::string& png);

/// The leading figures, what is not determined, and the warnings.
std::string answer_html(const v1::Reconstruction& result, const std::vector<std::string>& wanted);
/// The scans, the weights of the total spins, and the axes with their residuals, as far as the result has them.
std::string data_html(const v1::Reconstruction& result);

/// The transfer matrix beside the target's, in rows of their own; empty for a state.
std::string transfer_html(const v1::Reconstruction& result);

/// Empty if it is harmless.
std::string warning_html(const v1::Warning& warning);

/// The pictures of ρ. All are empty if the result has none.
struct StateSection {
  StateSection(const Client& client, const v1::Reconstruction& result, bool with_husimi);

  /// What the pictures do not show; empty if they are of the whole state.
  std::string caveat;
  /// For sphere.js: a data URL, and the direction to look from.
  std::string texture;
  Direction facing;
  std::string wigner;
  std::string others;
};

}  // namespace spintomo::client
