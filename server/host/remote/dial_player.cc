#include "server/host/remote/dial_player.h"

#include "oxo/v1/learner.pb.h"
#include "server/host/remote/remote_adversary.h"
#include "server/host/remote/remote_learner.h"

namespace oxo {
namespace {

using InvitedAdversary = InvitedPlayer<v1::PlayerMessage, v1::AdversaryMessage>;
using InvitedLearner = InvitedPlayer<v1::RefereeMessage, v1::LearnerMessage>;

// A remote adversary together with its connection.
class DialledAdversary final : public Adversary {
 public:
  DialledAdversary(const Game& game, std::unique_ptr<InvitedAdversary> player)
      : Adversary(game),
        player_(std::move(player)),
        remote_(MakeRemoteAdversary(game, player_->connection())) {}

  StatusOr<Handle> Choose(int64_t round, View decision) override {
    return player_->Explain(remote_->Choose(round, decision));
  }
  StatusOr<Evaluation> Evaluate(std::span<const uint64_t> ids, const Matrix& points,
                                bool gradients) override {
    return player_->Explain(remote_->Evaluate(ids, points, gradients));
  }
  void Finish(const MatchResult& result) override { player_->Tell(result); }

 private:
  const std::unique_ptr<InvitedAdversary> player_;
  const std::unique_ptr<Adversary> remote_;
};

// A remote learner together with its connection.
class DialledLearner final : public Learner {
 public:
  DialledLearner(const Game& game, Allowance allowance, std::unique_ptr<InvitedLearner> player)
      : player_(std::move(player)),
        remote_(MakeRemoteLearner(game, allowance, player_->connection())) {}

  Allowance allowance() const override { return remote_->allowance(); }
  StatusOr<View> Decide(int64_t round) override { return player_->Explain(remote_->Decide(round)); }
  Status Update(int64_t round, Oracle& oracle) override {
    return player_->Explain(remote_->Update(round, oracle));
  }
  void Finish(const MatchResult& result) override { player_->Tell(result); }

 private:
  const std::unique_ptr<InvitedLearner> player_;
  const std::unique_ptr<Learner> remote_;
};

StatusOr<Game> OfferedGame(const v1::Hello& hello, const AdversaryRequest& request) {
  OXO_ASSIGN_OR_RETURN(Game game, FromWire(hello.game(), request.limits));
  if (request.dim != 0 && request.dim != static_cast<int64_t>(game.dim())) {
    return Invalid("its game has dimension {}, but {} was asked for", game.dim(), request.dim);
  }
  if (request.rounds != 0 && request.rounds != game.rounds) {
    return Invalid("its game has {} rounds, but {} were asked for", game.rounds, request.rounds);
  }
  return game;
}

}  // namespace

StatusOr<BuiltInAdversary> DialAdversary(DialTarget target, const AdversaryRequest& request,
                                         const MatchSettings& settings) {
  auto player = std::make_unique<InvitedAdversary>(std::move(target), kAdversaryMethod,
                                                   Party::kAdversary, request.limits);
  // A command line, or the address of another player, is none of the adversary's business.
  const std::string learner = IsExternal(settings.learner) ? "remote" : settings.learner;
  player->invite().set_learner(learner);
  player->invite().set_dim(static_cast<int32_t>(request.dim));
  player->invite().set_rounds(request.rounds);
  player->invite().set_seed(request.seed);
  OXO_RETURN_IF_ERROR(player->Invite());
  const StatusOr<Game> game = OfferedGame(player->hello(), request);
  if (!game.ok()) return player->Decline(game.status());

  v1::PlayerMessage message;
  Accept(settings, *game, player->clock(), "", *message.mutable_accepted());
  message.mutable_accepted()->set_learner(learner);
  player->Accept(*game, message, *message.mutable_accepted());
  std::string name = player->name();
  return BuiltInAdversary{std::make_unique<DialledAdversary>(*game, std::move(player)),
                          std::move(name), std::make_shared<DataLabels>()};
}

StatusOr<OpenedLearner> DialLearner(DialTarget target, const Game& game,
                                    const MatchSettings& settings) {
  auto player = std::make_unique<InvitedLearner>(std::move(target), kLearnerMethod, Party::kLearner,
                                                 settings.limits);
  player->invite().set_adversary(settings.adversary);
  ToWire(game, *player->invite().mutable_game());
  OXO_RETURN_IF_ERROR(player->Invite());
  const StatusOr<Allowance> asked = AllowanceOf(player->hello());
  if (!asked.ok()) return player->Decline(asked.status());
  const Allowance allowance = WithUsualBudget(*asked, game);

  MatchSettings named = settings;
  named.learner = player->name();
  v1::RefereeMessage message;
  v1::LearnerAccepted& accepted = *message.mutable_accepted();
  Accept(named, game, player->clock(), "", *accepted.mutable_match());
  AcceptLearner(named, allowance, LearnerSeed(settings.seed), accepted);
  player->Accept(game, message, *accepted.mutable_match());
  return OpenedLearner{std::make_unique<DialledLearner>(game, allowance, std::move(player)),
                       named.learner};
}

}  // namespace oxo
