"""HMM speech synthesis: train a voice, adapt it from one sentence, speak and measure."""
