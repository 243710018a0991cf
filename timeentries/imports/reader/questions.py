"""What a file leaves open, and the user's answers."""

from collections.abc import Mapping
from dataclasses import dataclass, field


@dataclass(frozen=True)
class Question:
    key: str
    text: str
    # Empty when any text is an answer.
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
        self,
        key: str,
        text: str,
        options: Mapping[str, str],
        *,
        assume: str | None = None,
        help: str = "",
        aliases: Mapping[str, str] | None = None,
    ) -> str | None:
        """An answer is an option's key, its label or an alias. Any other leaves the question open."""
        answer = assume
        if given := self.answers.get(key):
            spellings = {label: option for option, label in options.items()} | dict(aliases or {})
            known = {spelling.casefold(): option for spelling, option in spellings.items()}
            answer = given if given in options else known.get(given.casefold())
        self.questions.append(Question(key, text, options, answer, help))
        return answer

    def insist(
        self,
        key: str,
        text: str,
        options: Mapping[str, str],
        *,
        assume: str | None = None,
        help: str = "",
        aliases: Mapping[str, str] | None = None,
    ) -> str:
        """Ask something without which reading cannot go on."""
        answer = self.ask(key, text, options, assume=assume, help=help, aliases=aliases)
        if answer is None:
            raise Unanswered
        return answer

    def ask_for_text(self, key: str, text: str, *, help: str = "") -> str:
        typed = " ".join(self.answers.get(key, "").split())
        answer = "".join(filter(str.isprintable, typed))
        self.questions.append(Question(key, text, {}, answer, help))
        return answer

    @property
    def open_questions(self) -> list[Question]:
        return [question for question in self.questions if question.answer is None]


class Unanswered(Exception):
    """Reading stopped at the interview's open questions."""
