"""One module for each problem or shrinking rule. Each returns instances and the way back."""
