"""Short, everyday sentences to record a voice from. They are model-written."""

from pathlib import Path


def english_prompts() -> list[str]:
    return (Path(__file__).with_name("data") / "prompts.txt").read_text("utf-8").splitlines()
