"""From a spectrum to gates: the transform in time, for any waveform, repetition and low-pass filters."""
