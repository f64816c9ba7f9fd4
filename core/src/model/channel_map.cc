#include "model/channel_map.h"

#include <map>
#include <numeric>
#include <tuple>

#include "spintomo/basis/multipoles.h"
#include "spintomo/error.h"
#include "spintomo/work_scope.h"
#include "support/text.h"

namespace spintomo::detail {
namespace {

// One product for all pairs of an input and a reading is the quickest way until it has so many for each that is needed.
constexpr Index kMostCellsEach = 4;

void check_distinct(double numbers_each, Index count, std::string_view what) {
  // Which is 400 MB.
  constexpr double kMostNumbers = 5e7;
  if (numbers_each * static_cast<double>(count) <= kMostNumbers) return;
  throw LimitExceeded(text("a channel of this size has a limit of ", exact(std::floor(kMostNumbers / numbers_each)),
                           " distinct ", what, ", and these are ", count, "; let the preparations share their axes"));
}

}  // namespace

ChannelMap::ChannelMap(const StateSpace& space, Settings settings, std::vector<Matrix> gains,
                       std::vector<int> gains_of_setting)
    : DenseMap(space),
      settings_(std::move(settings)),
      gains_(std::move(gains)),
      gains_of_setting_(std::move(gains_of_setting)),
      rows_(gains_[0].rows()) {
  find_inputs();
  find_readings();
  lay_out_panels();
}

void ChannelMap::find_inputs() {
  std::map<std::uint64_t, Index> places;
  for (Index k = 0; k < size(); ++k) {
    const auto [place, fresh] = places.try_emplace(settings_[k].preparation().fingerprint(), std::ssize(members_));
    if (fresh) members_.emplace_back();
    members_[place->second].push_back(k);
    input_of_.push_back(place->second);
  }
  const Spin spin = space().spin();
  check_distinct(static_cast<double>(space().fixed_count()), std::ssize(members_), "preparations");
  inputs_.resize(space().fixed_count(), std::ssize(members_));
  for (Index input = 0; input < inputs_.cols(); ++input) {
    WorkScope::check();
    const Operator state = settings_[members_[input][0]].preparation().state(spin);
    inputs_.col(input) = spin.dimension() * Multipoles::of(state).components();
  }
}

void ChannelMap::find_readings() {
  std::map<std::tuple<double, double, std::uint64_t, int>, Index> places;
  Settings distinct;
  std::vector<int> their_gains;
  for (Index k = 0; k < size(); ++k) {
    const Setting bare = settings_[k].after({});
    const int gains = gains_of_setting_.empty() ? 0 : gains_of_setting_[k];
    const auto [place, fresh] =
        places.try_emplace({bare.axis().theta, bare.axis().phi, bare.fingerprint(), gains}, distinct.size());
    if (fresh) distinct.push_back(bare);
    if (fresh) their_gains.push_back(gains);
    reading_of_.push_back(place->second);
  }
  const Index count = distinct.size();
  check_distinct(static_cast<double>(inputs_.rows() * rows_), count, "settings");
  const ResponseMap readings(StateSpace::one_spin(space().spin()), std::move(distinct), gains_, std::move(their_gains));
  reading_gain_ = readings.largest_square_gain();
  probes_.setZero(inputs_.rows(), rows_ * count);
  for (Index reading = 0; reading < count; ++reading) {
    WorkScope::check();
    const Matrix own = readings.effects(reading, 1);
    probes_(0, rows_ * reading) = 1;
    probes_.block(0, rows_ * reading + 1, own.rows(), own.cols()) = own;
  }
}

void ChannelMap::lay_out_panels() {
  if (inputs_.cols() * reading_count() <= kMostCellsEach * size()) {
    Panel& all = panels_.emplace_back(Panel{.input_count = inputs_.cols()});
    for (Index k = 0; k < size(); ++k) {
      all.members.push_back(k);
      all.cells.push_back(input_of_[k] * reading_count() + reading_of_[k]);
    }
    return;
  }
  for (Index input = 0; input < inputs_.cols(); ++input) {
    Panel& own = panels_.emplace_back(Panel{.first_input = input, .input_count = 1, .members = members_[input]});
    for (const Index k : own.members) {
      own.cells.push_back(std::ssize(own.readings));
      own.readings.push_back(reading_of_[k]);
    }
  }
}

Matrix ChannelMap::probes_in(const Panel& panel) const {
  Matrix own(probes_.rows(), rows_ * std::ssize(panel.readings));
  for (Index k = 0; k < std::ssize(panel.readings); ++k)
    own.middleCols(rows_ * k, rows_) = probes_.middleCols(rows_ * panel.readings[k], rows_);
  return own;
}

void ChannelMap::for_each_block(std::span<const Vector> vectors, const BlockVisitor& visit) const {
  // For each vector, the multipoles that come out of each input.
  std::vector<Matrix> outputs;
  for (const Vector& vector : vectors) {
    const Eigen::Map<const Matrix> transposed(vector.data(), inputs_.rows(), vector.size() / inputs_.rows());
    outputs.push_back(inner_product(transposed, inputs_));
  }
  for (Index index = 0; index < block_count(); ++index) {
    WorkScope::check();
    const Panel& panel = panels_[index];
    const Matrix own = probes_in(panel);
    const Matrix& probes = panel.readings.empty() ? probes_ : own;
    std::vector<Matrix> moments;
    for (const Matrix& output : outputs) {
      const Matrix table =
          inner_product(probes.topRows(output.rows()), output.middleCols(panel.first_input, panel.input_count));
      const Eigen::Map<const Matrix> by_cell(table.data(), rows_, table.size() / rows_);
      moments.emplace_back(by_cell(Eigen::all, std::span(panel.cells)));
    }
    visit({index, panel.members}, moments);
  }
}

Vector ChannelMap::gather(int max_rank, const BlockValues& values_of) const {
  Matrix outputs(space().start(max_rank + 1) / inputs_.rows(), inputs_.cols());
  for (Index index = 0; index < block_count(); ++index) {
    WorkScope::check();
    const Panel& panel = panels_[index];
    const Matrix own = probes_in(panel);
    const Matrix& probes = panel.readings.empty() ? probes_ : own;
    const Matrix values = values_of({index, panel.members});
    Matrix table = Matrix::Zero(probes.cols(), panel.input_count);
    Eigen::Map<Matrix> by_cell(table.data(), rows_, table.size() / rows_);
    for (Index k = 0; k < values.cols(); ++k) by_cell.col(panel.cells[k]) += values.col(k);
    set_product(outputs.middleCols(panel.first_input, panel.input_count), probes.topRows(outputs.rows()), table);
  }
  return outer_product(inputs_, outputs).reshaped();
}

Matrix ChannelMap::effects(Index first, Index count) const {
  const Index each = rows_ - 1;
  Matrix effects(space().parameter_count(), each * count);
  for (Index k = first; k < first + count; ++k) {
    for (Index moment = 0; moment < each; ++moment) {
      Eigen::Map<Matrix>(effects.col(each * (k - first) + moment).data(), inputs_.rows(), inputs_.rows()) =
          inputs_.col(input_of_[k]).lazyProduct(probes_.col(rows_ * reading_of_[k] + 1 + moment).transpose());
    }
  }
  return effects;
}

Matrix ChannelMap::before_detector(const Vector& coefficients) const {
  const Index levels = space().spin().dimension();
  return ChannelMap(space(), settings_, {Matrix::Identity(levels, levels)}, {}).forward(coefficients);
}

std::unique_ptr<const DenseMap> ChannelMap::subset(std::span<const Index> chosen) const {
  Settings some;
  std::vector<int> their_gains;
  for (const Index setting : chosen) {
    some.push_back(settings_[setting]);
    if (!gains_of_setting_.empty()) their_gains.push_back(gains_of_setting_[setting]);
  }
  return std::make_unique<ChannelMap>(space(), std::move(some), gains_, std::move(their_gains));
}

std::size_t ChannelMap::bytes() const {
  constexpr std::size_t kOfSetting = 128;
  return kOfSetting * static_cast<std::size_t>(size()) +
         sizeof(double) * static_cast<std::size_t>(inputs_.size() + probes_.size());
}

}  // namespace spintomo::detail
