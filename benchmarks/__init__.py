"""Speed, memory and accuracy, measured beside a baseline in the same run."""
