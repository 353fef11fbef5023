#include "server/python/stepped_match.h"

#include <sys/mman.h>

#include <algorithm>
#include <atomic>
#include <ctime>
#include <utility>

#include "common/base/lanes.h"
#include "common/base/random.h"
#include "server/engine/learners/table.h"

namespace oxo {
namespace {

// A Python player takes the place of an external one, so that the referee treats the two alike.
// This is the spec that stands for it. Nothing is started.
constexpr std::string_view kPythonPlayer = "run:python";

// Room for `count` numbers. Much of it is asked for in huge pages: the page faults of ordinary ones
// can take a quarter of a built-in learner's match.
std::shared_ptr<double> Allocate(size_t count) {
  constexpr size_t kHugePage = 2 * kMebibyte;
  if (count * sizeof(double) < kHugePage / 4) {
    return {new double[count], std::default_delete<double[]>()};
  }
  const size_t bytes = (count * sizeof(double) + kHugePage - 1) / kHugePage * kHugePage;
  // One freed page is kept for the next match, since clearing a new one shows in a quick match.
  static std::atomic<void*> spare = nullptr;
  void* pages = bytes == kHugePage ? spare.exchange(nullptr) : nullptr;
  if (pages == nullptr) {
    pages = mmap(nullptr, bytes, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    if (pages == MAP_FAILED) throw std::bad_alloc();
    madvise(pages, bytes, MADV_HUGEPAGE);
  }
  return {static_cast<double*>(pages), [bytes](void* start) {
            if (bytes == kHugePage) start = spare.exchange(start);
            if (start != nullptr) munmap(start, bytes);
          }};
}

// Good to a few milliseconds, and nearly free.
double CoarseSeconds() {
  timespec now = {};
  clock_gettime(CLOCK_MONOTONIC_COARSE, &now);
  return static_cast<double>(now.tv_sec) + 1e-9 * static_cast<double>(now.tv_nsec);
}

}  // namespace

SteppedMatch::SteppedMatch(MatchOrder order)
    : order_(std::move(order)), exchange_(std::make_shared<Exchange>([this] {
        result_ = match_.Play({this}, &stop_);
        exchange_->need = Exchange::kNothing;
      })) {}

SteppedMatch::~SteppedMatch() {
  exchange_->abandoned = stop_ = true;
  if (exchange_->coroutine.under_way()) exchange_->coroutine.Switch();
}

StatusOr<std::unique_ptr<SteppedMatch>> SteppedMatch::Prepare(MatchOrder order) {
  order.request.seed = AdversarySeed(order.seed);
  MatchSettings settings = {
      .learner = std::string(kPythonPlayer),
      .adversary = order.adversary_game ? std::string(kPythonPlayer) : order.request.spec,
      .adversary_seed = order.request.seed,
      .seed = order.seed,
      .limits = order.request.limits};
  if (const auto* spec = std::get_if<std::string>(&order.learner)) {
    OXO_ASSIGN_OR_RETURN(settings.learner, CheckLearnerSpec(*spec));
  }
  std::unique_ptr<SteppedMatch> self(new SteppedMatch(std::move(order)));
  const MatchOrder& kept = self->order_;
  OXO_ASSIGN_OR_RETURN(BuiltInAdversary opponent, kept.adversary_game
                                                      ? self->OpenAdversary(kept.request, settings)
                                                      : MakeAdversary(kept.request));
  const Game& game = opponent.adversary->game();
  if (kept.keep_decisions.value_or(std::cmp_less_equal(game.dim(), settings.limits.dim))) {
    const size_t count = game.dim() * game.rounds;
    const auto mebibytes = static_cast<int64_t>(count * sizeof(double) / kMebibyte);
    if (mebibytes > settings.limits.match_mib) {
      return OverLimit(
          "the decisions would take {} MiB, past the limit of {}; pass decisions=False, or raise "
          "match_mib in `limits`",
          mebibytes, settings.limits.match_mib);
    }
    self->decisions_ = Allocate(count);
  }
  OXO_ASSIGN_OR_RETURN(self->match_,
                       LocalMatch::Prepare(settings, std::move(opponent), self.get()));
  return self;
}

void SteppedMatch::PauseAfter(double seconds) { pause_at_ = CoarseSeconds() + seconds; }

Status SteppedMatch::OnRound(const RoundRecord& record) {
  if (decisions_ != nullptr) {
    const size_t dim = record.decision.size();
    double* const end =
        std::copy_n(record.decision.data(), dim, decisions_.get() + losses_.size() * dim);
    if (record.round < match_.adversary().game().rounds) Prefetch(end, dim);
  }
  losses_.push_back(record.loss);
  if (!pause_at_ || CoarseSeconds() < *pause_at_) return OkStatus();
  pause_at_.reset();
  return exchange_->Await(Exchange::kResumption);
}

StatusOr<BuiltInAdversary> SteppedMatch::OpenAdversary(const AdversaryRequest& request,
                                                       const MatchSettings& /*settings*/) {
  const Game game = order_.adversary_game.value_or(Game());
  OXO_RETURN_IF_ERROR(game.Validate(request.limits));
  return BuiltInAdversary{MakeExchangeAdversary(game, *exchange_), request.spec,
                          std::make_shared<DataLabels>()};
}

StatusOr<OpenedLearner> SteppedMatch::OpenLearner(const Game& game,
                                                  const MatchSettings& /*settings*/) {
  const auto& terms = std::get<LearnerTerms>(order_.learner);
  return OpenedLearner{MakeExchangeLearner(game, terms.AllowanceIn(game), *exchange_), terms.name};
}

}  // namespace oxo
