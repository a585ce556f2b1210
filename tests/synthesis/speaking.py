"""Synthesis from the model's own level, for tests that need no API."""

from hmmtts.formats.voices import BundledVoices
from hmmtts.synthesis import speech
from hmmtts.synthesis.trace import trace_speech


def speak(text, voice, *arguments, **options):
    segments = speech.speak(text, voice, *arguments, named_voices=BundledVoices(), **options)
    return (block for segment in segments for block in segment.blocks if len(block))


def trace(text, voice, *arguments, **options):
    segments = speech.speak(text, voice, *arguments, named_voices=BundledVoices(), **options)
    return trace_speech(segments, voice.settings)
