"""Speed and memory as ratios to hts_engine and Festival. Run `python -m benchmarks --help`."""
