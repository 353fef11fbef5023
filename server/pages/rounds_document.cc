#include "server/pages/rounds_document.h"

#include <algorithm>
#include <nlohmann/json.hpp>

#include "server/record/ledger/entry.h"
#include "server/record/ledger/transcript.h"

namespace oxo {
namespace {

constexpr int64_t kMaxRounds = 1000;
constexpr size_t kMaxCoordinates = 8;
// Anyone may ask, and each request reads the whole transcript.
constexpr int64_t kMaxTranscriptBytes = 16 * kMebibyte;

Status Denied(std::string_view reason) {
  return Error(StatusCode::kPermissionDenied, "this match cannot be watched: {}", reason);
}

}  // namespace

Status CheckWatchable(const StoredMatch& match, const Embargo& embargo,
                      const Standings& standings) {
  const MatchSummary& summary = match.summary;
  if (!summary.status) return Denied("it has not ended");
  if (summary.transcript_bytes == 0 || summary.rounds == 0) return Denied("it has no transcript");
  // A sparse match's decisions take more once they are read than they do in the transcript.
  const double decision_bytes =
      8 * static_cast<double>(summary.rounds) * static_cast<double>(summary.dim);
  if (summary.transcript_bytes > kMaxTranscriptBytes || decision_bytes > kMaxTranscriptBytes)
    return Denied("its transcript is too long");
  // Decisions give a data file away. Version 1 promises that entrants cannot see each other's.
  const bool secret =
      !match.info.data_hash.empty() || !standings.definition || standings.definition->version == 1;
  return secret && embargo.Covers(summary) ? Denied("the competition has not closed") : OkStatus();
}

StatusOr<Json> RoundsDocument(LedgerReader& reader, const Standings& standings,
                              std::string_view id) {
  OXO_ASSIGN_OR_RETURN(const Embargo embargo, reader.CurrentEmbargo());
  OXO_ASSIGN_OR_RETURN(const StoredMatch match, reader.Get(id));
  OXO_RETURN_IF_ERROR(CheckWatchable(match, embargo, standings));
  TranscriptReader transcript(
      [&](int64_t part) { return FindChunk(reader.database(), match.summary.number, part); });
  const int64_t rounds = match.summary.rounds;
  const int64_t step = (rounds + kMaxRounds - 1) / kMaxRounds;
  const Vector& comparator = match.result.comparator_point;
  bool scored = comparator.size() == match.result.game.dim();
  CompensatedSum regret;
  Json list = Json::array();
  for (int64_t round = 1; round <= rounds; ++round) {
    OXO_ASSIGN_OR_RETURN(TranscriptRecord record, transcript.Next());
    if (record.kind != TranscriptRecord::kRound) break;
    Loss* loss = std::get_if<Loss>(&record.handle);
    scored = scored && loss != nullptr && record.decision.size() == comparator.size() &&
             loss->Validate(comparator.size()).ok();
    if (scored) {
      loss->constant = 0;
      regret.Add(loss->Value(record.decision) - loss->Value(comparator));
    }
    if (round % step != 0 && round != rounds) continue;
    record.decision.resize(std::min(record.decision.size(), kMaxCoordinates));
    list.push_back({{"round", round},
                    {"decision", record.decision},
                    {"regret", scored ? Json(regret.value()) : Json()}});
  }
  return Json{{"dim", match.summary.dim}, {"rounds", std::move(list)}};
}

}  // namespace oxo
