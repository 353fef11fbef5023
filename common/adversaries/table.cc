#include "common/adversaries/table.h"

#include <array>

#include "common/adversaries/built_in.h"
#include "common/base/sparse_limits.h"

namespace oxo {

std::span<const AdversaryInfo> Adversaries() {
  static const std::array table = {
      kMarket,          kRegression,     kNoisyLabels, kChaser,   kBlindfold,        kKinked,
      kLinearAdversary, kStronglyConvex, kCover,       kSteepest, kMinimaxAdversary, kStrategy,
  };
  return table;
}

StatusOr<const AdversaryInfo*> FindAdversary(std::string_view spec) {
  OXO_ASSIGN_OR_RETURN(const Spec parsed, ParseSpec(spec));
  std::vector<std::string_view> names;
  for (const AdversaryInfo& info : Adversaries()) {
    names.push_back(info.name);
    if (info.name != parsed.name) continue;
    OXO_RETURN_IF_ERROR(Options::Of(parsed, info.options).status());
    return &info;
  }
  return UnknownName("adversary", parsed.name, names);
}

StatusOr<BuiltInAdversary> MakeAdversary(const AdversaryRequest& request) {
  OXO_ASSIGN_OR_RETURN(const AdversaryInfo* info, FindAdversary(request.spec));
  OXO_ASSIGN_OR_RETURN(const Spec spec, ParseSpec(request.spec));
  OXO_ASSIGN_OR_RETURN(const Options options, Options::Of(spec, info->options));
  // A regression's data may be sparse. Where it is not, the adversary itself checks the dimension.
  const Limits limits =
      info->name == kRegression.name ? ForSparseGames(request.limits) : request.limits;
  OXO_RETURN_IF_ERROR(CheckSize(request.dim, request.rounds, limits));
  if (info->data == AdversaryInfo::kNoData && request.has_data()) {
    return Invalid("{} reads no data file; leave out --data, or play market or regression",
                   info->name);
  }
  if (info->data == AdversaryInfo::kNeedsData && !request.has_data()) {
    return Invalid("{} needs a data file; give one with --data", info->name);
  }
  OXO_ASSIGN_OR_RETURN(BuiltInAdversary made, info->make(request, options));
  OXO_RETURN_IF_ERROR(made.adversary->game().Validate(limits));
  Spec named = spec;
  named.options.insert(made.forced_options.begin(), made.forced_options.end());
  made.name = named.ToString();
  return made;
}

}  // namespace oxo
