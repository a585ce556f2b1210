"""Training's progress, on standard error."""

from hmmtts.cli.console import tell
from hmmtts.training.run import Reporter


class Progress(Reporter):
    def note(self, message: str) -> None:
        tell(message)

    def count(self, what: str, done: int, total: int) -> None:
        tell(f"  {what}: {done} of {total}" if done < total else "", passing=True)
