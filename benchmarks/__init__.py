"""Speed and calibration measurements. Run `python -m benchmarks --help`."""
