#include "estimator/filters/configurable/builders.hpp"
#include "estimator/filters/configurable/sampled_model.hpp"
#include "estimator/filters/decentralized/fusion_centre.hpp"
#include "estimator/filters/decentralized/node_monitor.hpp"

namespace hil::filters {
namespace {

/// A node for each sensor, and the fusion centre, in one target. The parameter "patience", with a
/// number for each sensor, turns isolation on.
template <typename Scalar>
class DecentralizedEstimator final : public Estimator {
 public:
  DecentralizedEstimator(const Layout& layout, const SampledModel<Scalar>& model, Setup& setup)
      : layout_(layout),
        count_(static_cast<std::size_t>(layout.sensors)),
        has_covariance_(setup.find("gamma") == nullptr),
        centre_(model.dynamics(), model.bound(setup), model.x0(), model.P0()),
        nodes_(setup.reserve<Node>(count_)),
        input_(layout, setup) {
    const auto* sensors = model.make_sensors(setup);
    if (setup.failure() != nullptr) return;
    const typename Local::Filter filter(model.dynamics(), model.bound(setup), model.x0(),
                                        model.P0());
    for (std::size_t i = 0; i < count_; ++i) new (nodes_ + i) Node{Local(filter, sensors[i])};
    if (setup.find("patience") != nullptr) monitor(setup);
  }

  void step(const Sample& sample, Estimate& estimate) override {
    input_.advance(sample, [&](const auto& u) {
      centre_.predict(u);
      for (std::size_t i = 0; i < count_; ++i) nodes_[i].filter.predict(u);
    });
    centre_.begin();
    for (int i = 0; i < layout_.sensors; ++i) listen_to(i, sample);
    if (monitor_) monitor_->judge();

    for (int i = 0; i < layout_.sensors; ++i) {
      const Node& node = nodes_[i];
      const bool is_trusted = !monitor_ || monitor_->is_trusted(static_cast<std::size_t>(i));
      if (is_trusted && node.has_news) centre_.add(node.news);
      set_health(i, !is_trusted || (sample.has(i) && !node.has_news), estimate);
    }
    if (!centre_.finish()) distrust_all(layout_, estimate);
    put(centre_.state(), estimate.outputs);
    if (has_covariance_) put_covariance(centre_.riccati_solution(), layout_.outputs, estimate);
  }

 private:
  using Local = LocalFilter<Scalar, kAnyStates, kAnyReadings, kAnyInputs>;
  using Centre = FusionCentre<Scalar, kAnyStates, kAnyInputs>;

  struct Node {
    Local filter;
    typename Centre::News news{};
    bool has_news = false;
  };

  void monitor(Setup& setup) {
    const double* patience = setup.require("patience", layout_.sensors, 1);
    if (patience == nullptr) return;
    IsolationSettings<Scalar> settings;
    settings.threshold = static_cast<Scalar>(setup.number_or("threshold", settings.threshold));
    settings.window = static_cast<Scalar>(setup.number_or("window", settings.window));
    monitor_.emplace(count_, settings);
    for (std::size_t i = 0; i < count_; ++i) {
      monitor_->set_patience(i,
                             static_cast<std::uint32_t>(std::fmin(std::fmax(patience[i], 0), 1e9)));
    }
  }

  void listen_to(int sensor, const Sample& sample) {
    Node& node = nodes_[sensor];
    const auto& report = node.filter.update(reading_of<Scalar>(sensor, layout_, sample));
    if (report.has_news) node.news = centre_.news_in(report);
    node.has_news = report.has_news && node.news.evidence.allFinite();
    if (!monitor_) return;
    if (node.has_news) {
      monitor_->hear(static_cast<std::size_t>(sensor), centre_.surprise_at(node.news));
    } else {
      monitor_->miss(static_cast<std::size_t>(sensor));
    }
  }

  Layout layout_;
  std::size_t count_;
  bool has_covariance_;
  Centre centre_;
  Node* nodes_;
  std::optional<NodeMonitor<Scalar>> monitor_;
  InputHold<Scalar> input_;
};

}  // namespace

template <typename Scalar>
Estimator* build_decentralized(const Layout& layout, Setup& setup) {
  const SampledModel<Scalar> model(layout, setup);
  if (setup.failure() != nullptr) return nullptr;
  return setup.make<DecentralizedEstimator<Scalar>>(layout, model, setup);
}

template Estimator* build_decentralized<float>(const Layout&, Setup&);
template Estimator* build_decentralized<double>(const Layout&, Setup&);

}  // namespace hil::filters
