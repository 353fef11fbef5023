"""Finds, in the sources of the data readers, every message that suggests something."""

import dataclasses
import re

from support.programs import ROOT

SOURCES = ["common/data/*.cc", "common/data/*.h", "common/adversaries/from_file.*",
           "common/adversaries/market*.cc", "common/adversaries/regression*.cc",
           "server/cli/data_command.cc"]

STRING = r'"(?:[^"\\\n]|\\.)*"'
TOKEN = re.compile(rf"(?://|#include).*|'(?:[^'\\\n]|\\.\w*)'|(?P<text>(?:{STRING}\s*)+)"
                   r"|;|\w+[({]?")
# An option, with its value where that is fixed, or a flag.
SUGGESTION = re.compile(r"(?<![\w-])(?:[a-z_]+=[a-z-]*|--[a-z][a-z-]+)")
# After one of these, a statement's strings are pieces of a command that converts a file.
CONVERTS = {"Format{", "Refuse(", "Python(", "Pandas(", "NumPy(", "ToMat(", "R(", "Spreadsheet("}


@dataclasses.dataclass(frozen=True)
class Message:
    place: str
    text: str
    # Such as "skip=", "order=by-date" and "--max-dim". Empty where the text names none.
    suggestions: frozenset

    def is_in(self, output):
        pieces = re.split(r"\{[\w:.]*\}", self.text)
        return re.search(".*".join(map(re.escape, pieces)), output) is not None

    def unfollowed(self, trials):
        """`trials` has, for each case, what was printed and the options and flags then changed."""
        shown = [changes for output, changes in trials if self.is_in(output)]
        followed = {one if one in self.suggestions else re.sub("=.*", "=", one)
                    for changes in shown for one in changes}
        return set(self.suggestions - followed) if shown else {*self.suggestions, "the message"}


def suggestions_in(text, before, statement):
    """None for a string that is no advice. The sets hold the words of the code around it."""
    if "OptionInfo{" in before or text.startswith("--") and " " not in text:
        return None
    if before & CONVERTS or "orient=" in text or "lines=" in text:
        return set() if re.search("[ (=]", text) else None
    found = set(SUGGESTION.findall(text))
    if "SkipOption(" in statement and re.search(r"\b(say|with) (\{\}|$)", text):
        found.add("skip=")
    advises = re.search(r"\b(say|give|choose)\b", text) or "kAdvice" in statement
    return found if found or advises else None


def messages_in(code, name):
    """Adjacent strings count as one."""
    words, strings = set(), []
    for token in TOKEN.finditer(code):
        if token["text"]:
            text = "".join(part[1:-1] for part in re.findall(STRING, token["text"]))
            line = code.count("\n", 0, token.start()) + 1
            strings.append((line, text.replace('\\"', '"').replace("\\n", ""), set(words)))
        words.add(token[0])
        if token[0] != ";":
            continue
        for line, text, before in strings:
            if (found := suggestions_in(text, before, words)) is not None:
                yield Message(f"{name}:{line}", text, frozenset(found))
        words, strings = set(), []


def reader_messages():
    paths = [path for pattern in SOURCES for path in sorted(ROOT.glob(pattern))]
    return [message for path in paths
            for message in messages_in(path.read_text(), path.relative_to(ROOT))]
