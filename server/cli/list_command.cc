#include <cstdio>

#include "common/cli/command.h"
#include "server/engine/catalogue/catalogue.h"

namespace oxo {
namespace {

class ListCommand final : public Command {
 public:
  Flags flags() override {
    return {{"NAME", &name_, "Only this entry, or only learners, gradients, adversaries or links"},
            {"--json", &json_, "Print JSON"},
            {"--markdown", &markdown_, "Print Markdown, as in docs/catalogue.md"}};
  }

  StatusOr<int> Run() override {
    if (json_ && markdown_) return Invalid("give --json or --markdown, not both");
    OXO_ASSIGN_OR_RETURN(const Catalogue catalogue, LookUp(name_));
    const auto render = json_ ? CatalogueJson : markdown_ ? CatalogueMarkdown : CatalogueText;
    std::fputs(render(catalogue).c_str(), stdout);
    return 0;
  }

 private:
  std::string name_;
  bool json_ = false;
  bool markdown_ = false;
};

const bool kListRegistered =
    Register<ListCommand>("list", "Show the learners and adversaries, with their options");

}  // namespace
}  // namespace oxo
