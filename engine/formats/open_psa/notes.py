"""What reading or writing a model had to assume, change or leave out."""

from collections import defaultdict

from engine.study.problems import listed, shown


class Notes:
    """Sentences for the user, each said once with all the names that it is about."""

    def __init__(self) -> None:
        self._names: dict[str, dict[str, None]] = defaultdict(dict)

    def add(self, sentence: str, name: str = "") -> None:
        """The sentence has {} where the names go."""
        self._names[sentence][name] = None

    def sentences(self) -> list[str]:
        return [one.replace("{}", listed(map(shown, names), most=8)) for one, names in self._names.items()]
