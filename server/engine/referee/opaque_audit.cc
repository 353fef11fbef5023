#include "server/engine/referee/opaque_audit.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace oxo {
namespace {

// Each of the first handles is probed in its round, and one in kProbeOdds of the rest.
constexpr size_t kAlwaysProbed = 32;
constexpr uint64_t kProbeOdds = 4;
// Handles probed again when the match ends.
constexpr size_t kFinalProbes = 64;

// A verdict on an old handle names that handle's round.
Status InRound(const Status& status, int64_t round) {
  const std::optional<Verdict> verdict = VerdictOf(status);
  if (!verdict) return status;
  return Forfeit(verdict->party, verdict->rule, verdict->message, verdict->witness, round);
}

// Entry i of an evaluation, which was asked for at `point`.
Answer AnswerAt(View point, const Evaluation& evaluation, size_t i) {
  const View gradients = evaluation.gradients;
  return {point, evaluation.values[i],
          gradients.empty() ? View() : gradients.subspan(i * point.size(), point.size())};
}

std::vector<Answer> AnswersOf(const OpaqueCall& call) {
  std::vector<Answer> answers(call.answer.values.size());
  for (size_t i = 0; i < answers.size(); ++i) {
    answers[i] = AnswerAt(call.points.row(i), call.answer, i);
  }
  return answers;
}

}  // namespace

OpaqueAudit::OpaqueAudit(OpaqueChannel& channel, Random& random, MemoryAccount& memory)
    : channel_(channel),
      random_(random),
      memory_(memory),
      set_(channel.game().set),
      checks_(channel.game()) {
  for (size_t i = 0; i < kAnchors; ++i) anchors_.AppendRow(set_.RandomPoint(random));
}

Status OpaqueAudit::AskAtAnchors(std::span<const uint64_t> ids) {
  const auto bytes =
      static_cast<int64_t>(ids.size() * (sizeof(Record) + (set_.dim() + 6) * sizeof(double)));
  OXO_RETURN_IF_ERROR(memory_.Charge(bytes, "keeping the opaque handles"));
  charged_ += bytes;
  OXO_ASSIGN_OR_RETURN(const Evaluation answer, channel_.Ask(ids, anchors_, false));
  for (size_t i = 0; i < answer.values.size(); i += kAnchors) {
    std::copy_n(&answer.values[i], kAnchors, anchor_values_.emplace_back().begin());
  }
  return OkStatus();
}

Status OpaqueAudit::CheckAgainstRecord(const Record& record, const Answer& answer) const {
  Status status = checks_.CheckPair({record.decision, record.paid}, answer);
  for (size_t i = 0; i < kAnchors && status.ok(); ++i) {
    status = checks_.CheckPair({anchors_.row(i), record.at_anchors[i]}, answer);
  }
  return status;
}

Status OpaqueAudit::CheckLearnerAnswer(const Answer& answer) const {
  for (const Answer& probed : AnswersOf(probe_))
    OXO_RETURN_IF_ERROR(checks_.CheckPair(probed, answer));
  return CheckAgainstRecord(played_.back(), answer);
}

Status OpaqueAudit::RecordPayment(int64_t round, OpaqueHandle handle, View decision, double paid) {
  played_.push_back(
      {round, handle, Vector(decision.begin(), decision.end()), paid, anchor_values_.front()});
  anchor_values_.pop_front();
  all_have_gradients_ &= handle.has_gradient;
  const Record& record = played_.back();
  probe_ = {};
  Status far_apart = CheckAgainstRecord(record, {decision, paid});
  if (far_apart.ok() && played_.size() > kAlwaysProbed && random_.Below(kProbeOdds) != 0) {
    return OkStatus();
  }
  // The probe comes first, because it can tell a changed answer from a steep loss.
  OXO_RETURN_IF_ERROR(Probe(record, nullptr, 0));
  return far_apart;
}

Status OpaqueAudit::Probe(const Record& record, const Vector* comparator, double at_comparator) {
  const std::span<const uint64_t> id(&record.handle.id, 1);
  const bool gradients = record.handle.has_gradient;
  const size_t dim = set_.dim();

  // A loss is steepest and least curved where it ends, up or down its gradient.
  const Vector start = set_.RandomPoint(random_);
  Vector slope;
  if (gradients) {
    OXO_ASSIGN_OR_RETURN(Evaluation answer, channel_.Ask(id, Matrix(start, dim), true));
    slope = std::move(answer.gradients);
  } else {
    OXO_ASSIGN_OR_RETURN(CentralDifferences found, channel_.Differences(id[0], start));
    slope = std::move(found.gradient);
  }
  const Vector bottom = set_.Minimiser(slope);
  const Vector top = set_.Minimiser(Subtract(Vector(dim), slope));

  // Segments, each asked at both ends and between. The short ones test the neighbourhood of an
  // earlier answer, which remembering exact points cannot fake.
  const auto near = [&](View from, View to) {
    return Between(from, to, std::pow(10, random_.Uniform(-3, -0.5)));
  };
  const Vector& far = comparator != nullptr ? *comparator : start;
  const size_t chosen = random_.Below(kAnchors);
  const Vector anchor(anchors_.row(chosen).begin(), anchors_.row(chosen).end());
  const Vector inner_top = Between(top, start, 1e-9);
  const Vector inner_bottom = Between(bottom, start, 1e-9);
  const std::array<std::array<Vector, 2>, 7> segments = {{
      {record.decision, far},
      {anchor, near(anchor, start)},
      {record.decision, near(record.decision, start)},
      {inner_bottom, inner_top},
      {inner_top, near(inner_top, inner_bottom)},
      {inner_bottom, near(inner_bottom, inner_top)},
      {start, near(start, set_.RandomPoint(random_))},
  }};
  const double share = random_.Uniform(0.25, 0.75);
  Matrix points;
  for (const auto& [from, to] : segments) {
    points.AppendRow(from);
    points.AppendRow(to);
    points.AppendRow(Between(from, to, share));
  }
  OXO_ASSIGN_OR_RETURN(Evaluation evaluation, gradients ? channel_.AskGradients(id[0], points)
                                                        : channel_.Ask(id, points, false));
  probe_ = {std::move(points), std::move(evaluation)};
  const std::vector<Answer> answers = AnswersOf(probe_);

  OXO_RETURN_IF_ERROR(checks_.CheckPair({record.decision, record.paid}, answers[0]));
  OXO_RETURN_IF_ERROR(checks_.CheckPair({anchor, record.at_anchors[chosen]}, answers[3]));
  if (comparator != nullptr)
    OXO_RETURN_IF_ERROR(checks_.CheckPair({far, at_comparator}, answers[1]));
  for (size_t i = 0; i < answers.size(); i += 3) {
    // Convexity alone, from the chord, is the plainest verdict, so it goes before the pairs'.
    Status chord = checks_.CheckTriple(answers[i], answers[i + 2], answers[i + 1], share);
    if (const auto verdict = VerdictOf(chord); verdict && verdict->rule == rule::kConvexity) {
      return chord;
    }
  }
  for (size_t i = 0; i < answers.size(); ++i) {
    OXO_RETURN_IF_ERROR(checks_.CheckSlope(answers[i]));
    for (size_t j = 0; j < i; ++j) OXO_RETURN_IF_ERROR(checks_.CheckPair(answers[j], answers[i]));
  }
  for (size_t i = 0; i < answers.size(); i += 3) {
    OXO_RETURN_IF_ERROR(checks_.CheckTriple(answers[i], answers[i + 2], answers[i + 1], share));
  }
  return OkStatus();
}

std::vector<uint64_t> OpaqueAudit::Ids(size_t first, size_t most) const {
  std::vector<uint64_t> ids;
  for (size_t i = first; i < std::min(played_.size(), first + most); ++i) {
    ids.push_back(played_[i].handle.id);
  }
  return ids;
}

template <typename Visit>
Status OpaqueAudit::AskAll(View x, bool gradients, const Visit& visit) {
  const size_t dim = x.size();
  for (size_t first = 0; first < played_.size(); first += channel_.batch()) {
    const std::vector<uint64_t> ids = Ids(first, channel_.batch());
    OXO_ASSIGN_OR_RETURN(const Evaluation evaluation, channel_.Ask(ids, Matrix(x, dim), gradients));
    for (size_t i = 0; i < ids.size(); ++i) {
      const Record& record = played_[first + i];
      const Answer answer = AnswerAt(x, evaluation, i);
      const Status status = CheckAgainstRecord(record, answer);
      if (status.ok()) continue;
      const Vector point(x.begin(), x.end());
      OXO_RETURN_IF_ERROR(InRound(Probe(record, &point, answer.value), record.round));
      return InRound(status, record.round);
    }
    visit(evaluation);
  }
  return OkStatus();
}

Status OpaqueAudit::AddTo(ObjectiveSample& sample, View x) {
  CompensatedSum sum;
  OXO_RETURN_IF_ERROR(AskAll(x, all_have_gradients_, [&](const Evaluation& evaluation) {
    for (const double value : evaluation.values) {
      sum.Add(value);
      sample.magnitude += std::abs(value);
    }
    for (size_t i = 0; i < evaluation.gradients.size(); i += x.size()) {
      AddScaled(1, View(evaluation.gradients).subspan(i, x.size()), sample.gradient);
    }
  }));
  sample.value += sum.value();
  return OkStatus();
}

StatusOr<Vector> OpaqueAudit::Sums(const Matrix& points) {
  std::vector<CompensatedSum> sums(points.rows());
  const size_t at_once = std::max<size_t>(channel_.batch() / points.rows(), 1);
  for (size_t first = 0; first < played_.size(); first += at_once) {
    OXO_ASSIGN_OR_RETURN(const Evaluation answer, channel_.Ask(Ids(first, at_once), points, false));
    for (size_t i = 0; i < answer.values.size(); ++i) sums[i % sums.size()].Add(answer.values[i]);
  }
  Vector values(sums.size());
  std::ranges::transform(sums, values.begin(), &CompensatedSum::value);
  return values;
}

StatusOr<Vector> OpaqueAudit::Close(View comparator, double sum, double magnitude) {
  Vector values;
  OXO_RETURN_IF_ERROR(AskAll(comparator, false, [&](const Evaluation& evaluation) {
    values.insert(values.end(), evaluation.values.begin(), evaluation.values.end());
  }));
  const Vector point(comparator.begin(), comparator.end());
  CompensatedSum again;
  for (const double value : values) again.Add(value);
  const Game& game = channel_.game();
  const double scale = Norm1(values) + std::abs(sum) + game.constants.lipschitz * set_.Diameter();
  if (std::abs(again.value() - sum) > 1e-9 * scale + 1e-15 * magnitude) {
    return Forfeit(Party::kAdversary, rule::kConsistency,
                   fmt::format("the handles summed to {} and then to {} at the witness; their "
                               "answers must not change",
                               sum, again.value()),
                   {point});
  }
  for (size_t probe = 0; probe < std::min(played_.size(), kFinalProbes); ++probe) {
    const size_t i = played_.size() > kFinalProbes ? random_.Below(played_.size()) : probe;
    OXO_RETURN_IF_ERROR(InRound(Probe(played_[i], &point, values[i]), played_[i].round));
  }
  return values;
}

}  // namespace oxo
