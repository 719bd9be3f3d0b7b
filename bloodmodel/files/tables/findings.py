"""What reading a table turns up beside its rows."""

from collections.abc import Mapping
from dataclasses import dataclass, field

from bloodmodel.case.problems import Problem
from bloodmodel.language import Message, listed, number, say, say_count

# Answers that several questions share.
APART = "apart"
TOGETHER = "together"
LEAVE_OUT = "leave out"  # not shown


@dataclass(frozen=True)
class Question:
    id: str  # its key in a selection's `answers`
    text: str
    choices: dict[str, str]  # each answer, and how to offer it
    answer: str | None


@dataclass
class Findings:
    answers: Mapping[str, str] = field(default_factory=dict)
    problems: list[Problem] = field(default_factory=list)
    notices: list[str] = field(default_factory=list)
    questions: dict[str, Question] = field(default_factory=dict)

    def ask(
        self, file: str, id_: str, text: str, choices: Mapping[str, str], usual: str | None = None
    ) -> str | None:
        """The planner's answer. Until there is one, the question is also a problem."""
        if id_ not in self.questions:
            answer = self.answers[id_] if self.answers.get(id_) in choices else usual
            self.questions[id_] = Question(id_, text, dict(choices), answer)
            if answer is None:
                remedy = say("Choose an answer, or change the columns or the filter.")
                self.problems.append(Problem(file, None, None, text, remedy, id_, "answers", tuple(choices)))
        return self.questions[id_].answer


def rows_named(numbers: list[int]) -> Message:
    return say_count("row {numbers}", "rows {numbers}", len(numbers), numbers=listed(map(number, numbers), 8))
