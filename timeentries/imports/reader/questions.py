"""What a file leaves open, and the user's answers."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Question:
    key: str
    text: str
    options: Mapping[str, str]
    # None while the question is open.
    answer: str | None
    help: str = ""


@dataclass
class Interview:
    """Remembers every question, answered or not, so that a preview can show and change each choice."""

    answers: Mapping[str, str] = field(default_factory=dict)
    questions: list[Question] = field(default_factory=list)

    def ask(
        self, key: str, text: str, options: Mapping[str, str], *, assume: str | None = None, help: str = ""
    ) -> str | None:
        """An answer that is not among the options counts as none."""
        given = self.answers.get(key)
        answer = given if given in options else assume
        self.questions.append(Question(key, text, options, answer, help))
        return answer

    def insist(
        self, key: str, text: str, options: Mapping[str, str], *, assume: str | None = None, help: str = ""
    ) -> str:
        """Ask something without which reading cannot go on."""
        answer = self.ask(key, text, options, assume=assume, help=help)
        if answer is None:
            raise Unanswered
        return answer

    @property
    def open_questions(self) -> list[Question]:
        return [question for question in self.questions if question.answer is None]


class Unanswered(Exception):
    """Reading stopped at the interview's open questions."""
