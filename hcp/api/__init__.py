"""The functions that Python users call: each loads a graph and hands it to the pipeline."""
