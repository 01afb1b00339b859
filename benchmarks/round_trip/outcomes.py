"""What the reader makes of a saved file."""

from collections.abc import Mapping
from itertools import islice

from benchmarks.round_trip.files import Saved
from engine.errors import InputError
from engine.reading import Question, read

UNASKED, ANSWERED = "right, with no question", "right, after questions"
UNANSWERABLE, REFUSED, WRONG = "a question whose answers do not lead to it", "refused", "another panel"
_MOST_QUESTIONS, _ANSWERS_TRIED = 3, 4


def outcome(saved: Saved, options: Mapping[str, str] = {}, asked: int = 0) -> str:
    try:
        panel = read([(saved.name, saved.content)], options).panel
    except Question as question:
        choice = question.choice
        for answer in islice(choice.answers, _ANSWERS_TRIED if asked < _MOST_QUESTIONS else 0):
            value = choice.value(answer)
            if choice.key and choice.setting in options:
                value = f"{options[choice.setting]},{value}"
            if outcome(saved, {**options, choice.setting: value}, asked + 1) in (UNASKED, ANSWERED):
                return ANSWERED
        return UNANSWERABLE
    except InputError:
        return REFUSED
    found = {(date, market): round(price, 6) for date, market, price in panel.to_long().to_numpy()}
    return UNASKED if found == saved.expected else WRONG
